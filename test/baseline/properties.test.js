import fc from "fast-check";
import { expect, test } from "vitest";
import { fitsPattern, patternOf } from "../../src/baseline/samples.ts";
import { fence } from "../support/markdown.js";
import { project } from "../support/project.js";
import { holds, textOf } from "../support/property.js";

/** Each makes a block about the file `vN`. Of a result that it shows, `shown` is the text. */
const SHAPES = {
  result: (n, shown) => fence("js", `read(${n}); //=> '${shown}'`),
  "two results": (n, shown) => fence("js", "1 + 1; //=> 2", `read(${n}); // '${shown}'`),
  "node session": (n, shown) => fence("js", `> read(${n})`, `'${shown}'`),
  transcript: (n, shown) => fence("console", "$ true", `$ cat v${n}`, shown),
  "output block": (n, shown) => fence("sh", `cat v${n}`) + fence("output", shown),
  "shell result": (n, shown) => fence("sh", `cat v${n} # => ${shown}`),
  script: (n, shown) => fence("js", `require("assert").equal(read(${n}), "${shown}");`),
  commands: (n, shown) => fence("sh", "true", `grep -qx ${shown} v${n}`),
};
const example = fc.record({ shape: fc.constantFrom(...Object.keys(SHAPES)), works: fc.boolean() });

function generate(seed) {
  const examples = fc.sample(example, { seed, numRuns: 24 }).map((one, n) => ({ ...one, n }));
  const p = project({
    "package.json": { name: "pot", main: "index.js" },
    "index.js": 'exports.read = (n) => require("fs").readFileSync(`v${n}`, "utf8").trim();',
    ...Object.fromEntries(examples.map(({ n }) => [`v${n}`, "mint\n"])),
  });
  /** Gives the lines that each example takes. */
  const write = (order, shownBy = ({ works }) => (works ? "mint" : "sage"), prose = "Example") => {
    let text = "";
    const spans = order.map((one) => {
      const start = text.split("\n").length;
      text += `## ${prose} ${one.n}\n\n${SHAPES[one.shape](one.n, shownBy(one))}`;
      return { ...one, start, end: text.split("\n").length - 1 };
    });
    p.write("README.md", text);
    return spans;
  };
  const redAmong = async (spans) => {
    const { steps } = await p.json("try");
    const lines = steps.flatMap(({ failure }) => failure?.line ?? []);
    return lines.map((line) => spans.find(({ start, end }) => start <= line && line <= end)?.n);
  };
  return { p, examples, write, redAmong };
}

test.each([1, 2])(
  "document %i is green once accepted, red where it is broken, and the same when moved",
  async (seed) => {
    const { p, examples, write, redAmong } = generate(seed);
    const working = examples.filter(({ works }) => works).map(({ n }) => n);
    expect(await redAmong(write(examples))).toHaveLength(examples.length - working.length);
    await p.expect(0, "try --accept");
    const accepted = p.read("mdproof.baseline");
    const verdicts = async () =>
      (await p.json("try")).steps.map(({ step, status }) => `${step.command} ${status}`).sort();
    const before = await verdicts();
    expect(before.join()).not.toContain(" failed");

    const [shuffled] = fc.sample(fc.shuffledSubarray(examples, { minLength: examples.length }), { seed, numRuns: 1 });
    const spans = write(shuffled, undefined, "Some more words\n\nabove number");
    expect(await verdicts()).toEqual(before);
    await p.expect(0, "try --accept");
    expect(p.read("mdproof.baseline")).toBe(accepted);

    // Every other one, so that a neighbour which is falsely red shows too.
    for (const half of [0, 1]) {
      const chosen = working.filter((_, index) => index % 2 === half);
      const falsified = write(examples, ({ n, works }) =>
        chosen.includes(n) ? "assam" : ["sage", "mint"][Number(works)],
      );
      expect(await redAmong(falsified)).toEqual(chosen);
    }
    write(shuffled, undefined, "Some more words\n\nabove number");
    for (const n of working) p.write(`v${n}`, "assam\n");
    expect((await redAmong(spans)).sort((a, b) => a - b)).toEqual(working);
  },
);

test("a pattern fits each text that it was made from", () => {
  const text = textOf(["tea", "1", "7", " ", "\n", '"', "[", "]", ".", "=", ","]);
  holds(
    fc.property(fc.array(text, { minLength: 1, maxLength: 3 }), (texts) => {
      const pattern = patternOf(texts);
      expect(
        texts.filter((one) => !fitsPattern(pattern, one)),
        pattern,
      ).toEqual([]);
    }),
    2000,
  );
});
