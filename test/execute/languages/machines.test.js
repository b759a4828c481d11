// The kernels where they have less than the host gives them.
import { expect, test } from "vitest";
import { fence, statuses } from "../../support/markdown.js";
import { project } from "../../support/project.js";
import { FILES } from "./mixed-blocks.js";

test("blocks, results and the project's TypeScript work when confined", async () => {
  const typeScript = fence("ts", 'import { a } from "./a.cts";', 'import { b } from "./b.mts";', "a + b; //=> 3");
  const files = { "a.cts": "export const a: number = 1;", "b.mts": "export const b: number = 2;" };
  const report = await project({ ...FILES, ...files, "doc.md": FILES["doc.md"] + typeScript }).json(
    "try --confine doc.md",
  );
  expect(statuses(report)).toBe("passed passed passed passed failed passed");
});

test("a step that empties the temporary folder does not take the output with it", async () => {
  const blocks = [
    fence("js", "const n = 1;"),
    fence("python", "n = 1"),
    fence("bash exec", 'rm -rf "$TMPDIR"/.mdrun-*'),
  ];
  const after = [fence("js", "console.error(n);") + fence("output", "1"), fence("pycon", ">>> n", "1")];
  const report = await project({ "doc.md": [...blocks, ...after].join("") }).json(
    "--blocks examples --timeout 20s doc.md",
  );
  expect(statuses(report)).toBe("passed passed passed passed passed");
});

test("on a terminal, results are checked and the screen shows no mark", async () => {
  const blocks = [
    fence("js tty", "[process.stdout.isTTY].forEach((one) => console.log(one)); //=> true"),
    fence("js", "console.log(Boolean(process.stdout.isTTY)); //=> false"),
    fence("python tty", "import os", "print(os.isatty(1), 1)  # => True 1"),
    fence("python tty", "print(1, 2)  # => 1 3"),
    fence("python", "print(os.isatty(1), 1)  # => False 1"),
  ];
  const report = await project({ "doc.md": blocks.join("") }).json("--blocks examples doc.md");
  expect(statuses(report)).toBe("passed passed passed failed passed");
  expect(report.steps.map(({ stdout }) => stdout)).toEqual(["true", "false", "True 1", "1 2", "False 1"]);
});

test("a Python block and a module can be services", async () => {
  const blocks = [
    fence("python ready=output:up", "import time", "print('up')", "time.sleep(60)"),
    fence("js ready=output:1", 'import { n } from "./lib.mjs";', "console.log(n); setInterval(() => {}, 99);"),
    fence("python ready=output:up", "x = 1", "1 / 0"),
  ];
  const { steps } = await project({ ...FILES, "doc.md": blocks.join("") }).json("doc.md");
  expect(steps).toMatchObject([{ status: "passed" }, { status: "passed" }, { failure: { line: 14 } }]);
});
