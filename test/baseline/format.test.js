import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatBaseline, KINDS, parseBaseline, STATES } from "../../src/baseline/format.ts";
import { fence } from "../support/markdown.js";
import { project } from "../support/project.js";
import { holds } from "../support/property.js";

/** They stand for what users have stored. Never make them anew: each later release must pass with these bytes. */
const stored = (name) => fs.readFileSync(new URL(`version-1/${name}`, import.meta.url), "utf8");
const STORED = () => ({
  "package.json": { name: "pot", main: "index.js", scripts: { pour: "true" } },
  "index.js": "exports.twice = (n) => n * 2;",
  "README.md": stored("readme.txt"),
  "mdproof.baseline": stored("mdproof.baseline"),
});

test("a baseline of version 1 still gives each example its entry", async () => {
  const p = project(STORED());
  const report = await p.json("try");
  expect(report).toMatchObject({ status: "passed", baseline: { known: 7, unguarded: 0 } });
  expect([report, ...report.steps].flatMap(({ warnings = [] }) => warnings)).toEqual([]);
  expect((await p.expect(0, "try --accept")).stdout).toContain("is up to date");
});

test.each([
  ["CRLF and a byte-order mark", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  [
    "tabs, trailing spaces and no last line",
    (text) =>
      text
        .replace(/^(\w+) +/gm, "$1\t")
        .replaceAll("\n", " \n")
        .replace(/# End[^]*/, ""),
  ],
])("it opens with %s", async (_, save) => {
  const p = project({ ...STORED(), "mdproof.baseline": save(stored("mdproof.baseline")) });
  expect((await p.json("try")).baseline).toMatchObject({ known: 7, unguarded: 0 });
});

test.each([
  ["a later version", (text) => text.replace("baseline 1", "baseline 2"), /:1: this baseline has version 2.*upgrade/],
  ["no version", () => "", /:1: a baseline starts with/],
  ["a misspelt state", (text) => text.replace("[README.md]\nworks", "[README.md]\nwroks"), /:5: this line is no entry/],
  ["a merge's marker", (text) => text.replace("[README.md]", "<<<<<<< HEAD\n$&"), /:4: a merge left this marker/],
  ["an entry before any document", (text) => text.replace("[README.md]", ""), /:5: this entry belongs to no document/],
])("%s is an error at its line, and --accept leaves the file", async (_, spoil, message) => {
  const text = spoil(stored("mdproof.baseline"));
  const p = project({ "README.md": fence("sh", "touch ran"), "mdproof.baseline": text });
  expect((await p.expect(1, "--accept README.md")).stdout).toMatch(message);
  expect([p.has("ran"), p.read("mdproof.baseline")]).toEqual([false, text]);
});

test("any entries come back as they went in, a line each", () => {
  const text = fc.string({
    unit: fc.oneof(fc.constantFrom(...'"\\[]# \n\r\u2028\0'), fc.string({ unit: "grapheme" })),
    maxLength: 6,
  });
  const entry = fc.record({
    state: fc.constantFrom(...STATES),
    kind: fc.constantFrom(...KINDS),
    id: fc.constantFrom("0123456789ab", "0123456789ab-1", "0123456789ab-a1b2c3-12"),
    label: text,
    value: fc.option(text, { nil: undefined }),
  });
  holds(
    fc.property(text.filter(Boolean), entry, (name, one) => {
      const lines = formatBaseline(new Map([[name, [one]]])).split(/[\r\n\u2028\u2029]/);
      expect(lines).toHaveLength(8);
      expect([...parseBaseline(lines, "file")]).toEqual([[name, [{ ...one }]]]);
    }),
  );
});
