// The same work, written for each tool: every step is `/bin/echo line-N`, with one check of its output.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execaSync } from "execa";
import { globSync } from "tinyglobby";

const step = (n, code, check) =>
  `### Step ${n}: Line ${n}\n\n\`\`\`bash\n${code}\n\`\`\`\n\nExpected:\n\n- ${check}\n\n`;
const json = (n) => `/bin/echo '{"n": ${n}}'`;

const WRITERS = {
  "-proof.md": (n) => step(n, `/bin/echo line-${n}`, `line-${n}`),
  ".sh": (n) => `/bin/echo line-${n}\n`,
  ".t": (n) => `  $ /bin/echo line-${n}\n  line-${n}\n`,
  ".bats": (n) => `@test "line ${n}" {\n  run /bin/echo line-${n}\n  [ "$output" = line-${n} ]\n}\n`,
};

const BUILTIN_WRITERS = { "-proof.md": (n) => step(n, `echo line-${n}`, `line-${n}`) };

/** With an expansion, a command needs the shell's driver. */
const expanding = (n) => `/bin/echo "line-$((${n}))"`;
const EXPANSION_WRITERS = {
  "-proof.md": (n) => step(n, expanding(n), `line-${n}`),
  ".sh": (n) => `${expanding(n)}\n`,
  ".t": (n) => `  $ ${expanding(n)}\n  line-${n}\n`,
};

const JQ_WRITERS = {
  "-proof.md": (n) => step(n, json(n), `jq: .n == ${n}`),
  ".sh": (n) => `${json(n)} | jq -e '.n == ${n}'\n`,
};

function write(folder, files, steps, writers) {
  mkdirSync(folder, { recursive: true });
  for (const [ending, writer] of Object.entries(writers)) {
    const text = Array.from({ length: steps }, (_, at) => writer(at + 1)).join("");
    for (let file = 1; file <= files; file++) writeFileSync(join(folder, `${file}${ending}`), text);
  }
  return folder;
}

/** A document of so many examples, ten to a block. Gives its path. */
function inBlocks(root, language, count, example) {
  const block = (_, at) => {
    const examples = Array.from({ length: 10 }, (_, row) => example(at * 10 + row + 1));
    return `## Part ${at + 1}\n\nSome prose.\n\n\`\`\`${language}\n${examples.join("")}\`\`\`\n\n`;
  };
  const path = join(root, `${language}-${count}.md`);
  writeFileSync(path, Array.from({ length: count / 10 }, block).join(""));
  return path;
}

/** Each gives the folder that it filled, or its one document. */
export const echoes = (root, files, steps) => write(join(root, `${files}x${steps}`), files, steps, WRITERS);
export const builtinEchoes = (root, steps) => write(join(root, "builtin"), 1, steps, BUILTIN_WRITERS);
export const expansions = (root, steps) => write(join(root, "expansions"), 1, steps, EXPANSION_WRITERS);
export const transcripts = (root, count) =>
  inBlocks(root, "console", count, (n) => `$ /bin/echo line-${n}\nline-${n}\n`);
export const pythonExamples = (root, count) => inBlocks(root, "pycon", count, (n) => `>>> ${n} + 1\n${n + 1}\n\n`);
export const jsResults = (root, count) => inBlocks(root, "js", count, (n) => `${n} + 1; // => ${n + 1}\n`);
export const jqChecks = (root, steps) => write(join(root, "jq"), 1, steps, JQ_WRITERS);
export const flood = (root) =>
  write(join(root, "flood"), 1, 1, {
    "-proof.md": (n) => step(n, "yes 0123456789 | head -c 50000000; echo end", "end"),
  });

/** A one-step README in a package that has so many others installed, each of so many files. */
export function withModules(root, packages, files) {
  const folder = join(root, "modules");
  for (let one = 0; one < packages; one++) {
    const own = join(folder, "node_modules", `package-${one}`);
    mkdirSync(own, { recursive: true });
    for (let file = 0; file < files; file++) writeFileSync(join(own, `${file}.js`), "exports.a = 1;\n".repeat(100));
  }
  writeFileSync(join(folder, "package.json"), "{}");
  writeFileSync(join(folder, "README.md"), "```bash\ntrue\n```\n");
  return join(folder, "README.md");
}

/** The paths of so many published READMEs, each in its package: those that one large toolkit installs. */
export function publishedReadmes(root, count) {
  const cwd = join(root, "published");
  mkdirSync(cwd);
  writeFileSync(join(cwd, "package.json"), "{}");
  const flags = ["--ignore-scripts", "--no-audit", "--prefer-offline", "--legacy-peer-deps"];
  execaSync("npm", ["install", ...flags, "react-scripts@5.0.1"], { cwd });
  const found = globSync("**/node_modules/{*,@*/*}/readme.md", { cwd, absolute: true, caseSensitiveMatch: false });
  if (found.length < count) throw new Error(`only ${found.length} READMEs were installed`);
  return found.sort().slice(0, count);
}
