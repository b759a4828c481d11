import fs from "node:fs";
import { dirname, join } from "node:path";
import { globSync } from "tinyglobby";
import { describe, expect, test } from "vitest";
import { parse as parseYaml } from "yaml";
import { COMMANDS, DEFAULT_COMMAND } from "../../src/cli/command-table.ts";
import { configSchema, sandboxSchema } from "../../src/config/schema.ts";
import { readSource } from "../../src/files/source.ts";
import { textOf } from "../../src/model/document.ts";
import { ATTRIBUTE_KEYS } from "../../src/parse/attributes/table.ts";
import { parseDocument } from "../../src/parse/document.ts";
import { ASSERTION_PREFIXES, VERBS } from "../../src/plan/assertions.ts";
import { project, ROOT } from "../support/project.js";
import { lacks } from "../support/tools.js";

const PAGES = globSync(["README.md", "CONTRIBUTING.md", "docs/**/*.md", "skills/*.md"], { cwd: ROOT });
const read = (page) => fs.readFileSync(join(ROOT, page), "utf8");
const examples = (language) =>
  PAGES.flatMap((page) =>
    parseDocument(readSource(join(ROOT, page)))
      .blocks.filter((block) => block.language === language)
      .map(({ span, body }) => [`${page}:${span.start}`, `${textOf(body)}\n`]),
  );
const inRoot = (status, args) => project().expect(status, args, { cwd: ROOT });

test("mdrun passes its own runbooks, README, docs, skill and example book", async () => {
  await inRoot(0, ["runbooks", ...PAGES, "examples/book"]);
  await inRoot(0, ["lint", "runbooks", ...PAGES, "examples/book"]);
  await inRoot(0, "--coverage --coverage-min 80");
});

test("the example book renders", async () => {
  const p = project();
  await p.expect(0, ["render", "--out-dir", "out", join(ROOT, "examples/book")]);
  expect(p.read("out/brewing.md")).toContain("brew 2 tea\n```\n\n```output\n2 cups of tea\n```");
});

test.for(examples("markdown"))("the document shown at %s passes", async ([, text], { skip }) => {
  const tools = {
    sqlite3: "sqlite3",
    zsh: "zsh",
    python3: "python3",
    "```rust": "rustdoc",
    "```go": "go",
    "```ruby": "ruby",
  };
  skip(Object.entries(tools).some(([sign, tool]) => text.includes(sign) && lacks(tool)));
  const p = project({ "doc.md": text, "kettle.sh": read("examples/book/kettle.sh") });
  // Its image would have to be pulled.
  await p.expect(0, text.includes("container=") ? "lint doc.md" : "doc.md");
});

test.each(examples("yaml"))("the YAML at %s parses", (_, text) => {
  expect(parseYaml(text)).toBeTypeOf("object");
});

test.skipIf(lacks("git"))("the plain git hook of the docs blocks the change that breaks a document", async () => {
  const [, hook] = examples("bash").find(([place]) => place.startsWith("docs/git-hooks.md"));
  const p = project({
    "mdproof.json": '{ "include": ["*.md"], "inputs": ["src"] }',
    "a b.md": "```console\n$ cat src/version\n1\n```\n",
    "src/version": "1\n",
  });
  await p.spawn("git", ["init"]);
  p.write(".git/hooks/pre-commit", hook.replace("npx --no -- ", ""), { mode: 0o755 });
  const commit = async () =>
    (await p.spawn("sh", ["-c", "git add . && git -c user.name=test -c user.email=test@example.invalid commit -m x"]))
      .exitCode;
  expect(await commit()).toBe(0);
  p.write("src/version", "2\n");
  expect(await commit()).toBe(1);
});

describe("each has one row in the manual's tables", () => {
  /** The first word of each piece of code in the tables' first columns. */
  const definedIn = (...pages) =>
    pages
      .flatMap((page) => read(`docs/${page}.md`).match(/^\| [^|]+/gm) ?? [])
      .flatMap((cell) => [...new Set(cell.match(/(?<=(?:^\| |, )`)[\w.-]+/g))]);
  const flags = [DEFAULT_COMMAND, ...COMMANDS.values()].flatMap((command) => Object.values(command.flags).flat());
  const keys = [
    ...Object.keys(configSchema.entries).slice(1),
    ...Object.keys(sandboxSchema.entries).map((key) => `sandbox.${key}`),
  ];

  test.each([
    [
      "flag",
      flags.flatMap(({ spec, aliases }) => [...spec.match(/(?<![\w<])--?[\w-]+/g), ...aliases]),
      ["cli", "config", "containers", "languages", "publishing"],
    ],
    ["config key", keys, ["config", "containers"]],
    ["attribute", ATTRIBUTE_KEYS, ["blocks"]],
    ["assertion", [...VERBS, ...ASSERTION_PREFIXES], ["assertions"]],
  ])("%s", (_, names, pages) => {
    const defined = definedIn(...pages);
    expect(names.filter((name) => defined.filter((one) => one === name).length !== 1)).toEqual([]);
  });
});

test("each attribute has an example, unless it only stands for another", () => {
  const code = PAGES.flatMap((page) => read(page).match(/^\s*(`{3,}|<!-- (mdrun|runbook):).*/gm) ?? []).join("\n");
  const otherNames = ["group", "disabled", "skipRun", "hidden", "global"];
  const isShown = (key) => new RegExp(`[ ,\`]${key}\\b`).test(code);
  expect(ATTRIBUTE_KEYS.filter((key) => !otherNames.includes(key) && !isShown(key))).toEqual([]);
});

// No package named mdrun is published, so a plain npx could download a stranger's.
test("nothing shows a command that could download mdrun", () => {
  const files = globSync(["*.{md,yml}", ".pre-commit-hooks.yaml", "{docs,skills,examples}/**/*.md", "{src,bin}/**"], {
    cwd: ROOT,
  });
  const download = /\b(?:npx|bunx|pnpx|dlx|npm exec)(?: -(?!-no\b|-no-install\b)\S*)* mdrun\b.*/g;
  expect(files.flatMap((file) => (read(file).match(download) ?? []).map((line) => `${file}: ${line}`))).toEqual([]);
});

test("the README lists every page of the manual", () => {
  expect(PAGES.filter((page) => page !== "README.md" && !read("README.md").includes(`](${page})`))).toEqual([]);
});

test("links between the pages lead somewhere", () => {
  const anchorsOf = (page) =>
    read(page)
      .match(/(?<=^#+ ).*/gm)
      .map((title) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\(([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, file, anchor]) => {
        if (file.startsWith("https://")) return false;
        const target = file ? join(dirname(page), file) : page;
        return !fs.existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page} ${link}`),
  );
  expect(broken).toEqual([]);
});

test("the published JSON Schema is the config's", async () => {
  expect((await project().spawn("node", ["scripts/schema.js", "--print"], { cwd: ROOT })).stdout).toBe(
    read("mdproof.schema.json"),
  );
});
