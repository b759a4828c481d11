export const ruby = {
  tools: ["ruby"],
  define: "cups = 2",
  print: "puts cups + 1",
  fail: 'raise "too hot"',
  broken: "cups +* 1",
  result: (shown) => `cups + 1 # => ${shown}`,
  session: (shown) => [">> cups + 1", `=> ${shown}`],
  fragment: "kettle.boil",
};
