// Measures the time that the check of types adds to a site of 100 pages, beside one `tsc` on its blocks as files.
// Usage: npm run build && node bench/types.js [FOLDER of the package typescript]
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";

const PAGES = 100;
const own = (path) => resolve(import.meta.dirname, "..", path);
const compiler = resolve(process.argv[2] ?? own("node_modules/typescript"));
const root = fs.mkdtempSync(join(tmpdir(), "mdrun-types-"));
process.on("exit", () => fs.rmSync(root, { recursive: true }));

function write(path, text) {
  fs.mkdirSync(dirname(join(root, path)), { recursive: true });
  fs.writeFileSync(join(root, path), typeof text === "string" ? text : JSON.stringify(text));
}

/** A page for each function, with five whole examples, as `tsc` can check no fragment. */
function makeSite() {
  const names = Array.from({ length: PAGES }, (_, page) => `pick${page}`);
  const each = (text) => names.map(text).join("\n");
  write("site/package.json", { name: "shelf", type: "module", exports: "./index.js" });
  write(
    "site/index.js",
    each(
      (name) =>
        `export const ${name} = (all, key, { limit }) => ({ values: all.slice(0, limit).map((one) => one[key]) });`,
    ),
  );
  write(
    "site/index.d.ts",
    each(
      (name) =>
        `export function ${name}<T, K extends keyof T>(all: T[], key: K, options: { limit?: number }): { values: T[K][] };`,
    ),
  );
  for (const name of names) {
    const blocks = [1, 2, 3, 4, 5].map((count) =>
      [
        `import { ${name} } from "shelf";`,
        `const teas = [{ name: "green", cups: ${count} }, { name: "black", cups: 0 }];`,
        `const { values } = ${name}(teas, "cups", { limit: 1 });`,
        `values.map((cups) => cups * 2); // => [${count * 2}]\n`,
      ].join("\n"),
    );
    write(`site/docs/${name}.md`, blocks.map((code) => `\`\`\`ts\n${code}\`\`\`\n`).join("\n"));
    blocks.forEach((code, at) => write(`blocks/${name}-${at}.ts`, code));
  }
  const compilerOptions = { module: "esnext", moduleResolution: "bundler", target: "esnext", types: ["node"] };
  const paths = { shelf: ["../site/index.d.ts"] };
  write("blocks/tsconfig.json", { compilerOptions: { ...compilerOptions, paths, noEmit: true, skipLibCheck: true } });
  for (const types of [undefined, false]) write(`${types ?? true}.json`, { types });
  fs.mkdirSync(join(root, "node_modules/@types"), { recursive: true });
  fs.symlinkSync(compiler, join(root, "node_modules/typescript"));
  fs.symlinkSync(own("node_modules/@types/node"), join(root, "node_modules/@types/node"));
}

function seconds(args) {
  const start = performance.now();
  const env = { ...process.env, MDRUN_ALLOW_EXECUTE: "1", NODE_EXTRA_CA_CERTS: undefined };
  const { status, stdout } = spawnSync(process.execPath, args, { cwd: join(root, "site"), env, encoding: "utf8" });
  // With nothing run and no types, nothing is checked, and that is red.
  if (status !== 0 && !(args.includes("--no-run") && args.includes("../false.json"))) throw new Error(stdout);
  return (performance.now() - start) / 1000;
}

/** The commands take turns, so that a busy moment does not fall on one alone. */
function medians(rounds, commands) {
  const times = Array.from({ length: rounds }, () => commands.map(seconds));
  return commands.map((_, at) => times.map((round) => round[at]).sort((a, b) => a - b)[Math.floor(rounds / 2)]);
}

makeSite();
console.log(`TypeScript ${JSON.parse(fs.readFileSync(join(compiler, "package.json"), "utf8")).version}`);
for (const [flags, rounds] of [
  [["--no-run"], 7],
  [[], 5],
]) {
  const mdrun = (config) => [own("dist/mdrun.cjs"), "try", ...flags, "--config", `../${config}.json`, "docs"];
  const [typed, untyped, tsc] = medians(rounds, [
    mdrun(true),
    mdrun(false),
    [join(compiler, "bin/tsc"), "-p", "../blocks"],
  ]);
  const [withTypes, without, added, ofTsc] = [typed, untyped, typed - untyped, tsc].map((time) => time.toFixed(2));
  const ratio = ((typed - untyped) / tsc).toFixed(2);
  console.log(
    `${["try", ...flags].join(" ")}: ${withTypes} s, ${without} s without types; adds ${added} s, ${ratio}× tsc (${ofTsc} s)`,
  );
}
