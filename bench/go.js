// A module's README of 20 blocks, beside `go test` on the same code as examples. It needs go.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const STATEMENTS = Array.from({ length: 20 }, (_, n) => `fmt.Println(pot.Steep(${n}))\n// Output: ${n * 60}\n`);
const IMPORTS = 'import (\n"fmt"\n"example.test/pot"\n)\n';
const fenced = (blocks) => blocks.map((code) => `\`\`\`go\n${code}\`\`\`\n`).join("\n");

const asStatements = {
  "README.md": fenced(STATEMENTS),
  "pot_test.go": `package pot_test\n${IMPORTS}${STATEMENTS.map((code, n) => `func Example_n${n}() {\n${code}}\n`).join("")}`,
};

/** A program is linked by itself, and so is a package's test. */
const asPrograms = Object.fromEntries([
  ["README.md", fenced(STATEMENTS.map((code) => `package main\n${IMPORTS}func main() {\n${code}}\n`))],
  ...STATEMENTS.map((code, n) => [`n${n}/n_test.go`, `package n\n${IMPORTS}func Example() {\n${code}}\n`]),
]);

function writeModule(folder, files) {
  const module = {
    "go.mod": "module example.test/pot\n\ngo 1.19\n",
    "pot.go": "package pot\n\nfunc Steep(minutes int) int { return minutes * 60 }\n",
  };
  for (const [name, text] of Object.entries({ ...module, ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/** Rows for run.js, which lends its folder and its ways to measure. */
export function goRows({ root, mdrun, time, times }) {
  const row = (name, files, rounds) => () => {
    const folder = join(root, `go-${name}`);
    writeModule(folder, files);
    const [inPlace, inCopy, goTest] = [
      mdrun("--blocks examples --lang go README.md"),
      mdrun("try --lang go README.md"),
      "go test -count=1 ./...",
    ].map((command) => `env -C ${folder} ${command}`);
    // Both sides start with their caches filled.
    time(1, inPlace, goTest);
    const [own, tried, theirs] = time(rounds, inPlace, inCopy, goTest);
    return [inPlace, own, `${times(own, theirs)} \`go test\`; ${times(tried, theirs)} under \`try\``];
  };
  return {
    "20 Go blocks of statements": row("statements", asStatements, 15),
    "20 Go programs": row("programs", asPrograms, 7),
  };
}
