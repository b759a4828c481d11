export const js = {
  tools: [],
  define: "const cups = 2;",
  print: "console.log(cups + 1);",
  fail: 'throw new Error("too hot");',
  broken: "cups +* 1;",
  result: (shown) => `cups + 1; // => ${shown}`,
  session: (shown) => ["> cups + 1", shown],
  fragment: "kettle.boil();",
};

export const ts = {
  tools: [],
  define: "const cups: number = 2;",
  print: "console.log(cups + 1);",
  fail: 'throw new Error("too hot");',
  broken: "cups +* 1;",
  result: (shown) => `(cups as number) + 1; // => ${shown}`,
  fragment: "kettle.boil();",
};
