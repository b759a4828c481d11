export const python = {
  tools: ["python3"],
  define: "cups = 2",
  print: "print(cups + 1)",
  fail: 'raise ValueError("too hot")',
  broken: "cups +* 1",
  result: (shown) => `cups + 1  # => ${shown}`,
  session: (shown) => [">>> cups + 1", shown],
  fragment: "kettle.boil()",
};
