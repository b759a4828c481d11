import { describe, expect, test } from "vitest";
import { claimsIn } from "../../../src/languages/go/claims.ts";
import { asWritten } from "../../../src/model/results.ts";
import { lacks } from "../../support/tools.js";
import { block, goProject, verdictsOf } from "./support.js";

test.each([
  ["fmt.Println(d) // 1h30m0s", ["print 1h30m0s"]],
  ["fmt.Println(m) // prints map[a:1]", ["print map[a:1]"]],
  ['fmt.Println("Total:", n) // Total: 3 cups', ["print Total: 3 cups"]],
  ['plural(2, "cup") // cups\nplural(2, s) // 2 cups\nn := size() // 2 cups', ["value? cups", "value? 2 cups"]],
  ["fmt.Println(n) // show the total", ["print? show the total"]],
  ["fmt.Println(\n\tn,\n) // 3", ["print 3"]],
  ["fmt.Println(n)\n// now pour", []],
  ["fmt.Println(d)\n// Outputs: 1h30m0s", ["print 1h30m0s"]],
  ["n := steep() // 3\n// => 4", ["value 4"]],
  ["steep() // for a while", []],
  ['url := "http://a // 3"\ntext := `\n// => 3\n`', []],
  ["const (\n\tA = iota // 0\n)\ntype T struct {\n\tA int // 1\n}\nx := []int{\n\t1, // 1\n}", []],
  ["// Input: leaves\n// Output: tea\nfunc brew() {}", []],
  ["pour()\n\n// Output:\n// a\n//\n// b\n//", ["output a\n\nb"]],
  ["pour() // Output: a\n// and again\npour()", ["output a"]],
  ["pour()\n/* Unordered output:\n a\n b */", ["unordered output a\nb"]],
])("the results in %j", (code, expected) => {
  const claims = claimsIn(code.split("\n").map((text, row) => ({ text, line: row + 1 })));
  expect(
    claims.map(({ about, mayBeProse, result }) => `${about}${mayBeProse ? "?" : ""} ${asWritten(result)}`),
  ).toEqual(expected);
});

const EXAMPLES = [
  ["fmt.Println(1)", "fmt.Println(2)", "// Output:", "// 1", "// 2"],
  ["fmt.Println(1)", "fmt.Println(2)", "// Output: 2"],
  ["fmt.Println(1)", "fmt.Println(2)", "// Output:", "// 2", "// 1"],
  ["fmt.Println(1)", "fmt.Println(2)", "// Unordered output:", "// 2", "// 1"],
  ["fmt.Println(1)", "fmt.Println(1)", "// Unordered output: 1"],
  ["defer fmt.Println(2)", "fmt.Println(1)", "// output: 1", "// 2"],
  ["defer fmt.Println(2)", "fmt.Println(1)", "// Output: 1"],
  ["for _, n := range []int{1, 2} {", "fmt.Print(n)", "}", "", "// Output: 12"],
  ["println(`aside`)", 'fmt.Print("\\n a\\n\\n")', "// Output: a"],
  ["_ = fmt.Sprint(1)", "// Output:"],
  ["fmt.Println(1)", "// Output:"],
  ["_ = fmt.Sprint(1)", "// Output: 1"],
  ["fmt.Println(`1`)", '// Output: "1"'],
  ["fmt.Println(`a`)", "fmt.Println(`b`)", "// Output: a b"],
  ["fmt.Println(`a`)", "/* Output: a */"],
];

describe.skipIf(lacks("go"))("Go's results", () => {
  test("an output comment has the verdict that go test gives it, in statements and in an example", async () => {
    const functions = EXAMPLES.map((code, at) => `func Example_n${at}() {\n${code.join("\n")}\n}`);
    const folder = goProject({
      "README.md": [...EXAMPLES.map((code) => block(...code)), ...functions.map((code) => block(code))].join(""),
      "pot_test.go": `package pot\n\nimport "fmt"\n\n${functions.join("\n\n")}\n`,
    });
    const { stdout } = await folder.go("test", "-v", "-vet=off", ".");
    const judged = [...stdout.matchAll(/^--- (PASS|FAIL)/gm)].map(([, word]) => word === "PASS");
    expect(new Set(judged).size).toBe(2);
    const { steps } = await folder.report("--lang go README.md");
    const named = (passes, at) => `${EXAMPLES[at % EXAMPLES.length]}: ${passes}`;
    expect(steps.map(({ status }) => status === "passed").map(named)).toEqual([...judged, ...judged].map(named));
    expect(steps.map(({ assertions }) => assertions.length)).toEqual(steps.map(() => 1));
  });

  const SHOWN = [
    ["fmt.Println(pot.Steep(1) * int(time.Second) == 0, time.Minute) // false @", "1m0s", "2m0s"],
    ["for _, n := range []int{3, 3} {\nfmt.Println(n) // @\n}", "3", "4"],
    ["fmt.Println(1)\n// Output: 1\nfmt.Println(2)\n// Output: @\nfmt.Println(3)", "2", "5"],
    ["fmt.Println(1)\nfmt.Println(2) // Output: @\nfmt.Println(3)", "2", "5"],
    ["func main() {\nfmt.Println(1)\n}\n\n// Output:\n// @", "1", "2"],
    ['fmt.Println("pour the", "tea") // pour the @', "tea", "milk"],
    ['pot.Kind("mint") // mint @', "tea", "leaves"],
    ['strings.TrimSpace("tea") // @', "tea", "teas"],
    ["pot.Steep(1) // @", "60", "61"],
    ["n := pot.Steep(1) // => @", "60", "61"],
    ["kind, err := pot.Kind(`mint`) // @", '"mint tea"', '"sage tea"'],
    ["pot.New().Cups // @", "2", "3"],
    ["strings.Fields(`a b`) // => @", "[a b]", "[a c]"],
  ];
  const textWith = (at) => SHOWN.map((row) => block(row[0].replace("@", row[at]))).join("");

  test("are red where they are wrong, and --update corrects them", async () => {
    const folder = goProject({ "README.md": textWith(2) });
    const { steps } = await folder.report();
    const lines = textWith(2).split("\n");
    expect(steps.map(({ failure }) => lines[failure?.line - 1])).toEqual(
      SHOWN.map(([code, , wrong]) => /.*@/.exec(code)[0].replace("@", wrong)),
    );
    await folder.ends(0, "try --update README.md");
    expect(folder.read("README.md").replaceAll("// => ", "// ")).toBe(textWith(1).replaceAll("// => ", "// "));
    expect(await folder.report()).toMatchObject({ status: "passed", results: { checked: 14, unchecked: 0 } });
  });

  test("may have a remark, or spell a value as Go's source does", async () => {
    const { given, report } = await verdictsOf(
      [
        'strings.Fields(`a b`) // ["a", "b"]',
        'strings.Fields(`a b`) // => []string{"a", "b"}',
        'pot.Kind(`mint`) // => "mint tea", nil',
        'time.Minute // "1m0s"',
        "len(`tea`) // 3 letters",
        "fmt.Println(3) // 3 cups",
        "fmt.Println(time.Hour) // 1h0m0s (a long brew)",
        "float64(2) // 2.0",
        "rune(97) // 'a'",
      ].map((code) => ["passed", code]),
    );
    expect(given.map(([verdict]) => verdict)).toEqual(Array(9).fill("passed"));
    expect(report.results).toEqual({ checked: 9, unchecked: 0 });
  });

  test("are not checked where a difference would prove nothing", async () => {
    const rows = [
      ["passed", "fmt.Println(1) // show the total"],
      ["passed", "fmt.Println(1) // n = 1"],
      ["passed", "pot.New() // => a pot"],
      ["passed", "log.Println(1)", "// Output: 2009/11/10 23:00:00 1"],
      ["passed", "func never() {", "fmt.Println(1)", "// Output: 2", "}"],
    ];
    const { given, report } = await verdictsOf(rows);
    expect(given).toEqual(rows);
    expect(report.results).toEqual({ checked: 0, unchecked: 5 });
  });
});
