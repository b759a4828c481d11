import { expect, test } from "vitest";
import { fence, runbook } from "../support/markdown.js";
import { project } from "../support/project.js";

const DOC = fence("bash", "true");
const TREE = {
  "r/b-proof.md": runbook("true"),
  "r/a_runbook.md": runbook("true"),
  "r/notes.md": DOC,
  "r/fixtures/bad-proof.md": runbook("true"),
  "docs/a.md": DOC,
  "docs/deep/b.md": DOC,
  "docs/deep/.gitignore": "!kept.gen.md\n",
  "docs/deep/kept.gen.md": DOC,
  "docs/deep/lost.gen.md": DOC,
  "docs/built/c.md": DOC,
  "docs/node_modules/d.md": DOC,
  ".gitignore": "built/\n*.gen.md\n",
};

test.each([
  ["r", "r/a_runbook.md r/b-proof.md"],
  ["docs", "docs/a.md"],
  ["docs -r", "docs/a.md docs/deep/b.md docs/deep/kept.gen.md"],
  ["docs/built -r", "docs/built/c.md"],
  ["docs/**/[bd].md r/notes.md ./r/notes.md", "docs/deep/b.md r/notes.md"],
  ["--inline r", "r/a_runbook.md r/b-proof.md r/notes.md"],
])("`mdrun %s` takes %s", async (args, paths) => {
  expect((await project(TREE).json(args)).map(({ path }) => path).join(" ")).toBe(paths);
});

test("the files left beside runbooks are counted", async () => {
  expect((await project(TREE).expect(0, "r")).stdout).toContain("Left 1 other Markdown file");
});

test("without a path: the config's include less exclude, else ./runbooks/, else how to start", async () => {
  const p = project({ ...TREE, "mdproof.json": { include: ["docs/*.md", "r/*.md"], exclude: ["**/b-*"] } });
  expect((await p.json("")).map(({ path }) => path)).toEqual(["docs/a.md", "r/a_runbook.md", "r/notes.md"]);
  expect((await project().expect(1, "")).stdout).toContain("mdrun init");
});

test("the nearest config counts, under front matter and flags", async () => {
  const show = fence("bash", "echo $A $B $C");
  const p = project({
    "mdproof.json": { env: { A: "top", B: "top" }, setup: "C=top" },
    "a/doc.md": `---\nmdrun:\n  env: {B: matter}\n---\n${show}`,
    "b/mdproof.json": { env: { A: "near", B: 2 }, setup: "C=near", tiemout: "1s" },
    "b/doc.md": show,
  });
  const outputs = async (args) => (await p.json(args)).map(({ steps }) => steps[0].stdout);
  expect(await outputs("a b")).toEqual(["top matter top", "near 2 near"]);
  expect(await outputs("a b --setup C=flag --config b/mdproof.json")).toEqual(["near matter flag", "near 2 flag"]);
  expect((await p.expect(0, "b")).stdout).toContain(
    'b/mdproof.json:7: unknown key "tiemout" is ignored; did you mean "timeout"?',
  );
});

test("a config in UTF-16 or with a BOM reads the same", async () => {
  const text = '\ufeff{\r\n"env": {"A": "é"}\r\n}\r\n';
  for (const config of [Buffer.from(text), Buffer.from(text, "utf16le")]) {
    await project({ "mdproof.json": config, "a-proof.md": runbook(["echo $A", "é"]) }).expect(0, "a-proof.md");
  }
});

test("bad input of one document stops no other, and each is told with its place", async () => {
  const p = project({
    "json/mdproof.json": '{\n  "setup": "x"\n  "env": {}\n}',
    "json/doc.md": DOC,
    "value/mdproof.json": '{\n  "sandbox": {\n    "keep": "yes"\n  }\n}',
    "value/doc.md": DOC,
    "fence.md": "\n```bash\n",
    "good.md": fence("bash", "touch ran"),
  });
  const { stdout } = await p.expect(1, "missing.md json value fence.md good.md");
  for (const part of [
    "missing.md: no such file",
    "json/mdproof.json:3: this is not valid JSON",
    'value/mdproof.json:3: "sandbox.keep" must be true or false',
    "fence.md:2: unclosed",
  ]) {
    expect(stdout).toContain(part);
  }
  expect(p.has("ran")).toBe(true);
});

test.each([
  ["prose.md", 1],
  ["prose.md --pass-with-no-tests", 0],
  ["prose.md a-proof.md", 0],
  ["skipped.md", 1],
  ["a-proof.md --steps 9 --pass-with-no-tests", 1],
  ["a-proof.md --filter main --filter nope", 1],
  ["--coverage prose.md", 1],
])("a run of nothing is red: `%s` ends with %i", async (args, status) => {
  await project({
    "prose.md": "# Prose\n",
    "skipped.md": fence("bash skip", "true"),
    "a-proof.md": runbook("true"),
  }).expect(status, args);
});

test("a folder of folders names -r, and a mistyped command the right one", async () => {
  const p = project({ "docs/guide/first.md": DOC });
  expect((await p.expect(1, "try docs")).stdout).toContain("add -r for the folders in docs");
  expect((await p.expect(1, "tyr")).stderr).toContain("did you mean `mdrun try`?");
});
