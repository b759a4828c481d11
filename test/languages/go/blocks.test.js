import { describe, expect, test } from "vitest";
import { lacks } from "../../support/tools.js";
import { verdictsOf } from "./support.js";

const fragment = (why) => `held back (fragment): ${why}`;
const unknown = (name) => fragment(`it uses ${name}, which no block that ran defines`);

/** Every result in the rows must be checked, so that none passes unseen. */
async function expectVerdicts(rows, files) {
  const { given, report } = await verdictsOf(rows, files);
  expect(given).toEqual(rows);
  return report;
}

describe.skipIf(lacks("go"))("Go blocks", () => {
  test("share their names, and may declare them again", async () => {
    const report = await expectVerdicts([
      ["passed", "cups := 2", "type Tea struct{ Kind string }", "const hot = 90"],
      ["passed", "func (t Tea) String() string { return t.Kind }", "var shelf = []Tea{{Kind: `mint`}}"],
      ["passed", "spoons := 1", "defer fmt.Println(`put away`)"],
      ["passed", "cups += spoons", "fmt.Println(cups, shelf, hot) // 3 [mint] 90"],
      ["passed", "cups := fmt.Sprint(cups, `!`)", "cups := cups + `!`", "fmt.Println(cups) // 3!!"],
      ["passed", "type Tea struct{ Tea, hot int }", 'fmt.Printf("%T\\n", Tea{Tea: 1, hot: hot}) // main.Tea'],
      ["passed", "var count int"],
      [
        "passed",
        "func next() int { count++; return count }",
        "next()",
        "fmt.Println(map[int]int{hot: next()}) // map[90:2]",
      ],
      ["passed", "func init() { count = 7 }", "func main() {", "fmt.Println(next()) // 8", "}"],
      ["passed", "func main() {", "fmt.Println(next()) // 9", "}"],
      ["passed", "func len[T any](one T) T { return one }", "os := len(4)", "fmt.Println(os) // 4"],
      [fragment("its declarations use spoons, which is a variable of other statements"), "func stir() { spoons++ }"],
    ]);
    expect(report.results).toEqual({ checked: 7, unchecked: 0 });
    expect(report.steps[2].stdout).toBe("put away");
  });

  test("need no import of the standard library or the module, and no use of a name", async () => {
    const report = await expectVerdicts([
      ["passed", "fmt.Println(pot.Steep(1), kettle.Boil(), rand.Intn(1), utf8.RuneLen('a')) // 60 100 0 1"],
      ["passed", "import (", '\ttea "example.test/go-pot"', '\t. "strings"', '\t"sort"', ")"],
      ["passed", "fmt.Println(tea.Steep(1), ToUpper(`a`)) // 60 A"],
      ["passed", "pot := pot.New()", "path := `tea`"],
      ["passed", "fmt.Println(pot.Pour(), path) // 1 tea"],
      ["passed", "fmt.Println(pot.Steep(2), path.Base(`a/b`)) // 120 b"],
      [
        "passed",
        "var a, _ = 1, 2",
        "for i := 0; ; { break }",
        "for k, v := range `` {}",
        "if b := 1; true {} else if c := 2; true {}",
        "switch d := 1; e := any(1).(type) { default: }",
        "select { case f := <-make(chan int): default: g := 1 }",
        "func() { h := 1 }()",
        "len(`tea`); a + 1",
      ],
      ["passed", "package main", 'import "os"', "func main() {", "x := strings.ToUpper(`a`)", "}"],
    ]);
    expect(report.results).toEqual({ checked: 4, unchecked: 0 });
  });

  test("are held back if they are incomplete, and red if the module lacks what they use", async () => {
    await expectVerdicts([
      [unknown("ctx"), "kettle := pot.Steep(ctx)"],
      [unknown("kettle"), "kettle.Whistle()"],
      [unknown("user"), "fmt.Println(user.Name)"],
      [fragment("it does not parse: expected operand, found '...'"), "pot := pot.New(...)"],
      [unknown("pot"), "pot.Pour()"],
      [fragment("it does not parse: unexpected }"), "}", "func x() {"],
      [fragment("it imports example.test/cup, which is not installed"), 'import "example.test/cup"'],
      [fragment("it only shows the signature of Steep"), "func Steep(minutes int) int"],
      [fragment("it leaves out the end of a function"), "func brew() error {", "// ...", "}"],
      [fragment("it is the inside of a loop"), "if true { continue }"],
      [fragment("it embeds tea.txt, a file that the document does not give"), "//go:embed tea.txt", "var tea string"],
      ["passed", 'import _ "embed"', "//go:embed go.mod", "var text string", "fmt.Println(text[:6]) // module"],
      ["passed", "type Cup int", "func (Cup) Fill() {}"],
      [unknown("Empty"), "Cup(1).Empty()"],
      [fragment("it is an alternative to an earlier Fill"), "func (Cup) Fill() {}"],
      ["passed", 'import "example.test/go-pot"'],
      ["fails at pot.Brew(ctx)", "ctx.Done()", "pot.Brew(ctx)"],
      ["fails at pot.New().Spill(ctx)", "pot.New().Spill(ctx)"],
      ['fails at import "example.test/go-pot/lid"', 'import "example.test/go-pot/lid"'],
      ["fails at pot.Steep(`two`)", "", "pot.Steep(`two`)"],
    ]);
  });

  test("take a package's name for a variable if they call a method of the package", async () => {
    await expectVerdicts([
      [unknown("kettle"), "kettle.Fill()"],
      ["fails at kettle.Whistle()", "kettle.Whistle()"],
    ]);
  });

  test("fail at their own line, and keep only the blocks that need them from running", async () => {
    const report = await expectVerdicts([
      ["passed", "cups := []int{1}"],
      ["fails at lid := cups[1]", "lid := cups[1]"],
      ["an earlier block of its program did not get to its end", "fmt.Println(lid)"],
      ["passed", "fmt.Println(cups) // [1]"],
      ["passed", "kind, err := pot.Kind(`mint`)", "if err != nil {", "return nil, err", "}"],
      ["fails at return 0, err", "_, err := pot.Kind(``)", "if err != nil {", "return 0, err", "}"],
      ["fails at log.Fatal(`cold`)", "if true {", "log.Fatal(`cold`)", "}"],
      ["fails at panic(`spilt`)", "go func() {", "panic(`spilt`)", "}()", "time.Sleep(time.Minute)"],
      ["fails at os.Exit(3)", "package main", "func main() {", "os.Exit(3)", "}"],
      ["passed", "fmt.Println(1) // 1", "os.Exit(0)"],
      ["passed", "fmt.Println(2) // 2"],
    ]);
    expect(report.results).toEqual({ checked: 3, unchecked: 0 });
    expect(report.steps[6].stderr).toContain("cold");
  });

  test("are held back from what a reader would not run unasked", async () => {
    await expectVerdicts([
      [fragment("it serves until it is stopped"), "log.Fatal(http.ListenAndServe(`127.0.0.1:0`, nil))"],
      [fragment("it runs until it is stopped"), "for { time.Sleep(time.Second) }"],
      ["passed", "outer: for range `ab` { for { continue outer } }"],
      ["passed", "func clean() { exec.Command(`true`).Run() }"],
      ["held back (system): it starts another program", "clean()"],
      ["held back (system): it writes to /proc/mdrun-tea", "os.Remove(`/proc/mdrun-tea`)"],
      ["held back (publish): it connects to tea.invalid", "http.NewRequest(`GET`, `https://tea.invalid`, nil)"],
      ["passed", "http.NewRequest(`GET`, `http://localhost:1`, nil)", "flag.Int(`cups`, 1, ``)"],
      [fragment("it is an alternative to an earlier block: flag redefined: cups"), "flag.Int(`cups`, 2, ``)"],
      [fragment("it is a program that needs arguments"), "fmt.Println(os.Args[1])"],
      [
        fragment("it needs tea.csv, a file that the document does not give"),
        "if _, err := os.Open(`tea.csv`); err != nil { panic(err) }",
      ],
      ["fails at panic(err)", "if _, err := os.Open(`testdata/a.csv`); err != nil {", "panic(err)", "}"],
    ]);
  });
});
