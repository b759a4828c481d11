import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { fence, runbook } from "../support/markdown.js";
import { atTerminal } from "../support/person.js";
import { NO_CONTAINER, project } from "../support/project.js";
import { lacks } from "../support/tools.js";

test("try takes the README in any case, runs it in a copy, and gives a rerun command that does the same", async () => {
  const p = project();
  expect((await p.expect(1, "try")).stderr).toContain("there is no README.md here");
  p.write("Readme.MD", fence("sh", "touch made") + fence("sh", "test ! -e made"));
  const { rerun } = (await p.json("try --allow system")).steps[1].failure;
  expect(rerun).toBe("mdrun try --allow system --steps 1-2 Readme.MD");
  expect((await p.spawn("sh", ["-c", rerun])).stdout).toContain("1/2 passed");
  expect(p.has("made")).toBe(false);
  expect((await p.expect(2, "try --allow instal")).stderr).toContain("needs one of install, system");
});

test("a run in which all was held back, or only written, is red and says how to run it", async () => {
  const p = project({ "README.md": fence('json title="a.json"', "{}") + fence("sh", "brew-tea <kind>") });
  const { stdout } = await p.expect(1, "try");
  expect(stdout).toMatch(/no code ran.*README\.md:5 \(placeholder\)/);
  expect(stdout).toContain("--allow placeholder");
});

test.skipIf(lacks("python3"))("the project's own commands and its dependencies' are on PATH", async () => {
  const p = project({
    "package.json": { name: "@tea/pot", bin: "cli.js" },
    "cli.js": "#!/usr/bin/env node\nconsole.log('pot', process.argv[2])",
    "pyproject.toml": '[project]\nname = "cup"\n[project.scripts]\ncup = "cup.cli:main"\n',
    "src/cup/cli.py": "import sys\ndef main(): print(*sys.argv)",
    "README.md": fence(
      "console exec",
      ...["$ pot 'a b'", "pot a b", "$ npx -y pot c", "pot c", "$ npx @tea/pot@latest d", "pot d"],
      ...["$ cd / && cup e", "cup e", "$ leaf", "green"],
    ),
    "other.md": fence("sh name=other", "pot"),
  });
  p.write("node_modules/.bin/leaf", "#!/bin/sh\necho green", { mode: 0o755 });
  await p.expect(0, "try README.md other.md");
  await p.expect(0, "--blocks examples README.md");
  await p.expect(1, "other.md");
});

test("an interpreter finds the dependencies' commands too", async () => {
  const code = 'require("child_process").execSync("leaf").toString(); // => "green\\n"';
  const p = project({ "package.json": {}, "README.md": fence("js", code) });
  p.write("node_modules/.bin/leaf", "#!/bin/sh\necho green", { mode: 0o755 });
  expect((await p.expect(0, "try")).all).toContain("1 checked");
});

describe("--save", () => {
  const DOCUMENTS = { "README.md": fence("sh", "true"), "runbooks/a-proof.md": runbook("true"), "runbooks/no.md": "" };
  const paths = async (p) => (await p.json("--dry-run")).map(({ path }) => path).sort();

  test("keeps comments, line ends and the runbooks, and changes nothing the second time", async () => {
    const p = project({ ...DOCUMENTS, "mdproof.json": '{\r\n\t// slow\r\n\t"timeout": "45s", // very\r\n}\r\n' });
    await p.expect(0, "try --save --allow install");
    const saved = p.read("mdproof.json");
    expect(saved).toContain('\t// slow\r\n\t"timeout": "45s", // very\r\n}\r\n');
    expect(saved).toMatch(/"blocks": "examples",\r\n\t"scratch": true,\r\n\t"allow": \[\s*"install"/);
    await p.expect(0, "try --save --allow install");
    expect(p.read("mdproof.json")).toBe(saved);
    p.write("runbooks/later-proof.md", runbook("true"));
    expect(await paths(p)).toEqual(["README.md", "runbooks/a-proof.md", "runbooks/later-proof.md"]);
  });

  test("keeps the flags that the run needed, but not leave to run here, nor a wrong value", async () => {
    const p = project({ "README.md": fence("sh", 'test "$READY" = yes') });
    await p.expect(1, "try --save --isolation wrong");
    expect(p.has("mdproof.json")).toBe(false);
    await p.expect(0, ["try", "--save", "--strict=false", "--setup", "READY=yes"]);
    expect(JSON.parse(p.read("mdproof.json"))).not.toHaveProperty("strict");
    await p.expect(0, "");
  });

  test("leaves a config under which init names a command that runs its runbook", async () => {
    const p = project({ "README.md": fence("sh", "true"), "host.cjs": NO_CONTAINER });
    await p.expect(0, "try --save");
    const env = { MDRUN_ALLOW_EXECUTE: "", NODE_OPTIONS: `--require ${p.path("host.cjs")}` };
    const [, advice] = /Now run: mdrun(.*)/.exec((await p.expect(0, "init", { env })).stdout);
    expect((await p.expect(0, advice, { env })).stdout).toContain("hello-proof.md");
  });

  test("adds to include, from the config's folder, and saves nothing for a wrong path", async () => {
    const p = project({ ...DOCUMENTS, ".git/HEAD": "", "docs/[a].md": fence("sh", "true") });
    p.write("mdproof.json", { include: ["README.md"] });
    await p.expect(1, "try --save missing.md");
    expect(JSON.parse(p.read("mdproof.json"))).toEqual({ include: ["README.md"] });
    await p.expect(0, "try --save [a].md", { cwd: p.path("docs") });
    expect(await paths(p)).toEqual(["README.md", "docs/[a].md"]);
  });
});

describe("where strict mode would refuse", () => {
  function strictProject() {
    const p = project({
      "host.cjs": NO_CONTAINER,
      "mdproof.json": { setup: "echo from-the-hook", confine: false },
      "README.md": fence("sh exec", 'touch "$PROJECT_DIR/ran"'),
    });
    return { p, env: { MDRUN_ALLOW_EXECUTE: "", NODE_OPTIONS: `--require ${p.path("host.cjs")}` } };
  }

  test("without a terminal it does, and points to try", async () => {
    const { p, env } = strictProject();
    for (const args of ["README.md", "try"])
      expect((await p.expect(1, args, { env, input: "y\n" })).stdout).toContain("mdrun try PATH");
    expect([p.has("ran"), fs.readdirSync(`${p.root}/tmp`)]).toEqual([false, []]);
  });

  test.skipIf(lacks("python3")).each([
    ["y\n", 0],
    ["\n", 1],
    ["\x04", 1],
    ["\x03", 130],
  ])("a terminal is shown the commands, and %j ends with %i", async (typed, status) => {
    const { p, env } = strictProject();
    const person = atTerminal(p, "try", { env });
    await person.answer("[y/N]", typed);
    const ended = await person.end();
    expect(ended.screen).toMatch(/echo from-the-hook[^]*touch "\$PROJECT_DIR\/ran"[^]*\[y\/N]/);
    expect(ended.status, ended.screen).toBe(status);
    expect(p.has("ran")).toBe(status === 0);
  });
});
