import { describe, expect, test } from "vitest";
import { fence, lineOf, statuses } from "../support/markdown.js";
import { commandsOf, planOf, statesOf } from "../support/plan.js";
import { project } from "../support/project.js";

const EXAMPLES = { blocks: "examples" };
const run = (text, config, flags = "") => project({ "doc.md": text, "mdproof.json": config }).json(`${flags} doc.md`);

describe("prompts", () => {
  test.each([
    ["console", fence("console", "▶ echo a", "$ a", "▶ ls")],
    ["bash", fence("bash", "▶ echo a", "a", "▶ ls")],
    ["no language", fence("", "▶ echo a", "a", "▶ ls")],
    ["an indented block", "    ▶ echo a\n    a\n    ▶ ls\n"],
    ["a <pre>", "<pre>▶ echo a\na\n▶ ls</pre>\n"],
    ["an admonish frame", fence("admonish", fence("console", "▶ echo a", "a", "▶ ls"))],
    ["signs of a pattern", fence("console", "[a.b]* echo a", "[a-b]* a", "[a.b]* ls")],
    ["root's", fence("console", "# echo a", "a", "# ls")],
    ["an angle", fence("console", "> echo a", "a", "> ls")],
  ])("start commands: %s", (_, text) => {
    expect(commandsOf(text, { ...EXAMPLES, prompts: ["▶ ", "[a.b]*", "#", ">"] })).toEqual(["echo a", "ls"]);
  });

  test("leave a script's comments and a Node session as they are", () => {
    const options = { ...EXAMPLES, prompts: ["#", ">"] };
    expect(commandsOf(fence("bash", "# say it", "echo a"), options)).toEqual(["# say it\necho a"]);
    expect(planOf(fence("js", "> 1", "1"), options).steps[0].actions[0].method.kind).toBe("interpreter");
  });
});

describe("attributes", () => {
  const attributesOf = (info, attributes) => planOf(fence(info, "x"), { attributes }).document.blocks[0].attributes;

  test("reach every label of the language, and a block's own win", () => {
    const defaults = { python: "timeout=5s retry=2 name=a" };
    expect(attributesOf("py retry=1 group=b", defaults)).toMatchObject({ timeout: 5000, retry: 1, names: ["b"] });
    expect(attributesOf("js", defaults).timeout).toBeUndefined();
    expect(attributesOf("make append=b", { make: "write=a" }).write).toEqual({ path: "b", appends: true });
  });

  test("do not decide for a block that says whether it runs", () => {
    const text = fence("bash", "a") + fence("bash exec", "b") + `<!-- mdrun: skip=false -->\n${fence("bash", "c")}`;
    expect(commandsOf(text, { attributes: { bash: "skip" } })).toEqual(["b", "c"]);
    expect(commandsOf(fence("js", "a") + fence("js ignore", "b"), { attributes: { js: "exec" } })).toEqual(["a"]);
  });

  test("lift no hold, and do not change the document's rule", () => {
    const text = fence("bash", "sudo reboot") + fence("conf", "a") + fence("bash timeout=1s", "sudo true");
    const attributes = { bash: "exec timeout=5s", conf: "write=/etc/kettle.conf" };
    expect(statesOf(text, { ...EXAMPLES, attributes })).toEqual(["1 left", "5 left", "9 run"]);
    const validated = fence("bash", "true") + fence("sql", "select 1");
    expect(statesOf(validated, { attributes: { sql: "validator=sqlite" } })).toEqual(["1 run", "5 run"]);
  });

  test("come from the front matter too", () => {
    const text = `---\nmdrun:\n  attributes: { js: exec }\n  prompts: [▶]\n---\n${fence("js", "a")}${fence("sh", "▶ b")}`;
    expect(commandsOf(text)).toEqual(["a", "b"]);
  });
});

test.each([
  [{ attributes: { js: "exec", console: "tyy" } }, 'mdproof.json:4: in "attributes.console", "tyy" is no attribute'],
  [{ attributes: { js: "timeout=soon" } }, 'mdproof.json:3: in "attributes.js", the attribute "timeout" needs'],
  [{ preamble: { pyton: "import os" } }, /mdproof.json:3: in "preamble.pyton", there is no runner .*"python"/],
  [
    {},
    'doc.md:4: in "attributes.js", "exce" is no attribute',
    "---\nmdrun:\n  exact: true\n  attributes:\n    js: exce\n---\n",
  ],
])("a mistake in %j names its line", async (config, message, head = "") => {
  const { all } = await project({ "doc.md": head + fence("bash", "true"), "mdproof.json": config }).expect(1, "doc.md");
  expect(all).toMatch(message);
});

describe("preamble", () => {
  test("runs once in each interpreter and shell, unseen, and defines its names", async () => {
    const preamble = {
      javascript: 'let cups = 0; console.log("hidden");',
      ts: "const pots: number = 1;",
      py: 'import os; print("hidden")',
      sh: "export TEA=mint; echo hidden; echo x >> count",
    };
    const text = [
      fence("js", "kettle.boil();"),
      fence("js", "console.log(++cups, process.env.TEA);") + fence("output", "1 mint"),
      fence("js", "> ++cups", "2"),
      fence("ts", "pots; // 1"),
      fence("pycon", ">>> os.environ['TEA']", "'mint'"),
      fence("console", "$ echo $TEA; cat count", "mint", "x"),
      fence("js single", "cups; // 0"),
      fence("js", 'process.kill(process.pid, "SIGKILL");'),
      fence("js", "cups; // 0"),
    ];
    const report = await run(text.join(""), { ...EXAMPLES, preamble });
    expect(statuses(report)).toBe(`skipped${" passed".repeat(6)} failed passed`);
    expect(report.results).toEqual({ checked: 7, unchecked: 0 });
    expect(JSON.stringify(report.steps)).not.toContain("hidden");
  });

  test("runs though the first block does not, and before a program of its own", async () => {
    const config = { preamble: { js: "const a = 1;", perl: "$a = 2;" }, runners: { perl: "perl" } };
    const text = [
      fence("js if=false", "0"),
      fence("js exec", "console.log(a)"),
      fence("js file=own.js", "console.log(a)"),
      fence("js cmd=cat args=-", "text"),
      fence("perl exec", "print $a"),
    ];
    const { steps } = await run(text.join(""), config);
    expect(steps.map(({ stdout }) => stdout)).toEqual([undefined, "1", "1", "text", "2"]);
  });

  test.each([
    ["js", "1;\nrequire('no-such-package');", "1; // 1"],
    ["js", "1;\nconst a = ;", "a; // 1"],
    ["bash", "true\nfalse", "true"],
  ])("of %s that fails is red at the block, and is never held back", async (language, code, block) => {
    const text = `Tea.\n\n${fence(language, block)}`;
    const [step] = (await run(text, { ...EXAMPLES, preamble: { [language]: code } })).steps;
    expect(step.error).toMatch(/the preamble failed.*preamble:2/);
    expect(step.failure.line).toBe(lineOf(text, "```"));
  });
});

test("same-as neither marks a block nor changes its text or the document's rule", () => {
  const text = fence("bash", "true") + fence("js,same-as=a.js", "@@a") + fence("bash same-as=b.sh", "sudo reboot");
  expect(statesOf(text)).toEqual(["1 run", "5 left", "9 run"]);
  expect(statesOf(text, EXAMPLES).at(-1)).toBe("9 left");
  expect(planOf(text).document.blocks[1]).toMatchObject({ readersInfo: "js", code: [{ text: "@@a" }] });
});
