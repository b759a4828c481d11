import { describe, expect, test } from "vitest";
import { fence } from "../support/markdown.js";
import { project } from "../support/project.js";
import { lacks } from "../support/tools.js";

const logs = (name) => fence("bash,use=lib,exec", `log ${name}`);
const BOOK = {
  "book.toml": '[book]\nsrc = "text"\n',
  "text/SUMMARY.md":
    "# Summary\n\n[Preface](preface.md)\n\n# One\n\n- [Draft]()\n  - [In *draft*](in%20draft.md)\n\n---\n\n# Two\n\n- [Last/Final](sub/last.md)\n",
  "text/preface.md": fence("bash,prepare=lib", 'log() { echo "$1" >>log; }') + logs("preface"),
  "text/in draft.md": logs("draft") + fence("bash", "unmarked"),
  "text/sub/last.md": `<!--[internal]\n\n${logs("last")}[/internal]-->\n`,
  "text/unlisted.md": logs("unlisted"),
};

describe("mdrun BOOK", () => {
  test.each([
    [["."], "preface draft last"],
    [[".", "--chapter", "1.1."], "draft"],
    [[".", "--chapter", "La*", "--chapter", "In draft"], "draft last"],
    [[".", "--chapter", "2"], "last"],
    [["text/sub/last.md", "text/in draft.md"], "draft last"],
  ])("%j runs %s", async (args, order) => {
    const p = project(BOOK);
    await p.expect(0, args);
    expect(p.read("log").trim().split("\n").join(" ")).toBe(order);
  });

  test("without a summary, chapters run in folder order", async () => {
    const p = project({
      "book.toml": "",
      "src/b.md": fence("sh,exec", "true"),
      "src/a/z.md": fence("sh,exec", "true"),
    });
    expect((await p.json(".")).map(({ path }) => path)).toEqual(["src/a/z.md", "src/b.md"]);
    expect((await p.json("--coverage .")).total.steps).toBe(2);
  });

  test("includes take ranges and anchors, and lines below them keep their numbers", async () => {
    const p = project({
      "book.toml": "",
      "lib.sh": "echo 1\n# ANCHOR: a\necho 3\n# ANCHOR_END: a\necho 5\n",
      "src/a.md": `\\{{#include nowhere}}\n\n${fence("sh,exec", "{{#include ../lib.sh::3}}", "{{#include ../lib.sh:a}}", "{{#include ../lib.sh:5:}}", "nowhere")}`,
    });
    expect((await p.json("."))[0].steps).toMatchObject([{ stdout: "1\n3\n3\n5", failure: { line: 7 } }]);
  });

  test.each([
    [{ "text/SUMMARY.md": "\n- [A](missing.md)\n" }, "text/SUMMARY.md:2: the chapter text/missing.md is missing"],
    [
      { "text/preface.md": "\n{{#include a.txt}}", "text/a.txt": "{{#include preface.md}}" },
      "text/preface.md:2: the includes form a cycle",
    ],
    [{ "text/preface.md": "{{#include unlisted.md:nope}}" }, 'text/preface.md:1: unlisted.md has no anchor "nope"'],
    [{ "book.toml": "[book]\nsrc = \n" }, "book.toml:2: this is not valid TOML"],
  ])("bad input is named, and nothing is rendered: %j", async (files, message) => {
    const p = project({ ...BOOK, ...files });
    expect((await p.expect(1, ".")).stdout).toContain(message);
    await p.expect(1, "render --out-dir out .");
    await p.expect(1, "render --out-dir out --chapter Last* .");
    expect(p.has("out")).toBe(false);
  });

  test("a selector that matches nothing is red", async () => {
    expect((await project(BOOK).expect(1, ". --chapter Nope")).stdout).toContain('matches "Nope"');
  });

  test("render writes the whole book, and runs only the chosen chapters", async () => {
    const p = project(BOOK);
    await p.expect(0, "render --out-dir out --chapter 2. .");
    expect([p.read("log"), p.read("out/SUMMARY.md"), p.read("out/in draft.md")]).toEqual([
      "last\n",
      BOOK["text/SUMMARY.md"],
      fence("bash", "log draft") + fence("bash", "unmarked"),
    ]);
  });

  test("play heads each chapter as termbook does", async () => {
    expect((await project(BOOK).expect(0, ["play", ".", "In*"])).stdout).toMatch(
      /^1\.1\. In draft\n={15}\n\n```bash\nlog draft\n```\n\n```output\n```/,
    );
  });

  test.skipIf(lacks("script"))("play types on a terminal, in colour", async () => {
    const { stdout } = await project(BOOK).spawn(
      "script",
      ["-qec", "mdrun play --characters-per-second 5000 . 2.", "/dev/null"],
      { env: { TERM: "xterm" } },
    );
    expect(stdout).toContain("\x1b[1m2\x1b[22m\x1b[1m.\x1b[22m");
  });
});

describe("mdrun mdbook", () => {
  const chapter = (path, content, sub_items = []) => ({
    Chapter: { name: path, content, number: null, sub_items, path, source_path: path, parent_names: [], later: 1 },
  });
  const request = (p, items, table = {}) =>
    JSON.stringify([
      { root: p.folder, config: { preprocessor: table }, renderer: "html" },
      { sections: items, __non_exhaustive: null },
    ]);

  test("only the book goes to stdout, whole but for the chapters' content", async () => {
    const p = project();
    const code = "echo out; echo err >&2";
    const items = (content) => [{ PartTitle: "P" }, "Separator", chapter("a.md", "", [chapter("b.md", content)])];
    const { stdout } = await p.expect(0, "mdbook", {
      input: request(p, items(fence("sh,exec", code)), { mdrun: { build: "echo built" } }),
    });
    expect(JSON.parse(stdout)).toEqual({
      sections: items(fence("sh", code) + fence("output", "out", "err")),
      __non_exhaustive: null,
    });
  });

  test("a failure names the file's line, although an earlier preprocessor moved it", async () => {
    const p = project({ "src/a.md": `{{#include x}}\n\n${fence("bash,exec", "true", "false")}` });
    const input = request(p, [chapter("a.md", p.read("src/a.md").replace("{{#include x}}", "1\n2\n3"))]);
    expect(await p.expect(1, "mdbook", { input })).toMatchObject({
      stdout: "",
      stderr: expect.stringContaining("FAIL src/a.md:5"),
    });
  });

  test.each([
    [{}, false],
    [{ "fail-fast": false }, true],
    [{ fail_fast: false }, true],
  ])("with %j, a later chapter runs: %s", async (validator, runs) => {
    const p = project();
    await p.expect(1, "mdbook", {
      input: request(p, [chapter("a.md", fence("sh,exec", "false")), chapter("b.md", fence("sh,exec", "touch ran"))], {
        validator,
      }),
    });
    expect(p.has("ran")).toBe(runs);
  });

  test.each(["", "[{", "[1, 2]", '[{"root": "."}, {}]'])("%j on stdin is refused", async (input) => {
    expect(await project().expect(1, "mdbook", { input })).toMatchObject({
      stdout: "",
      stderr: expect.stringMatching(/^mdrun: stdin.*this is not/),
    });
  });
});
