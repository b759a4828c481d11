import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { run } from "../../src/index.ts";
import { toBytes } from "../../src/model/text.ts";
import { fence } from "../support/markdown.js";
import { project } from "../support/project.js";
import { holds, textOf } from "../support/property.js";

const PIECES = [
  "\n",
  "\n",
  "\n",
  "a",
  " ",
  "\t",
  "\r",
  "$ ",
  "> ",
  "@@",
  "```",
  "````",
  "~~~",
  "[..]",
  "...",
  "[3]",
  " (re)",
  " (esc)",
  " (*)",
  "\\",
  "<!--ASSERT",
  "-->",
  "\x1b[1m",
  "\x1b",
  "\0",
  "\udcff",
  "é",
  "€",
  "{}",
  "1",
];
const BEFORE = "Title\n=====\n\n* odd   spacing &amp; _style_  \n\n";
const AFTER = "\nThe end, with no newline";
const KINDS = {
  transcript: (command) => fence("console", `$ ${command}`, "old"),
  "output block": (command) => fence("bash", command) + fence("output", "old"),
  EXPECT: (command) => fence("bash", command, "<!--EXPECT old -->"),
  "appended block": (command) => fence("bash", command),
};
const NESTINGS = [
  (text) => text,
  (text) => `1. item\n\n${text.replace(/^(?=.)/gm, "   ")}`,
  (text) => text.trimEnd().replace(/^/gm, "> ") + "\n\n",
  (text) => `\`\`\`\`admonish\n${text.replace(/```(bash|console)/, "```$1 name=a")}\`\`\`\`\n\n`,
];
const SAVINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  (text) => Buffer.from(text.replace("Title", "Tïtle"), "latin1"),
];

test.each(Object.keys(KINDS))(
  "for any output, updating the %s makes it green, settles, still checks, and touches nothing else",
  async (kind) => {
    const p = project();
    const isOk = async (options) =>
      (await run({ paths: [p.path("doc.md")], config: { strict: false }, ...options })).ok;
    const update = kind === "appended block" ? { appendOutput: true } : { update: true };
    const outputs = fc.tuple(textOf(PIECES), textOf(PIECES)).map(([a, b]) => `${a}\nx\n${b}`);
    await holds(
      fc.asyncProperty(
        outputs,
        fc.constantFrom(...NESTINGS),
        fc.constantFrom(...SAVINGS),
        async (output, nest, save) => {
          p.write("doc.md", save(BEFORE + nest(KINDS[kind](`cat ${p.path("printed")}`)) + AFTER));
          p.write("printed", toBytes(output));
          expect(await isOk(update)).toBe(true);
          const updated = p.read("doc.md", null);
          expect(await isOk(), updated.toString()).toBe(true);
          expect(await isOk(update)).toBe(true);
          expect(p.read("doc.md", null)).toEqual(updated);
          const [start, end] = [save(BEFORE), save(AFTER).subarray(2)];
          expect([updated.subarray(0, start.length), updated.subarray(-end.length)]).toEqual([start, end]);
          p.write("printed", toBytes(output.replace("\nx\n", "\ny\n")));
          expect(await isOk()).toBe(false);
        },
      ),
      60,
    );
  },
);

async function updated(text, status = 0, flag = "--update") {
  const p = project({ "doc.md": text });
  await p.expect(status, [flag, "doc.md"]);
  return p.read("doc.md");
}

test("patterns that still match stay, and so do markers between the lines", async () => {
  const session = (last, ...status) =>
    fence(
      "console",
      "$ echo id $$; seq 5; exit 3",
      "id [..]  ",
      "<!--ASSERT contains id -->",
      "...",
      last,
      ...status,
      "",
      "$ true",
    );
  expect(await updated(session("9"))).toBe(session("5", "[3]"));
});

test("a status is corrected or removed, and output that nobody showed stays unshown", async () => {
  expect(await updated(fence("console", "$ echo a", "[1]", "$ echo b; exit 2", "[1]"))).toBe(
    fence("console", "$ echo a", "$ echo b; exit 2", "[2]"),
  );
});

test("a hidden command's output stays hidden", async () => {
  expect(await updated(fence("console", "@@$ echo new", "@@old"))).toBe(fence("console", "@@$ echo new", "@@new"));
});

test.each([
  ["a missing command", fence("console", "$ nowhere", "old")],
  ["a timeout", fence("console timeout=200ms", "$ echo new; sleep 9", "old")],
  ["a crash", fence("bash", "echo new; false") + fence("output", "old")],
])("%s is never recorded", async (_, text) => {
  expect(await updated(text, 1)).toBe(text);
});

test("a retry gets its chance before the output is recorded", async () => {
  const text = fence("console retry=2", "$ echo x >>n; wc -l <n", "2");
  expect(await updated(text)).toBe(text);
});

test("--append-output leaves out blocks that are silent, hidden or marked skipOutput", async () => {
  const text = fence("bash", "true") + fence("bash hide", "echo a") + fence("bash {skipOutput: true}", "echo a");
  expect(await updated(text, 0, "--append-output")).toBe(text);
});

test("a symlink and the file's mode stay", async () => {
  const p = project();
  p.write("real.txt", fence("console", "$ echo new", "old"), { mode: 0o751 });
  fs.symlinkSync("real.txt", p.path("doc.md"));
  await p.expect(0, "--update doc.md");
  expect([fs.readlinkSync(p.path("doc.md")), fs.statSync(p.path("real.txt")).mode & 0o777, p.read("real.txt")]).toEqual(
    ["real.txt", 0o751, fence("console", "$ echo new", "new")],
  );
});

test("a file that changed during the run is not overwritten", async () => {
  const text = fence("console", "$ echo new; echo edit >>doc.md", "old");
  expect(await updated(text, 1)).toBe(`${text}edit\n`);
});

test("a chapter is updated around its includes, which stay unexpanded", async () => {
  const chapter = (shown) => fence("bash,exec", "{{#include lib.sh}}") + fence("output", shown);
  const p = project({ "book.toml": "", "src/lib.sh": "A=new\necho $A\n", "src/a.md": chapter("old") });
  await p.expect(0, "--update .");
  expect(p.read("src/a.md")).toBe(chapter("new"));
});
