import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fence, lineOf, runbook } from "../../support/markdown.js";
import { commandsOf, planOf, statesOf, warningsOf } from "../../support/plan.js";
import { project } from "../../support/project.js";

const prefixed = (prefix, text) => text.replace(/^(?=.*\n)/gm, prefix).replace(/ +$/gm, "");
const WRAPPERS = {
  list: (text) => `- Item\n\n${prefixed("  ", text)}`,
  quote: (text) => `${prefixed("> ", text)}\n`,
  details: (text) => `<details>\n<summary>More</summary>\n\n${text}</details>\n\n`,
  admonition: (text) => `!!! note\n\n${prefixed("    ", text)}`,
  "tight admonition": (text) => `??? tip "More"\n${prefixed("    ", text)}`,
  tab: (text) => `=== "One"\n\n${prefixed("    ", text)}`,
  component: (text) => `<Tabs>\n  <TabItem value="one">\n\n${prefixed("    ", text)}  </TabItem>\n</Tabs>\n\n`,
  "tight component": (text) => `<Note>\n${text}</Note>\n\n`,
  directive: (text) => fence("{note}", text),
};
const SITES = ["admonition", "tight admonition", "tab", "component", "tight component", "directive"];

describe.each(SITES)("a fence in a site generator's %s", (name) => {
  const wrap = WRAPPERS[name];

  test("is listed, and runs where it is marked or under examples", () => {
    const code = "if true; then\n    echo a\n\nfi";
    const { entries, warnings } = planOf(wrap(fence("bash", code)));
    expect([entries, warnings]).toMatchObject([
      [{ state: "left", lang: "bash", remedy: "the exec attribute", example: true }],
      [],
    ]);
    expect(commandsOf(wrap(fence("bash exec", code)))).toEqual([code]);
    expect(commandsOf(wrap(fence("bash", code)), { blocks: "examples" })).toEqual([code]);
  });

  test("is updated in place", async () => {
    const shown = (...lines) => wrap(fence("console exec", "$ printf 'a\\n\\n b\\n'", ...lines));
    const p = project({ "doc.md": shown("old") });
    await p.expect(0, "--update doc.md");
    expect(p.read("doc.md")).toBe(shown("a", "", " b"));
  });
});

test.each([
  ["```{code-block} console\n:caption: Tea\n\n$ echo a\n```\n"],
  [":::{code-block} bash\necho a\n:::\n"],
  ["```{ .bash .copy }\necho a\n```\n"],
  ["```{bash, echo=FALSE}\necho a\n```\n"],
  ["```shellsession\n$ echo a\n```\n"],
  ["```\n$ echo a\n```\n"],
  ["    $ echo a\n    a\n"],
  ["<pre>\n$ <b>echo</b> &#97;\n\na\n</pre>\n"],
])("%j is left, and its remedy works", (text) => {
  expect(planOf(text).entries[0]).toMatchObject({ line: 1, kind: "code", state: "left", example: true });
  expect(commandsOf(`<!-- mdrun: exec -->\n${text}`)).toEqual(["echo a"]);
  expect(commandsOf(text, { blocks: "examples" })).toEqual(["echo a"]);
});

test.each(["    $ echo a\n    @@x\n", fence("text", "$ echo a", "@@x")])("@@ does not mark %j", (text) => {
  expect(commandsOf(text)).toEqual([]);
});

test("an .mdx page has no indented code", () => {
  expect(commandsOf(`Text\n\n${prefixed("      ", fence("sh exec", "a"))}`, { path: "/nowhere/a.mdx" })).toEqual(["a"]);
});

test("a fence that is only text is listed, and never runs", () => {
  const text = `Text\n\n${prefixed("    ", fence("bash exec", "a"))}<div>\n${fence("bash exec", "b")}`;
  expect([statesOf(text), commandsOf(text)]).toEqual([["3 left", "8 left"], []]);
});

test("an indented transcript is found after a long stretch of prose", () => {
  expect(statesOf(`${"Words.\n\n".repeat(300)}    $ echo a\n\n${"Words.\n\n".repeat(300)}`)).toEqual(["601 left"]);
});

test("a runbook's step keeps the checks and blocks that it had, whatever its admonitions hold", () => {
  const inner = `## Step 9: No\n\n${fence("bash", "b")}Expected:\n\n- b\n\n`;
  const { steps } = planOf(`## Step 1: A\n\n${fence("bash", "a")}${WRAPPERS.admonition(inner)}Expected:\n\n- a\n`);
  expect(steps).toMatchObject([{ actions: [{}], checks: [{ pattern: "a" }] }]);
});

test("outside a runbook's steps, only marked blocks run", () => {
  const text = fence("bash", "a") + fence("bash hide", "b") + runbook("c");
  expect([statesOf(text), commandsOf(text)]).toEqual([
    ["1 left", "5 run", "11 run"],
    ["b", "c"],
  ]);
});

describe("an output block", () => {
  const [code, output] = [fence("bash", "a"), fence("output", "x")];

  test.each(["It prints:\n\n", "<!-- note -->\n\n", "<details><summary>Output</summary>\n\n"])(
    "reaches across %j",
    (between) => {
      expect(statesOf(code + between + output).at(-1)).toMatch(/checked/);
    },
  );

  test.each([
    ["a heading", `${code}## Next\n\n`],
    ["another output block", code + output],
    ["a transcript that shows its own", `${fence("console", "$ a", "x")}So:\n\n`],
    ["a block that does not run, and is not started by it", `${fence("js", "a")}It prints:\n\n`],
  ])("is a warning after %s", (_, before) => {
    expect(warningsOf(before + output)).toEqual([
      expect.stringMatching(`^${before.split("\n").length}: this output is not checked`),
    ]);
  });

  test("is skipped with its block", () => {
    const text = fence("bash skip", "a") + output;
    expect([statesOf(text), warningsOf(text)]).toEqual([["1 skipped", "5 skipped"], []]);
  });
});

test.each([
  [`${fence("bash", "a")}Expected output:\n\n- x\n`, "Expected output", "it is prose"],
  [`${fence("bash", "a")}### Expected\n\n- x\n`, "### Expected", "it is prose"],
  [`${fence("bash", "a")}**Expected:** x\n`, "Expected", "it is prose"],
  [`${fence("json", "{}")}Expected:\n\n- x\n`, "Expected", "the block at line 1 does not run"],
  [fence("bash", "a", "<!--ASSERT", "-->"), "ASSERT", "is empty"],
  [`${fence("bash", "a")}<!--EXPECT x -->\n`, "EXPECT", "outside the fence"],
  [`${fence("bash", "<!--EXPECT x -->")}<!-- mdproof:start -->\n<!-- mdproof:end -->\n`, "EXPECT", "does not run"],
  [fence("sql validator=sqlite", "select 1;", "<!--ASSERT rows = 5", "columns = 1", "-->"), "rows", "is ignored"],
  [`${runbook("a")}#### Step 2: Deep\n`, "Deep", "starts no step"],
  [`${runbook("a")}## 2) Ship\n`, "Ship", "starts no step"],
  [fence("js exec", "1 + 1;", "//=> 3"), "//=>", "results in comments"],
  [`<!-- mdrun: timeuot=1s -->\n${fence("bash", "a")}`, "timeuot", 'did you mean "timeout"'],
  [`<!-- mdrun skip -->\n${fence("bash", "a")}`, "mdrun", 'did you mean "mdrun:"'],
  [`${runbook("a")}Slow <!-- runbook: retry=2 -->\n`, "retry", "is ignored"],
  ["---\ntitle: Tea\ntimeout: 1s\n---\n", "timeout", 'under a line "mdrun:"'],
  [fence("scrut {detached: true}", "$ a"), "detached", '"detached" is ignored'],
  [`---\ntotal_timeout: 1s\n---\n${fence("scrut", "$ a")}`, "total", '"total_timeout" is ignored'],
])("%j is a warning at its line", (text, part, message) => {
  expect(planOf(text).warnings).toEqual([{ line: lineOf(text, part), message: expect.stringContaining(message) }]);
});

describe("other tools' marks", () => {
  test.each([
    ...[
      "bash ignore",
      "bash,no_run",
      "bash notest",
      'sh {"excludeFromRunAll": "true"}',
      "sh { excludeFromRunAll=true }",
    ].map((info) => ["", info]),
    ...["$MDX skip", "$MDX env=a,skip", "skip: next", "skip-example"].map((text) => [`<!-- ${text} -->\n`, "bash"]),
    ["<!--phmdoctest-skip-->\n\n", "bash"],
  ])("%j and %j skip a block, unless mdrun is asked to run it", (comment, info) => {
    const text = comment + fence(info, "a");
    for (const blocks of ["all", "examples"])
      expect(planOf(text, { blocks }).steps).toMatchObject([{ skip: expect.stringContaining("skipped, by") }]);
    expect(commandsOf(`<!-- mdrun: exec -->\n${text}`)).toEqual(["a"]);
  });

  test("runme's name is a label, and anyone else's a shell", () => {
    const { steps } = planOf(fence('sh {"name": "boil", "id": "01"}', "a") + fence('sh {"name": "boil"}', "b"));
    expect(steps).toMatchObject([{ title: "boil", actions: [{ scope: "main" }] }, { actions: [{ scope: "boil" }] }]);
  });

  test.each([
    "<details>\n<summary>x</summary>\n<!-- mdrun: skip -->\n\n",
    "Text <!-- mdrun: skip -->\n",
    "{/* mdrun: skip */}\n",
  ])("mdrun's own comment counts in %j", (before) => expect(commandsOf(before + fence("bash", "a"))).toEqual([]));
});

test.each(["título: Té", '"a: b": 1', "? key\n: value", "text: |\n  ```\n  a\n  ```"])(
  "front matter may start with %j",
  (first) => {
    expect(planOf(`---\n${first}\nmdrun:\n  blocks: marked\n---\n\n${fence("bash", "a")}`).steps).toEqual([]);
  },
);

test("a dry run lists each command and all that is left, and data has no remedy", async () => {
  const text =
    fence("console", "$ echo one", "shown") + fence("yml", "a: 1") + fence("yaml", "b: 1") + fence("perl", "1");
  const { stdout } = await project({ "doc.md": text }).expect(0, "--dry-run doc.md");
  expect(stdout).toContain("doc.md:1 console\n     │ echo one\n - doc.md:6 yml block does not run: it is data\n");
  expect(stdout).toContain("Not run: 2 yaml, 1 perl, from doc.md:6. Turn on with the exec attribute.\n");
});

test("falsifying any shown output makes the run red there, or a warning names it", async () => {
  const between = fc.constantFrom("", "It prints:\n\n", "<!-- a note -->\n\n", "## Next\n\n");
  const wrapped = (text) =>
    fc
      .array(fc.constantFrom(...Object.keys(WRAPPERS)), { maxLength: 2 })
      .map((names) => names.reduce((inner, name) => WRAPPERS[name](inner), text));
  const example = fc.tuple(fc.constantFrom("", " exec"), between).chain(([mark, gap]) =>
    fc.oneof(
      wrapped(fence(`console${mark}`, "$ echo tea", "SHOWN")),
      wrapped(fence(`bash${mark}`, "echo tea") + gap + fence("output", "SHOWN")),
      fc
        .tuple(wrapped(fence(`bash${mark}`, "echo tea")), wrapped(fence("output", "SHOWN")))
        .map((parts) => parts.join(gap || "Then:\n\n")),
      wrapped(`${fence(`bash${mark}`, "echo tea")}${gap}Expected:\n\n- SHOWN\n\n`),
      wrapped(fence("bash", "echo tea", "<!--EXPECT SHOWN -->")),
      wrapped("Type:\n\n    $ echo tea\n    SHOWN\n\n"),
    ),
  );
  const samples = fc.sample(fc.tuple(fc.array(example, { minLength: 1, maxLength: 3 }), fc.nat()), {
    seed: 20_26,
    numRuns: 120,
  });
  const p = project();
  const falsified = samples.map(([parts, pick], at) => {
    const text = parts
      .map((part, index) => part.replace("SHOWN", index === pick % parts.length ? "coffee" : "tea"))
      .join("Words.\n\n");
    p.write(`${String(at).padStart(3, "0")}.md`, text);
    return { text, line: lineOf(text, "coffee") };
  });
  const outcomes = (await p.json(". --jobs 2")).map(({ steps, warnings = [] }, at) => {
    const { text, line } = falsified[at];
    // The fence, or the label of the list, is at most two lines up.
    const isNear = (other) => other.line <= line && other.line >= line - 2;
    if (steps.some(({ failure }) => failure?.line === line)) return "red";
    return warnings.some(isNear) ? "warned" : text;
  });
  expect(new Set(outcomes)).toEqual(new Set(["red", "warned"]));
});

test.each([
  [`<div>\n${fence("bash", "false")}`, /^2: this fence is part of the HTML/],
  [fence("bash", "cat <<E", "false"), /^4: the block ends inside a heredoc/],
])("code that does not run as it seems to is a warning: %j", (text, warning) => {
  expect(warningsOf(text)).toEqual([expect.stringMatching(warning)]);
});

test("a backslash at a command's end does not swallow the next prompt", () => {
  expect(commandsOf(fence("console", "$ echo a \\", "$ echo b"))).toEqual(["echo a \\", "echo b"]);
});
