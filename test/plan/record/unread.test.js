import { describe, expect, test } from "vitest";
import { fence } from "../../support/markdown.js";
import { commandsOf, planOf, statesOf, warningsOf } from "../../support/plan.js";

const EXAMPLES = { blocks: "examples" };
const FIRST = fence("bash", "true");

test.each([
  ["indented", "    >>> cups = 5\n    >>> cups\n    5\n"],
  ["in a <pre>", "<pre>&gt;&gt;&gt; cups = 5\n&gt;&gt;&gt; cups\n5</pre>\n"],
  ["with no-break spaces", fence("pycon", ">>>\u00a0cups = 5", ">>>\u00a0cups", "5")],
])("a session %s keeps its first input", (_, text) => {
  const [{ checks }] = planOf(text, EXAMPLES).steps[0].actions[0].commands;
  expect(checks.map(({ pattern }) => pattern)).toEqual([">>> cups = 5", ">>> cups"]);
});

test("a no-break space after a prompt starts a command, and one in a price does not", () => {
  expect(commandsOf(fence("console", "$\u00a0echo tea", "$\u00a05,00", "$\u202fls"))).toEqual(["echo tea", "ls"]);
  expect(commandsOf(fence("sh", "cd .", "$\u00a0ls"), EXAMPLES)).toEqual(["ls"]);
});

test("code without a fence or a prompt is counted as left, unless it is in a comment", () => {
  const text = [
    '<pre class="typed">\n<b>echo mint</b>\n</pre>',
    '<div><pre><code class="language-js">1</code></pre>\n<pre lang="sh">$ ls</pre>\n<pre lang="Go">x</pre></div>',
    "<div>\n<!-- <pre>old</pre> -->\n<pre> </pre></div>",
    "Then:\n\n    make tea",
  ].join("\n\n");
  const { entries } = planOf(text, EXAMPLES);
  expect(entries.map(({ line, state, lang }) => [line, state, lang])).toEqual([
    [1, "left", undefined],
    [5, "left", "js"],
    [6, "run", undefined],
    [7, "left", "go"],
    [15, "left", undefined],
  ]);
});

test.each([
  ["perl", 'print "# => 0"; # => 41', 1],
  ["lua", "print(41) --> 1\nprint(41) -- => 41", 1],
  ["clojure", "(+ 1 2) ;; => 3\n(+ 1 2) ;=> 3", 2],
  ["swift", "a(); // => 1\nb(); // 2 more", 1],
  ["perl", 'print "a # => 0";', 0],
  ["yaml", "a: 1 # => 2", 0],
])("the arrows in %s are counted, and warned of where the block runs", (language, code, count) => {
  const text = fence(language, code);
  expect(planOf(text, EXAMPLES).examples.shownResults).toBe(count);
  const warnings = warningsOf(text, { languages: [language], runners: { [language]: "true" } });
  expect(warnings).toEqual(Array(count).fill(expect.stringContaining("an output block")));
});

describe("runme's cwd", () => {
  test.each(['{"cwd":"build","name":"tidy"}', "{ cwd=build }", "cwd=build exec"])("%s declines the block", (info) => {
    const text = FIRST + fence(`sh ${info}`, "rm notes.txt");
    for (const options of [{}, EXAMPLES]) {
      expect(commandsOf(text, options)).toEqual(["true"]);
      expect(warningsOf(text, options)).toEqual([expect.stringMatching(/^5: .* build.*a cd command/)]);
    }
  });

  test("in the front matter it declines every block, until workdir is set", () => {
    const text = `---\ncwd: ..\n---\n${FIRST}`;
    expect(commandsOf(text)).toEqual([]);
    expect(commandsOf(text, { workdir: ".." })).toEqual(["true"]);
  });

  test("the default folder changes nothing", () => {
    expect(commandsOf(`---\ncwd: .\n---\n${fence('sh {"cwd":"./"}', "true")}`)).toEqual(["true"]);
  });
});

describe("a last fence that is left open", () => {
  const problems = (text, options) => {
    const { errors, warnings } = planOf(FIRST + text, options);
    return [errors.length, warnings.length];
  };

  test("is a warning where it can hide no test", () => {
    expect(problems("```text\nmint\n")).toEqual([0, 1]);
    expect(problems("```text\nmint\n", EXAMPLES)).toEqual([0, 1]);
  });

  test("is an error where it would run, or holds a fence", () => {
    for (const text of ["```bash\nls\n", "```output\nls\n", "````text\n```bash\nls\n```\n"])
      expect(problems(text)[0]).toBe(1);
    expect(problems("```bash exec\nls\n", EXAMPLES)[0]).toBe(1);
  });

  test("runs as an example, unless it may have taken in prose", () => {
    expect(statesOf(`${FIRST}\`\`\`bash\nls\n`, EXAMPLES)).toEqual(["1 run", "5 run"]);
    expect(statesOf(`${FIRST}\`\`\`bash\nls\n\nThat is all.\n`, EXAMPLES)).toEqual(["1 run", "5 left"]);
  });
});

test("a class variable of Ruby marks no block and stays code, unless the block or a runner speaks to mdrun", () => {
  const [plain, marked] = ["ruby", "ruby name=a"].map((info) => fence(info, "@@cups = 0"));
  expect(statesOf(plain)).toEqual(["1 left"]);
  expect(commandsOf(plain, EXAMPLES)).toEqual(["@@cups = 0"]);
  expect([...commandsOf(marked), ...commandsOf(plain, { runners: { rb: "ruby" } })]).toEqual(["cups = 0", "cups = 0"]);
});

test("naming Ruby runs its sessions too", () => {
  expect(statesOf(fence("irb", ">> 1", "=> 1"), { languages: ["ruby"] })).toEqual(["1 run"]);
});
