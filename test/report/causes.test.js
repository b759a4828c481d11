import { expect, test } from "vitest";
import { fence, runbook } from "../support/markdown.js";
import { project } from "../support/project.js";

test("values come before errors, each cause is told once, and the ways on stand before the totals", async () => {
  const broken = (n) => fence("js", `JSON.parse("{" /* ${n} */);`) + fence("console", `$ sort gone.log # ${n}`, "tea");
  const text =
    broken(1) + fence("sh", "false") + fence("sh", "test -e gone") + broken(2) + fence("js", "1 + 1; //=> 3");
  const { stdout } = await project({ "README.md": text }).expect(1, "try");
  const told = stdout
    .match(/^FAIL README.md:\d+|Rerun/gm)
    .join(" ")
    .replaceAll("FAIL README.md:", "");
  expect(told).toBe("28 Rerun 2 Rerun 19 6 Rerun 23 11 Rerun 15 Rerun");
  expect(stdout).toMatch(/--review.*--update.*--accept.*\n Not confined.*\n Shown results.*\n 0\/7 passed.*\n$/);
});

test("a site gets a line for each page, and one for each further failure", async () => {
  const page =
    fence("sh", "true") + fence("sh", "true") + fence("sh", "cat gone.log") + fence("js", "1; //=> a new timer");
  const p = project(Object.fromEntries(Array.from({ length: 12 }, (_, n) => [`docs/${n}.md`, page])));
  const { stdout } = await p.expect(1, "try docs");
  expect(stdout.match(/^FAIL/gm)).toHaveLength(12);
  expect(stdout.match(/^WARN/gm)).toHaveLength(1);
  expect(stdout.split("\n").length).toBeLessThan(12 * 2 + 35);
});

test("JUnit's cases have names of their own, and a skipped one has its reason", async () => {
  const p = project({ "doc.md": `${runbook("false")}${runbook("true")}### Step 2: By hand\n` });
  const { stdout } = await p.expect(1, "--report junit doc.md");
  expect(stdout.match(/(?<=<testcase[^>]* name=")[^"]*/g)).toEqual(["Step 1: s1", "Step 1: s1 (2)", "Step 2: By hand"]);
  expect(stdout).toContain('<skipped message="manual step"/>');
});
