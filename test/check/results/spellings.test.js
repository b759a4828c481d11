import { describe, expect, test } from "vitest";
import { fence, statuses } from "../../support/markdown.js";
import { warningsOf } from "../../support/plan.js";
import { project } from "../../support/project.js";

const EXAMPLES = ["--blocks", "examples", "doc.md"];

/** What becomes of the one result in each block. */
async function verdictsOf(language, blocks) {
  const { steps } = await project({ "doc.md": blocks.map((code) => fence(language, code)).join("") }).json(EXAMPLES);
  return steps.map(({ status, assertions, warnings }, index) => {
    if (assertions) return [blocks[index], assertions[0].matched && status === "passed" ? "true" : "false"];
    return [blocks[index], warnings ? "unchecked" : `no result, ${status}`];
  });
}

const all = (blocks, verdict) => blocks.map((code) => [code, verdict]);

// «right|wrong»
const SCRIPT = [
  "Math.round(2.4); // «2|3» (rounded)",
  "1 < 2; // «true|false», as one is less",
  "[1].length; // «1|2» // it's one",
  "1 < 2; // => «true|false».",
  "1 + 1; // ==> «2|3»",
  "1 + 1; // --> «2|3»",
  "({ a: 1, b: 2 });\n// => returns { b: 2, a: «1|2» }",
  "1 < 2; // => returns «true|false»",
  "Promise.resolve(1); // => resolves to «1|2»",
  'Promise.resolve("a"); //=> Promise.resolve("«a|b»")',
  'Promise.resolve({ a: "b" }); //=> Promise { { a: "«b|c»" } }',
  "Promise.resolve(1); //=> Promise<«1|2»>",
  "1; //=> «1|Promise.resolve(1)»",
  'Promise.reject(new Error("hot")); //=> Promise.reject(new Error("«hot|cold»"))',
  "Promise.resolve(1); // resolves to «1|2»",
  'console.log("tea"); // => prints «tea|sea»',
  'console.log("Result:", 3); // => Result: «3|4»',
  "new Map([['a', new Set([1])]]); //=> Map { 'a' => Set { «1|2» } }",
  "new Set([1]); //=> Set(«1|2») { 1 }",
  "new Uint8Array([1]); //=> Uint8Array [«1|2»]",
  "({ a: [1] }); //=> Object { a: Array [«1|2»] }",
  "({ f() {}, n: 1 }); //=> { f: [Function], n: «1|2» }",
  "({ f() {} }); //=> { f: [Function: «f|g»] }",
  "'Set(1) {'; //=> '«Set(1) {|Set {»'",
  "[1, 2, 3].forEach((n) => console.log(n));\n// 1\n// 2\n// «3|4»",
  "for (const n of [1, 2]) {\n  console.log(`cup ${n}`);\n}\n\n// Output:\n// cup 1\n// cup «2|3»",
  "console.log('a');\nconsole.log('b');\n/* Output:\n * a\n * «b|c»\n */",
  "['a', 'b'].forEach((n) => console.log(n));\n// Prints:\n// 'a'\n// '«b|c»'",
  "console.log({ a: 1 });\n// Output:\n// {\n//   a: «1|2»\n// }\n// And so on.",
  '"the green tea"; // => the «green|black» tea',
];
const THROWING = [
  'throw new RangeError("too hot"); // => RangeError: too «hot|cold»',
  '"a".repeat(-1); // «RangeError|TypeError» "Invalid count"',
  '"a".repeat(-1); // RangeError - Invalid «count|size»',
  '"a".repeat(-1); // will throw a «RangeError|TypeError»!',
  '"a".repeat(-1);\n// Uncaught «RangeError|TypeError»',
  '"a".repeat(-1); // => RangeError: "Invalid count value: «-1|1»"',
];
const PYTHON = [
  "print(1 + 2)\n#> «3|4»",
  "for n in 'ab':\n    print(n)\n#> a\n#> «b|c»",
  "round(2.4)  # «2|3» (rounded)",
  "for n in 'ab':\n    print(n, 1)\n# Output:\n# a 1\n# b «1|2»",
  "object()  # => <«object|thing» object at 0x7f01>",
];

describe.each([
  ["js", [...SCRIPT, ...THROWING]],
  ["python", [...PYTHON, 'raise ValueError("hot")  # => ValueError: «hot|cold»']],
])("the usual spellings in %s", (language, templates) => {
  const [right, wrong] = ["$1", "$2"].map((side) => templates.map((code) => code.replace(/«(.*?)\|(.*?)»/g, side)));

  test("are true when right, and false when wrong", async () => {
    expect(await verdictsOf(language, [...right, ...wrong])).toEqual([...all(right, "true"), ...all(wrong, "false")]);
  });

  test("are mended by --update, which keeps the words around them", async () => {
    const folder = project({ "doc.md": wrong.map((code) => fence(language, code)).join("") });
    await folder.expect(0, ["--update", ...EXAMPLES]);
    expect((await folder.json(EXAMPLES)).results).toEqual({ checked: wrong.length, unchecked: 0 });
    const words = (text) => text.match(/\(rounded\)|returns|resolves to|prints|Result:|Output:|#>|And so on/g);
    expect(words(folder.read("doc.md"))).toEqual(words(wrong.join("\n")));
  });
});

test("the values of a loop may be parted by then", async () => {
  const [right, wrong] = ["b", "c"].map((last) => `for (const tea of ["a", "b"]) {\n  tea; // "a", then "${last}"\n}`);
  expect(await verdictsOf("js", [right, wrong])).toEqual([...all([right], "true"), ...all([wrong], "false")]);
});

test("a description is not checked, and hides no value that changed or is lost", async () => {
  const described = [
    "4; // => a whole number from 1 to 6",
    "4; // => 1 to 6",
    "console.log(4); // => 1 or 2",
    "0.2; // => e.g. 0.42",
    "1 / 3; // => ~0.33",
    "[1, 2]; // => array of 2 numbers",
    "false; // => true if it is hot",
  ];
  const wrong = [
    "console.log('other'); // => a mint tea",
    "undefined; // => a number from 1 to 6",
    "'one mint tea'; // => a mint tea",
    "4; // => 3 cups",
  ];
  const prose = [
    "4; // 1 - open the lid",
    "4; // 2.",
    "4; // 2 more would not fit",
    "4; // throws if it is hot",
    "4; // > 5",
  ];
  expect(await verdictsOf("js", [...described, ...wrong, ...prose])).toEqual([
    ...all(described, "unchecked"),
    ...all(wrong, "false"),
    ...all(prose, "no result, passed"),
  ]);
});

test("a session's text after a blank line gets a warning, and its comments none", () => {
  const text = fence("pycon exec", ">>> print(1)", "1", "", "# Then:", ">>> print(2)", "2", "", "mint", "sage");
  expect(warningsOf(text)).toEqual([expect.stringMatching(/^9: .*<BLANKLINE>/)]);
});

test("a call that is written as a signature is a fragment, and real optional parameters run", async () => {
  const real =
    "const f = (a?: 1, { b }: { b?: 2 } = {}) => a; class A { c?: 1; m?(d?: 1): void; constructor(public e?: 1) {} }\ntype T = [g?: 1];";
  const blocks = ["Math.max(1, amount?);", "new Map(entries?);", "Math.max(amount: number);", real];
  const report = await project({
    "doc.md": blocks.map((code) => fence("ts", code)).join(""),
    "package.json": { name: "tea" },
  }).json(EXAMPLES);
  expect(statuses(report)).toBe("skipped skipped skipped passed");
});

test.each([
  ["js", `const tea = "x"${".trim()".repeat(8000)}; // => 'x'`],
  ["ts", `${"[".repeat(8000)}${"]".repeat(8000)}; // => 1`],
  ["python", `${"[".repeat(8000)}${"]".repeat(8000)}  # => 1`],
  ["bash", `${"if true; then ".repeat(8000)}true${"; fi".repeat(8000)} # => 1`],
])("a very deep block of %s leaves the others their verdicts", async (language, code) => {
  const report = await project({ "doc.md": fence("bash", "true") + fence(language, code) }).json(EXAMPLES);
  expect([report.errors, report.steps[0].status, report.steps.length]).toEqual([undefined, "passed", 2]);
});
