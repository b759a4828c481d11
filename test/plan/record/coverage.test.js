import { expect, test } from "vitest";
import { coverageOf } from "../../../src/plan/record/coverage.ts";
import { fence } from "../../support/markdown.js";
import { planOf } from "../../support/plan.js";
import { project } from "../../support/project.js";

const EXAMPLES = { blocks: "examples" };

/** What coverage says of the last block: "covered", "not covered", or "left out". */
function coverageOfLast(blocks, files = {}, evidence = undefined) {
  const path = project({ "doc.md": "", ...files }).path("doc.md");
  const [before, after] = [blocks.slice(0, -1), blocks].map((some) =>
    coverageOf(planOf(some.join(""), { ...EXAMPLES, path }), evidence),
  );
  if (after.steps === before.steps) return "left out";
  return after.covered > before.covered ? "covered" : "not covered";
}

test.each([
  ["covered", fence("js", "1; //=> 1")],
  ["covered", fence("text same-as=a.txt", "a")],
  ["not covered", fence("js", "client.a(); //=> 1")],
  ["not covered", fence("js", "const a = require('not-installed'); //=> 1")],
  ["not covered", fence("js", "Math.random(); //=> a number below 1")],
  ["not covered", fence("js", "function f() {}", "//=> 1")],
  ["not covered", fence("console", "$ npm install tea", "added 1 package")],
  ["left out", fence("bash", "npm install tea")],
  ["left out", fence("js skip", "1; //=> 1")],
])("%s: %j", (expected, block) => expect(coverageOfLast([block])).toBe(expected));

test.each([
  [{ "index.js": "exports.boil = () => 1;" }],
  [
    {
      "index.js": "module.exports = { ...require('./b') };",
      "b.js": "function b() {}\nb.boil = 1;\nmodule.exports = b;",
    },
  ],
  [{ "e.mjs": "export * from './b.mjs';", "b.mjs": "export function boil() {}" }, { ".": { import: "./e.mjs" } }],
])("a package's exports are read from its text: %j", (files, exports) => {
  const all = { ...files, "package.json": { name: "the-kettle", exports } };
  const last = (...codes) =>
    coverageOfLast(
      codes.map((code) => fence("js", code)),
      all,
    );
  expect([last("boil(); //=> 1"), last("theKettle.boil(); //=> 1")]).toEqual(["covered", "covered"]);
  expect([last("pour(); //=> 1"), last("const a = pour();", "a; //=> 1")]).toEqual(["not covered", "not covered"]);
});

test("evidence wins over the guess", () => {
  const files = { "package.json": { name: "kettle" } };
  expect(coverageOfLast([fence("js", "pour(); //=> 1")], files, () => true)).toBe("covered");
  const isKnown = (item) => item.kind !== "result";
  expect(coverageOfLast([fence("js", "1; //=> 2")], files, isKnown)).toBe("not covered");
});
