export const d = {
  tools: ["dub", "ldc2"],
  define: "import core.stdc.stdio; int cups = 2;",
  print: 'printf("%d\\n", cups + 1);',
  fail: 'if (cups) throw new Exception("too hot");',
  broken: "cups +* ;",
};
