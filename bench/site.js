// A documentation site, as published ones are: a package of many modules among thousands of files, and a page for each
// function, with its signature and TypeScript examples. The same examples are written for vitest and for a bare Node.
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { execaSync } from "execa";

const [MODULES, FILES] = [200, 4000];

function writeAll(folder, files) {
  for (const [name, text] of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const filler = (count) => times(count, (n) => [`other/${n % 100}/${n}.txt`, "Some text.\n".repeat(50)]);

function examples(n) {
  const name = `add${n % MODULES}`;
  const statements = (from) => [
    `const numbers: number[] = [${from}, ${from + 1}];`,
    `const result = ${name}(numbers);`,
    `console.log(result); // [${from + (n % MODULES)}, ${from + 1 + (n % MODULES)}]`,
  ];
  return { name, imports: `import { ${name} } from "toolkit";`, blocks: [statements(1), statements(5), statements(9)] };
}

function page(n) {
  const { name, imports, blocks } = examples(n);
  const fence = (...lines) => `\`\`\`typescript\n${lines.join("\n")}\n\`\`\`\n`;
  const parts = [`# ${name}\n`, "Adds to each number.\n", fence(`const sums = ${name}(list);`), "## Usage\n"];
  return [...parts, ...blocks.map((lines) => fence(imports, "", ...lines))].join("\n");
}

/** Gives the folder. Its pages are in docs/, their tests in vitest/, and their scripts in bare/. */
export function site(root, pages) {
  const manifest = { name: "toolkit", type: "module", exports: { ".": { import: "./dist/index.mjs" } } };
  const modules = times(MODULES, (n) => [
    `dist/add${n}.mjs`,
    `export const add${n} = (list) => list.map((one) => one + ${n});\n`,
  ]);
  const scripts = times(pages, (n) => {
    const { name, imports, blocks } = examples(n);
    const bodies = blocks.map((lines) => lines.join("\n"));
    const tests = bodies.map((body, at) => `test("${name} ${at}", () => {\n${body}\n});\n`);
    return [
      [`docs/${n}.md`, page(n)],
      [`vitest/${n}.test.ts`, `import { test } from "vitest";\n${imports}\n${tests.join("")}`],
      [`bare/${n}.mjs`, `${imports}\n${bodies.map((body) => `{\n${body.replace(": number[]", "")}\n}\n`).join("")}`],
    ];
  });
  const folder = writeAll(join(root, `site-${pages}`), [
    ["package.json", JSON.stringify(manifest)],
    ["dist/index.mjs", times(MODULES, (n) => `export { add${n} } from "./add${n}.mjs";\n`).join("")],
    ...modules,
    ...scripts.flat(),
    ...filler(Math.max(FILES - MODULES - 3 * pages, 0)),
  ]);
  // Above the site, so that it is no part of the copy. Nearly every real project has a .bin.
  mkdirSync(join(root, "node_modules/.bin"), { recursive: true });
  try {
    symlinkSync(resolve("node_modules/vitest"), join(root, "node_modules/vitest"));
  } catch (error) {
    if (error.code !== "EEXIST") throw error;
  }
  return folder;
}

/** One-step documents in docs/ of a git repository with so many other files. */
export function repository(root, documents, files) {
  const pages = times(documents, (n) => [`docs/${n}.md`, `\`\`\`console\n$ /bin/echo ${n}\n${n}\n\`\`\`\n`]);
  const cwd = writeAll(join(root, "repository"), [...pages, ...filler(files)]);
  for (const args of [
    ["init", "-q"],
    ["add", "."],
  ])
    execaSync("git", args, { cwd });
  return cwd;
}
