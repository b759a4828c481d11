// Builds dist/: the command as one bundle with its code cache, and the library and the vitest plugin with their types.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { build, version } from "esbuild";

const require = createRequire(import.meta.url);
// node-pty loads a binary of its own. The others are native speed-ups that ssh2 tries, and does without.
const external = ["@lydell/node-pty", "cpu-features", "*/sshcrypto.node"];

// Few runs need these, so each is a file of its own that the others do not pay for at start-up.
const lazy =
  /^(@sveltejs\/acorn-typescript|@xterm\/headless|acorn|diff|dockerode|eslint-scope|execa|get-tsconfig|hast-util-to-html|ignore|jsonc-parser|junit-report-builder|mdast-util-to-hast|picomatch|re2js|remark-gfm|smol-toml|tinyglobby|unbash|yaml)$/;
const ENTITIES = "decode-named-character-reference";
const lazyUsed = new Set([ENTITIES]);
const vendorFile = (name) => `vendor/${name.replace(/^@.*\//, "")}.cjs`;
// A default import of a CommonJS file gets its whole exports.
const AS_COMMON_JS = "module.exports = module.exports.default ?? module.exports;";

const lazyFiles = {
  name: "lazy",
  setup(bundler) {
    bundler.onResolve({ filter: lazy }, ({ path, importer }) => {
      if (!importer.startsWith(resolve("src"))) return undefined;
      lazyUsed.add(path);
      return { path: `./${vendorFile(path)}`, external: true };
    });
  },
};

// remark's table of all HTML entities is large, and is needed only for one in a fence's info string or a link.
const lazyEntities = {
  name: "entities",
  setup(bundler) {
    const contents = `export const decodeNamedCharacterReference = (name) =>
      require("./${vendorFile(ENTITIES)}").decodeNamedCharacterReference(name);`;
    bundler.onResolve({ filter: new RegExp(`^${ENTITIES}$`) }, ({ path, kind }) =>
      kind === "entry-point" ? undefined : { path, namespace: "entities" },
    );
    bundler.onResolve({ filter: /./, namespace: "entities" }, ({ path }) => ({ path, external: true }));
    bundler.onLoad({ filter: /./, namespace: "entities" }, () => ({ contents }));
  },
};

// esbuild's own package has an install script. Its client is copied, at a path that it insists on, and its
// binaries are mdrun's optional dependencies.
const ESBUILD_CLIENT = "vendor/esbuild/lib/main.js";
// jq-wasm's package holds its WebAssembly three times.
const JQ = "vendor/jq/index.cjs";
// Node itself starts this one, and it imports the user's compiler, which may be an ES module.
const TYPES_CHILD = "dist/types-child.cjs";

const ownFiles = {
  name: "own",
  setup(bundler) {
    bundler.onResolve({ filter: /^jq-wasm$/ }, () => ({ path: `./${JQ}`, external: true }));
    bundler.onResolve({ filter: /^esbuild$/ }, () => ({ path: `./${ESBUILD_CLIENT}`, external: true }));
    bundler.onResolve({ filter: /^\.\.\/index\.js$/ }, ({ importer }) =>
      importer.startsWith(resolve("src/vitest")) ? { path: "./library.cjs", external: true } : undefined,
    );
  },
};

// Only dockerode's BuildKit calls use these, and mdrun makes none.
const withoutBuildKit = {
  name: "buildkit",
  setup(bundler) {
    bundler.onResolve({ filter: /^(@grpc\/|protobufjs$)/ }, () => ({ path: "empty", namespace: "empty" }));
    bundler.onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "" }));
  },
};

const rawText = {
  name: "raw",
  setup(bundler) {
    bundler.onResolve({ filter: /\?raw$/ }, ({ path, resolveDir }) => ({
      path: resolve(resolveDir, path.slice(0, -4)),
      suffix: "?raw",
    }));
    bundler.onLoad({ filter: /./ }, ({ path, suffix }) =>
      suffix === "?raw" ? { contents: fs.readFileSync(path), loader: "text" } : undefined,
    );
  },
};

// A kernel's program is written out where it runs, which may be a container. So the bundle holds it as text.
const programText = {
  name: "program",
  setup(bundler) {
    bundler.onResolve({ filter: /\?program$/ }, ({ path, resolveDir }) => ({
      path: resolve(resolveDir, path.replace(/\?program$/, "")),
      namespace: "program",
    }));
    bundler.onLoad({ filter: /./, namespace: "program" }, async ({ path }) => {
      const options = { bundle: true, platform: "node", target: "node20", minify: true, write: false };
      const { outputFiles } = await build({ ...options, entryPoints: [path] });
      return { contents: outputFiles[0].text, loader: "text" };
    });
  },
};

async function bundle(entry, outfile, footer = "") {
  const { outputFiles, metafile } = await build({
    entryPoints: [entry],
    bundle: true,
    platform: "node",
    target: "node20",
    format: "cjs",
    mainFields: ["module", "main"],
    external,
    // A script that vm compiles has no import() of its own.
    supported: { "dynamic-import": outfile === TYPES_CHILD },
    // CommonJS has no import.meta. Libraries pass this to createRequire, which takes a path too.
    define: { "import.meta.url": "__filename" },
    minify: true,
    footer: { js: footer },
    legalComments: "none",
    plugins: [
      programText,
      rawText,
      lazyFiles,
      ...(outfile === "dist/cli.cjs" ? [lazyEntities] : []),
      ownFiles,
      withoutBuildKit,
    ],
    logLevel: "warning",
    metafile: true,
    write: false,
  });
  // The launcher reads the bundle as one byte a character, and esbuild leaves regular expressions unescaped.
  const escape = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const { text } = outputFiles[0];
  fs.writeFileSync(outfile, text.replace(/[^\0-\x7f]/g, escape));
  return Object.keys(metafile.inputs);
}

/** Bundled packages ask that their licences go with them. */
function licences(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  return [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(fs.readFileSync(join(folder, "package.json"), "utf8"));
    const file = fs.readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? fs.readFileSync(join(folder, file), "utf8") : ""}`;
  });
}

function copyEsbuild() {
  const { optionalDependencies } = require("../package.json");
  for (const [name, wanted] of Object.entries(optionalDependencies)) {
    if (name.startsWith("@esbuild/") && wanted !== version)
      throw new Error(`package.json must pin ${name} to ${version}, the version of esbuild`);
  }
  fs.cpSync(require.resolve("esbuild"), `dist/${ESBUILD_CLIENT}`);
  fs.writeFileSync("dist/vendor/esbuild/package.json", '{ "type": "commonjs" }\n');
  return require.resolve("esbuild");
}

function copyJq() {
  const main = require.resolve("jq-wasm");
  fs.cpSync(main, `dist/${JQ}`);
  fs.cpSync(join(main, "../build"), join("dist", JQ, "../build"), { recursive: true });
  return main;
}

const node = (...args) => execFileSync(process.execPath, args, { stdio: ["ignore", "ignore", "inherit"] });

fs.rmSync("dist", { recursive: true, force: true });
fs.mkdirSync("dist/vendor", { recursive: true });
const inputs = await Promise.all([
  bundle("src/cli/main.ts", "dist/cli.cjs"),
  bundle("src/index.ts", "dist/library.cjs"),
  bundle("src/static/types/child.ts", TYPES_CHILD),
  bundle("src/languages/javascript/kernel/typescript/loader.ts", "dist/typescript-loader.cjs"),
  ...["plugin", "suite", "child"].map((part) => bundle(`src/vitest/${part}.ts`, `dist/vitest-${part}.cjs`)),
]);
const vendored = await Promise.all([...lazyUsed].map((name) => bundle(name, `dist/${vendorFile(name)}`, AS_COMMON_JS)));
fs.writeFileSync(
  "dist/LICENSES.txt",
  licences([inputs, vendored, copyEsbuild(), copyJq()].flat(2)).join(`\n${"-".repeat(80)}\n`),
);
fs.writeFileSync("dist/index.js", 'import library from "./library.cjs";\nexport const { parse, run } = library;\n');
fs.writeFileSync("dist/vitest.js", 'import plugin from "./vitest-plugin.cjs";\nexport const { mdrun } = plugin;\n');
fs.copyFileSync("bin/mdrun.cjs", "dist/mdrun.cjs");
fs.chmodSync("dist/mdrun.cjs", 0o755);
node("scripts/code-cache.cjs");
execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), "-p", "tsconfig.types.json"], {
  stdio: "inherit",
});
