import { expect, test } from "vitest";
import { fence } from "../support/markdown.js";
import { planOf } from "../support/plan.js";

function statementsOf(language, ...code) {
  const plan = planOf(fence(`${language} skip`, ...code), { blocks: "examples" });
  return plan.checksIfRun(plan.document.blocks[0]).map(({ result }) => result.statement);
}

test.each([
  ["js", ["const a = f(1, // one", "  2); // 3", "let b = 4;", "//=> 4"], ["a = f(1, 2)", "b = 4"]],
  ["python", ["x = 1", "f(x,  # one", "  'b')  # 3", "for y in z:", "    g(y)", "# => 4"], ["f(x, 'b')", "g(y)"]],
  ["bash", ["cd .", "echo a |", "  wc -l # => 1"], ["echo a |\n  wc -l"]],
  ["pycon", [">>> 1 + 1", "2"], ["1 + 1"]],
])("a result in %s knows its statement, also in a block that does not run", (language, code, statements) => {
  expect(statementsOf(language, ...code)).toEqual(statements);
});
