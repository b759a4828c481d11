// mdBook itself is the judge of which chapters a book has and of what an include gives.

import { describe, expect, test } from "vitest";
import { fence, lineOf } from "../support/markdown.js";
import { project } from "../support/project.js";
import { lacks } from "../support/tools.js";

const PREPROCESSOR = '[preprocessor.mdrun]\ncommand = "mdrun mdbook"\n';

async function build(p) {
  const { exitCode, stderr } = await p.spawn("mdbook", ["build"]);
  expect(exitCode, stderr).toBe(0);
}

describe.skipIf(lacks("mdbook"))("beside mdBook", () => {
  test.each([
    "[A](a.md)\n\n# Part\n\n- [Draft]()\n  - [B](b.md)\n\n---\n\n[C](<c d.md>)\n",
    "- [B](./b.md) was [A](a.md)\n- [C](c%20d.md)\n",
    "<!-- - [A](a.md) -->\n\n1. [B](b.md)\n",
    "- [A][First]\n- [b]\n\n[first]: a.md\n[B]: b.md\n[b]: missing.md\n",
    "[A][]\n\n- [B](b.md)\n\n[a]: a.md\n",
    "> - [A](a.md)\n\n- [B](b.md)\n",
  ])("the same chapters of %j run", async (summary) => {
    const p = project({ "book.toml": PREPROCESSOR, "src/SUMMARY.md": summary, ran: "" });
    for (const name of ["a", "b", "c d"]) p.write(`src/${name}.md`, fence("bash,exec", `echo ${name} >>ran`));
    await build(p);
    const underMdbook = p.read("ran");
    p.write("ran", "");
    await p.expect(0, ".");
    expect(p.read("ran")).toBe(underMdbook);
  });

  test("includes give the same text", async () => {
    const selectors = ["", ":", "::", ":0", ":0:2", ":2", ":2:", "::2", ":2:4", ":2:99", ":2:x", ":a", ":ab", ":чай"];
    const directives = [
      ...selectors.map((selector) => `{{#include lines.txt${selector}}}`),
      ...selectors.map((selector) => `{{#rustdoc_include lines.txt${selector}}}`),
      "\n\n{{#playground inner/inner.txt}}\n",
      "\n\n{{#playground inner/inner.txt editable no_run}}\n",
      "{{ #include lines.txt:1 and words }}",
      "{{#include lines.txt:1}}{{#include lines.txt:2}}",
      "\\{{#include lines.txt}} {{#include lines.txt:1}}",
      "{{#include inner/outer.txt}}",
      "{{#include windows.txt}}",
    ];
    const p = project({
      "book.toml": "[output.markdown]\n",
      "src/SUMMARY.md": "- [A](a.md)\n",
      "src/a.md": directives.map((directive) => `(${directive})\n`).join("\n"),
      "src/lines.txt": "1\n2\n# ANCHOR: a\n3\n// ANCHOR: ab\n4\n// ANCHOR_END: ab\n# ANCHOR_END: a\nANCHOR:чай\n5\n\n",
      "src/inner/outer.txt": "before {{#include inner.txt}} after\n",
      "src/inner/inner.txt": "one\ntwo",
      "src/windows.txt": "one\r\ntwo\r\n",
    });
    await build(p);
    expect((await p.expect(0, "render --no-run .")).stdout).toBe(p.read("book/a.md"));
  });

  test("the page has a block's output, and a failure stops the build at its line", async () => {
    const chapter = (command) =>
      fence("bash exec", "{{#include setup.sh}}") + fence("bash exec", "@@cups=$((cups * 2))", command);
    const p = project({
      "book.toml": PREPROCESSOR,
      "src/SUMMARY.md": "- [Tea](README.md)\n",
      "src/setup.sh": "cups=20\ncups=$((cups + 1))\n",
      "src/README.md": chapter('echo "$cups cups"'),
    });
    await build(p);
    expect(p.read("book/index.html")).toContain("42 cups");
    expect(p.read("book/index.html")).not.toContain("@@");

    p.write("src/README.md", chapter("false"));
    const line = lineOf(chapter("false"), "false");
    expect(await p.spawn("mdbook", ["build"])).toMatchObject({
      failed: true,
      stderr: expect.stringContaining(`FAIL src/README.md:${line} `),
    });
  });
});
