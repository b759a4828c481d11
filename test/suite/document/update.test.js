import fc from "fast-check";
import { expect, test } from "vitest";
import { outlineOf } from "../../../src/suite/document/outline.ts";
import { fence, statuses } from "../../support/markdown.js";
import { planOf } from "../../support/plan.js";
import { project } from "../../support/project.js";
import { lacks } from "../../support/tools.js";

const STEADY = (shown) => fence("console", "$ echo mint", shown);

test.each([
  ["a random result", fence("js", "Math.random(); //=> 0.5"), "another run gave something else"],
  ["a process id", fence("console", "$ echo pid $$", "pid 1"), "another run gave something else"],
  ["the time", fence("console", "$ date +%s", "1700000000"), "another run gave something else"],
  ["the throw-away home", fence("console", "$ echo ~/.tearc", "/home/you/.tearc"), "throw-away folder"],
  ["the copy's path", fence("js", "process.cwd(); //=> '/home/you'"), "throw-away folder"],
])("%s is not written, stays red at its line, and keeps no other correction back", async (_, block, reason) => {
  const p = project({ "README.md": STEADY("sage") + block });
  const { stdout } = await p.expect(1, "try --update --report json=r.json");
  expect(p.read("README.md")).toBe(STEADY("mint") + block);
  expect(stdout).toMatch(/✓ Step 1.*\n ✗ Step 2/);
  expect(stdout).toContain(reason);
  const [{ steps }] = JSON.parse(p.read("r.json"));
  expect(steps[1].failure.line).toBe(block.startsWith("```js") ? 7 : 8);
  expect(p.leftovers()).toEqual([]);
});

test("without a copy the document runs once, and an isolated home is still not written", async () => {
  const block = fence("console", "$ echo run >>count; echo ~", "/home/you");
  const p = project({ "doc.md": STEADY("sage") + block });
  await p.expect(1, "--update --isolation per-runbook doc.md");
  expect([p.read("doc.md"), p.read("count")]).toEqual([STEADY("mint") + block, "run\n"]);
});

test("an output block that would not hold is not added", async () => {
  const p = project({ "README.md": fence("sh", "echo mint") + fence("sh", "echo $$") });
  expect((await p.expect(0, "try --append-output")).stdout).toContain("no output block was added: another run");
  expect(p.read("README.md")).toBe(fence("sh", "echo mint") + fence("output", "mint") + fence("sh", "echo $$"));
});

test("output that would make its block read as something else is not written", async () => {
  const block = `${fence("sh", "echo '>>> 1 + 1'")}It prints:\n\n${fence("", "two")}`;
  const p = project({ "README.md": block + STEADY("sage") });
  expect((await p.expect(1, "try --update")).stdout).toContain("would read differently");
  expect(p.read("README.md")).toBe(block + STEADY("mint"));
});

test("an inherited token is not written, under any rule", async () => {
  const p = project({ "doc.md": fence("console", "$ echo token $GITHUB_TOKEN", "token ghp_xxxx") });
  await p.expect(0, "--update doc.md", { env: { GITHUB_TOKEN: "ghp_madeUp0123456789" } });
  expect(p.read("doc.md")).toContain("\ntoken [..]\n");
});

test.each([
  ["code", "1 + 1; //=> 2", "1 + 2; //=> 2"],
  ["a remark", "1 + 1; //=> 2 (of course)", "1 + 1; //=> 2"],
  ["a result that is no longer one", "1 + 1; // 2", "1 + 1; // two"],
  ["code that no longer parses", "1 + 1; /* => 2 */", "1 + 1; /* => 2 */ */"],
])("an outline tells of %s, and not of a new value", (_, before, after) => {
  const outline = (line) => outlineOf(planOf(fence("js", line), { blocks: "examples" }), false);
  expect(outline(before.replace(/(?<= )2/, "[3, 4]"))).toBe(outline(before));
  expect(outline(after)).not.toBe(outline(before));
});

const VALUES = [
  "7",
  "'tea'",
  "'a */ b'",
  "'x\\u2028y'",
  "'one\\ntwo'",
  "[1, [2, 3]]",
  "'```'",
  "'> 1'",
  "'// no'",
  "''",
  "'... so'",
  "'# no'",
];
const FORMS = [
  (code) => ["js", `(${code}); //=> 'old'`],
  (code) => ["js", `(${code}); // 'old' (as it was)`],
  (code) => ["js", `(${code}); /* => 'old' */ 1 + 1; // => 2`],
  (code) => ["js", `console.log(${code});`, "// => old", "// Then more."],
  (code) => ["js", `> ${code}`, "'old'", "> 1 + 1", "2"],
  (code) => ["js", `> console.log(${code})`, "old"],
  (code) => ["python", `${code}  # => 'old'`],
  (code) => ["python", `print(${code})  # => old`],
  (code) => ["pycon", `>>> ${code}`, "'old'", ">>> 1 + 1", "2"],
  (code) => ["pycon", `>>> print(${code})`, "old"],
];
const PLACES = [
  (text) => text,
  (text) => `- item\n\n${text.replace(/^(?=.)/gm, "  ")}`,
  (text) => `${text.trimEnd().replace(/^/gm, "> ")}\n\n`,
];

test.skipIf(lacks("python3"))(
  "an update of results and sessions keeps code and words, holds, settles and still checks",
  async () => {
    const example = fc.record({
      form: fc.constantFrom(...FORMS),
      value: fc.constantFrom(...VALUES),
      place: fc.constantFrom(...PLACES),
    });
    const examples = fc.sample(example, { seed: 20_26, numRuns: 60 });
    const code = (index) => `value(${index})`;
    const blocks = examples.map(
      ({ form, place }, index) => `## Example ${index}\n\n${place(fence(...form(code(index))))}`,
    );
    const definitions = (values) => ({
      preamble: { js: `const value = (n) => [${values}][n];`, python: `value = [${values}].__getitem__` },
    });
    const p = project({
      "README.md": blocks.join(""),
      "mdproof.json": definitions(examples.map(({ value }) => value)),
    });

    const first = await p.json("try --update");
    const updated = p.read("README.md");
    expect(first.steps).toHaveLength(examples.length);
    expect(first.summary.passed).toBeGreaterThan(examples.length * 0.7);
    updated.split(/^(?=## )/m).forEach((text, index) => {
      if (first.steps[index].status !== "passed") expect(text).toBe(blocks[index]);
      const kept = [code(index), "(as it was)", "Then more.", "1 + 1"].filter((words) => blocks[index].includes(words));
      expect(
        kept.map((words) => text.split(words).length - 1),
        text,
      ).toEqual(kept.map(() => 1));
    });
    expect(statuses(await p.json("try --update"))).toBe(statuses(first));
    expect(p.read("README.md")).toBe(updated);
    p.write("mdproof.json", definitions(examples.map(() => "'other'")));
    const { steps } = await p.json("try");
    expect(steps.filter(({ status }) => status === "passed").map(({ step }) => step.command)).toEqual([]);
  },
);
