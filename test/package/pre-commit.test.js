// .ci/run runs these under Debian's pre-commit 3 and conda-forge's 4, which install a hook in different ways.
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { fence, runbook } from "../support/markdown.js";
import { project } from "../support/project.js";
import { IDENTITY, sourceRepository } from "../support/source.js";
import { lacks } from "../support/tools.js";

vi.setConfig({ testTimeout: 600_000 });

describe.skipIf(lacks("git", "pre-commit"))("pre-commit, with the hooks from a git URL", () => {
  let source, rev, home;
  beforeAll(async () => {
    source = await sourceRepository();
    rev = (await execa("git", ["rev-parse", "HEAD"], { cwd: source })).stdout;
    home = fs.mkdtempSync(join(tmpdir(), "mdrun-hooks-"));
  });
  afterAll(() => [source, home].forEach((folder) => fs.rmSync(folder, { recursive: true })));

  /** Each function gives the exit status, and then all that was printed. */
  async function repository(hooks, files) {
    const p = project({ ".pre-commit-config.yaml": { repos: [{ repo: `file://${source}`, rev, hooks }] }, ...files });
    const run = async (program, ...args) => {
      const options = { timeout: 550_000, all: true, env: { PRE_COMMIT_HOME: home } };
      const { exitCode, all } = await p.spawn(program, args, options);
      return `${exitCode} ${all}`;
    };
    const git = (...args) => run("git", ...IDENTITY, ...args);
    const commit = async (name, text, ...flags) => {
      p.write(name, text);
      await git("add", ".");
      // -a has git hand its hooks an index by absolute path, which a step's own git would write to.
      return git("commit", "-am", name, ...flags);
    };
    await git("init", "-b", "main");
    expect(await run("pre-commit", "install", "--install-hooks")).toMatch(/^0 /);
    return { ...p, git, commit, check: (...args) => run("pre-commit", "run", "--verbose", ...args) };
  }

  test("refuses a broken document, and lets a sound one and plain prose through", async () => {
    const p = await repository(["mdrun", "mdrun-lint", "mdrun-coverage"].map((id) => ({ id })));
    expect(await p.commit("prose.md", "# Prose\n")).toMatch(/^0 /);
    expect(await p.commit("README.md", fence("console", "$ echo tea", "coffee"))).toMatch(/^1 .*FAIL README\.md:3/s);
    expect(await p.commit("README.md", runbook("echo tea"))).toMatch(/^1 .*below the minimum/s);
    const ownRepository = 'cd "$(mktemp -d)"; git init -q; touch stray; git add stray; git status --short';
    expect(await p.commit("README.md", runbook([ownRepository, "A  stray"]))).toMatch(/^0 /);
    expect(await p.git("ls-tree", "--name-only", "HEAD")).toBe("0 .pre-commit-config.yaml\nREADME.md\nprose.md\n");
  });

  test.each([{}, { files: "^docs/" }, { exclude: "^old/" }])("passes only Markdown and MDX under %j", async (own) => {
    const p = await repository([{ id: "mdrun", ...own }]);
    expect(await p.commit("docs/notes.txt", fence("bash", "false"))).toMatch(/^0 /);
    expect(await p.commit("docs/page.mdx", fence("bash", "false"))).toMatch(/^1 .*FAIL docs\/page\.mdx:2/s);
  });

  test("mdrun-changed takes what pre-commit was asked to check", async () => {
    const needs = (name) => `---\nmdrun: { inputs: [${name}] }\n---\n${fence("bash", `grep tea ${name}`)}`;
    const p = await repository([{ id: "mdrun-changed" }], {
      "mdproof.json": { include: ["*.md"] },
      ...{ "cup.md": needs("cup"), "pot.md": needs("pot"), pot: "tea" },
    });
    const failures = (output) => [output[0], ...output.matchAll(/(?<=FAIL )\w+/g)].join(" ");
    expect(await p.commit("cup", "tea")).toMatch(/^0 .*Passed/s);
    expect(failures(await p.commit("cup", "coffee"))).toBe("1 cup");
    await p.commit("cup", "coffee", "--no-verify");
    expect(await p.commit("saucer", "")).toMatch(/^0 /);

    expect(failures(await p.check("--all-files"))).toBe("1 cup");
    expect(failures(await p.check("--files", "cup"))).toBe("1 cup");
    expect(failures(await p.check("--from-ref", "HEAD~2", "--to-ref", "HEAD"))).toBe("1 cup");
    expect(await p.check("--from-ref", "HEAD~1", "--to-ref", "HEAD")).toMatch(/^0 .*2 unchanged documents/s);

    await p.git("rm", "pot");
    expect(failures(await p.check())).toBe("1 pot");
    expect(failures(await p.check("-a"))).toBe("1 cup pot");

    await p.git("checkout", "--orphan", "apart");
    await p.commit("pot", "tea", "--no-verify");
    const withoutMergeBase = await p.check("--from-ref", "main", "--to-ref", "HEAD");
    expect(withoutMergeBase).toMatch(/^1 .*FAIL cup/s);
  });
});
