import { expect, test } from "vitest";
import { fence } from "../../support/markdown.js";
import { project } from "../../support/project.js";

const EXAMPLES = ["--blocks", "examples", "doc.md"];

/** Each row is a line before `--update`, and after it. */
async function expectUpdate(status, rows, wrap = (lines) => fence("js", ...lines)) {
  const folder = project({ "doc.md": wrap(rows.map(([before]) => before)) });
  await folder.expect(status, ["--update", ...EXAMPLES]);
  expect(folder.read("doc.md")).toBe(wrap(rows.map(([before, after = before]) => after)));
  await folder.expect(status, EXAMPLES);
}

test("an author's words after a value stay, and printed words are replaced", () =>
  expectUpdate(0, [
    [`"mint"; // => 'assam' unless you chose another`, `"mint"; // => 'mint' unless you chose another`],
    ["[1]; // => [2], the first", "[1]; // => [ 1 ], the first"],
    ["new Set([1]); // => Set(1) { 2 } for now", "new Set([1]); // => Set(1) { 1 } for now"],
    ["4; // => 3 cups", "4; // => 4 cups"],
    ['console.log("4 cups"); // => 3 cups', 'console.log("4 cups"); // => 4 cups'],
    ['console.log("4 mugs"); // => 3 cups', 'console.log("4 mugs"); // => 4 mugs'],
    ['console.log("3 cups"); // => 3 cups'],
  ]));

test("a result stays red where its words would be lost", () =>
  expectUpdate(1, [
    ['console.log("many"); // => 3 cups at most'],
    ['console.log("4 mugs"); // => 3 cups (at most)'],
    ["({ a: 1 });\n// => {\n//   a: 2, // the count\n// }"],
  ]));

test("U+2028 and U+2029 are escaped in a string, and never written as they are", async () => {
  await expectUpdate(0, [
    [String.raw`"a\u2028b\u2029"; // => 'a'`, String.raw`"a\u2028b\u2029"; // => 'a\u2028b\u2029'`],
  ]);
  await expectUpdate(1, [[String.raw`console.log("a\u2028b"); // => a`]]);
});

test("results on one line are judged and corrected apart, also in a list", async () => {
  const inList = (lines) => `- Try:\n\n${fence("js", ...lines).replace(/^(?=.)/gm, "  ")}`;
  const rows = [
    ['"mint"; /* => "assam" */ "tea".length; // => 9', '"mint"; /* => "mint" */ "tea".length; // => 3'],
    ["1; /* 1 */ 22; /* 1 */ 333; // 1", "1; /* 1 */ 22; /* 22 */ 333; // 333"],
    ["const a = 1; /* 2 */ const a = 2;", "const a = 1; /* 1 */ const a = 2;"],
  ];
  await expectUpdate(0, rows, inList);
  await expectUpdate(1, [[String.raw`console.log("a\nb"); /* => c */ 1; // => 1`]]);
});

test("a session in a <pre> is corrected as HTML", () =>
  expectUpdate(
    0,
    [["&gt;&gt;&gt; int"], ["&lt;class 'str'&gt;", "&lt;class 'int'&gt;"]],
    (lines) => `<pre>\n${lines.join("\n")}\n</pre>\n`,
  ));
