import { describe, expect, test } from "vitest";
import { fence, statuses } from "../../support/markdown.js";
import { commandsOf, planOf } from "../../support/plan.js";
import { project } from "../../support/project.js";

const examples = { blocks: "examples", scratch: true };
const filesOf = (text) =>
  planOf(text, examples).steps.flatMap(({ actions }) =>
    actions.flatMap(({ method }) => (method.kind === "write" ? `${method.appends ? ">>" : ">"} ${method.path}` : [])),
  );

describe("a file", () => {
  test.each([
    [fence('js title="src/a.js"', "1"), "> src/a.js"],
    [fence("js filename=a.js", "1"), "> a.js"],
    [fence("js:a.js", "1"), "> a.js"],
    [fence("js [a.js]", "1"), "> a.js"],
    [fence('{ .python title="a.py" }', "1"), "> a.py"],
    [fence("{code-block} yaml", ":caption: a.yml", "a: 1"), "> a.yml"],
    [fence("js", "// lib/a.js", "1"), "> lib/a.js"],
    [fence("sh", "#!/bin/sh", "# bin/go", "ls"), "> bin/go"],
    [`Now create a file called \`.env\`:\n\n${fence("", "A=1")}`, "> .env"],
    [`That was easy. Save this as **a.py**:\n\n${fence("python", "1")}`, "> a.py"],
    [`\`Makefile\`:\n\n${fence("make", "a:")}`, "> Makefile"],
    [`Add this line to \`.gitignore\`:\n\n${fence("text", "a")}`, ">> .gitignore"],
    [fence("js", 'import "a";') + fence("console", "$ node example.js --cups 2"), "> example.js"],
    [`${fence("python", "import a")}## Run it\n\n${fence("sh", "python main.py")}`, "> main.py"],
  ])("is named by %j", (text, file) => expect(filesOf(text)).toEqual([file]));

  test.each([
    fence('js title="Node.js"', "1"),
    fence('sh title="Terminal"', "ls"),
    fence('console title="a.sh"', "$ ls"),
    fence("js", "// Array.from", "1"),
    `${fence("python", "import a")}## Tests\n\n${fence("sh", "python main.py")}`,
    fence("diff title=a.js", "-1"),
    `This will create \`a.json\`:\n\n${fence("json", "{}")}`,
    `Create \`a.json\` by running:\n\n${fence("sh", "echo {} > a.json")}`,
    `Create \`a.js\`. Then try this:\n\n${fence("js", "1")}`,
    fence("js", 'import "a";') + fence("console", "$ node examples/a.js"),
  ])("is not named by %j", (text) => expect(filesOf(text)).toEqual([]));

  test("is written as it stands, and with a shebang can be run", async () => {
    const text =
      fence('sh write="a b/go"', "#!/bin/sh", "cat <<'E'", "@@a $x") +
      fence("text append='a b/go'", "E") +
      fence("console", "$ 'a b/go'", "\\x40@a $x (esc)");
    const p = project({ "doc.md": text });
    expect(statuses(await p.json("doc.md"))).toBe("passed passed passed");
    expect((await p.json("--coverage doc.md")).total.steps).toBe(1);
  });

  test("that is guessed replaces none of the user's", async () => {
    const p = project({
      "a.txt": "mine",
      "doc.md": fence("text title=a.txt", "x") + fence("text title=b.txt", "x") + fence("sh", "true"),
    });
    expect(statuses(await p.json("--blocks examples doc.md"))).toBe("skipped passed passed");
    expect([p.read("a.txt"), p.read("b.txt")]).toEqual(["mine", "x\n"]);
  });

  test("that cat shows is written only if it is missing and nothing should have made it", async () => {
    const shown = (name) => [`$ cat ${name}`, "shown"];
    const text =
      fence("console", ...shown("new.txt"), "$ wc -l < new.txt", "[..]1") +
      fence("console", ...shown("old.txt")) +
      fence("console", "$ echo made.txt", ...shown("made.txt"));
    const report = await project({ "package.json": {}, "old.txt": "other", "README.md": text }).json("try");
    expect([statuses(report), report.results]).toEqual(["passed failed failed", { checked: 3, unchecked: 1 }]);
  });
});

describe("a fence is the output of the block before it", () => {
  const stateOf = (text) => planOf(text, examples).entries.at(-1).state;
  const prints = fence("js", "console.log(1)");

  test.each([
    prints + fence("", "1"),
    `${prints}This prints:\n\n${fence("json", "1")}`,
    `${fence("sh", "ls")}You should see:\n\n${fence("console", "a")}`,
    `${prints}For example, this prints:\n\n${fence("", "1")}`,
    `${prints}**Output:**\n\n${fence("bash", "1")}`,
    `${prints}### Output\n\n${fence("text", "1")}`,
    `${prints}<details><summary>Output</summary>\n\n${fence("", "1")}`,
  ])("in %j", (text) => expect(stateOf(text)).toBe("checked"));

  test.each([
    fence("js", "1") + fence("", "1"),
    fence("sh", "mkdir a > log") + fence("json", "{}"),
    fence("sh", "ls") + fence("", "npm test"),
    fence("sh", "npm i") + fence("", "added 1 package"),
    `${prints}The options are:\n\n${fence("json", "{}")}`,
    `${prints}It prints something like:\n\n${fence("", "2")}`,
    `${prints}It prints, for example:\n\n${fence("", "2")}`,
    fence("sh", "npm run bench") + fence("", "tea x 1,234 ops/sec"),
    `${prints}Yields:\n\n${fence("js", "{a: 1}")}`,
    `${prints}## Next\n\nIt prints:\n\n${fence("", "2")}`,
  ])("but not in %j", (text) => expect(stateOf(text)).toBe("left"));

  test.each([`To format the output:\n\n${fence("sh", "tea -f")}`, `Output:\n\n${fence("sh", "sort a")}`])(
    "and commands still run in %j",
    (text) => expect(stateOf(prints + text)).toBe("run"),
  );
});

test.each([
  [fence("js", "$ node -v"), ["node -v"]],
  [fence("text", "> npm test"), ["npm test"]],
  [fence("text", "> To be or not"), []],
  [fence("text", "% Total received"), []],
  [fence("php", "$ = 1;"), []],
  [fence("sh", "# one", "$ ls", "# two", "$ pwd"), ["ls", "pwd"]],
  [fence("sh", "Run:", "$ ls"), ["ls"]],
])("%j has the commands %j", (text, commands) => expect(commandsOf(text, examples)).toEqual(commands));

test("comments in a transcript that starts with one are not taken for output", async () => {
  const text =
    fence("console", "# one", "$ echo a", "a", "# two", "$ true") +
    fence("console", "// one", "$ echo a", "", "// two", "a");
  expect(statuses(await project({ "doc.md": text }).json("--blocks examples doc.md"))).toBe("passed passed");
});

test("output may be laid out for the reader: JSON that is guessed, and a gap under a command", async () => {
  const json = (label, cups) => fence("sh", `echo '{"cups":2}'`) + fence(label, "{", `  "cups": ${cups}`, "}");
  const gap = (label, word) => fence(label, "$ echo a", "", word);
  const gaps = gap("console", "a") + gap("console", "b") + gap("console exact", "a");
  const p = project({ "doc.md": json("json", 2) + json("json", 3) + json("output", 2) + gaps });
  expect(statuses(await p.json("--blocks examples doc.md"))).toBe("passed failed failed passed failed failed");
});

test("a command that is shown with its error message need not show its status", async () => {
  const shown = (text) => fence("console", `$ echo ${text}; false`, text);
  const p = project({ "doc.md": shown("error: no tea") + shown("0 errors") });
  expect(statuses(await p.json("--blocks examples doc.md"))).toBe("passed failed");
  expect(statuses(await p.json("doc.md"))).toBe("failed failed");
});

test("a dry run names the guess, and a run counts what it held back and what it checked", async () => {
  const p = project({
    "package.json": {},
    "README.md": fence("console", "$ npm i tea", "added", "$ echo a", "a") + fence("text title=a.txt", "a"),
  });
  const { stdout } = await p.expect(0, "try --dry-run");
  expect(stdout).toMatch(/README.md:1 console \[transcript\]\n.*│ echo a\n.*README.md:2 .*held back \(install\)/);
  expect(stdout).toContain("README.md:8 text is written [file named on its fence]");
  expect((await p.expect(0, "try")).stdout).toMatch(
    /README.md:2 held back[^]*Held back: 1 install\..*\n Shown results: 1 checked, 1 not checked/,
  );
});

test("the HTML report shows transcripts that have no fence", async () => {
  const p = project({ "doc.md": fence("sh", "true") + "Type:\n\n    $ echo a\n\n<pre>$ echo b</pre>\n" });
  const { stdout } = await p.expect(0, "--report html doc.md");
  expect(stdout).toMatch(/echo a<\/pre><small>not run: it is unmarked, indented[^]*echo b<\/pre><small>not run/);
});

test("the HTML report says what became of each block", async () => {
  const text =
    fence("sh", "echo a") +
    fence("", "a") +
    fence("sh", "sudo ls") +
    fence("yaml", "a: 1") +
    "!!! note\n\n    ```perl\n    1\n    ```\n";
  const { stdout } = await project({ "doc.md": text }).expect(0, "--blocks examples --report html doc.md");
  for (const state of [
    "✓ passed",
    "expected output of",
    "held back (system)",
    "not run: it is data",
    "not run: it is unmarked, in an admonition",
  ])
    expect(stdout).toContain(state);
});
