/**
 * The same few things, said in each language of the table. A language without its entry here fails the contract.
 * `tools` must be installed, and `print` prints 3 after `define`.
 */
export const SAMPLES = {
  js: {
    tools: [],
    define: "const cups = 2;",
    print: "console.log(cups + 1);",
    fail: 'throw new Error("too hot");',
    broken: "cups +* 1;",
    result: (shown) => `cups + 1; // => ${shown}`,
    session: (shown) => ["> cups + 1", shown],
    fragment: "kettle.boil();",
  },
  ts: {
    tools: [],
    define: "const cups: number = 2;",
    print: "console.log(cups + 1);",
    fail: 'throw new Error("too hot");',
    broken: "cups +* 1;",
    result: (shown) => `(cups as number) + 1; // => ${shown}`,
    fragment: "kettle.boil();",
  },
  python: {
    tools: ["python3"],
    define: "cups = 2",
    print: "print(cups + 1)",
    fail: 'raise ValueError("too hot")',
    broken: "cups +* 1",
    result: (shown) => `cups + 1  # => ${shown}`,
    session: (shown) => [">>> cups + 1", shown],
    fragment: "kettle.boil()",
  },
  d: {
    tools: ["dub", "ldc2"],
    define: "import core.stdc.stdio; int cups = 2;",
    print: 'printf("%d\\n", cups + 1);',
    fail: 'if (cups) throw new Exception("too hot");',
    broken: "cups +* ;",
  },
};
