import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { fence } from "../support/markdown.js";
import { project } from "../support/project.js";
import { lacks } from "../support/tools.js";

const needs = (inputs) => `---\nmdrun: { inputs: ${JSON.stringify(inputs)} }\n---\n\n`;
const passes = fence("bash", "true");

const SETTINGS = ["user.name=test", "user.email=test@example.invalid", "protocol.file.allow=always"];

async function repository(files) {
  const p = project(files);
  const git = (...args) => p.spawn("git", [...SETTINGS.flatMap((setting) => ["-c", setting]), ...args]);
  const commit = async () => {
    await git("add", ".");
    await git("commit", "-m", "x");
  };
  const link = (target, name) => {
    fs.rmSync(p.path(name), { force: true });
    fs.symlinkSync(target, p.path(name));
  };
  await git("init", "-b", "main");
  return { ...p, git, commit, link };
}

/** The names of the documents that ran. */
async function ran(p, args, options) {
  const reports = [await p.json(args, options)].flat();
  return reports.map(({ path }) => path.replace(/^.*\/|\.md$/g, "")).join(" ");
}

/** Makes each change on top of a commit, and checks which documents it affects. */
async function expectAffected(p, changes) {
  for (const [change, documents] of changes) {
    await p.commit();
    await change();
    expect(await ran(p, "--changed docs"), String(change)).toBe(documents);
  }
}

describe.skipIf(lacks("git"))("--changed", () => {
  test("runs the documents that each kind of change affects", async () => {
    const p = await repository({
      "docs/all.md": passes,
      "docs/cli.md": needs(["src/cli", "!**/*.test.js"]) + passes,
      "docs/include.md": needs([]) + fence("bash include-file=lib.sh"),
      "docs/near.md": needs(["data/*.csv"]) + passes,
      "docs/lib.sh": "true\n",
      "docs/data/é b.csv": "1\n",
      "mdproof.json": "{}",
      "src/cli/a.js": "",
      "src/cli/b.js": "",
      "src/cli/a.test.js": "",
      ".gitignore": "ignored\n",
    });
    expect(await ran(p, "--changed docs")).toBe("all cli include near");
    await p.commit();
    const changes = [
      [() => p.write("src/cli/deep/new.js", ""), "all cli"],
      [() => p.write("src/cli/a.test.js", "1"), "all"],
      [() => p.git("mv", "src/cli/a.js", "src/a.js"), "all cli"],
      [() => p.write("docs/lib.sh", ": \n"), "all include"],
      [() => p.write("docs/data/é b.csv", "2\n"), "all near"],
      [() => p.write("docs/near.md", needs([]) + passes), "all near"],
      [() => p.git("rm", "mdproof.json"), "all cli include near"],
    ];
    await expectAffected(p, changes);
    await p.commit();
    p.write("src/cli/ignored", "");
    expect((await p.expect(0, "--changed docs")).all).toContain("4 unchanged documents");
    expect(await ran(p, "--changed=HEAD~5 .", { cwd: p.path("docs") })).toBe("all cli include near");
  });

  test("a changed snapshot reruns its document, which is then red", async () => {
    const p = await repository({
      "a.md": `${needs([])}### Step 1: s\n\n${fence("bash", "echo one")}Expected:\n\n- snapshot: out\n`,
    });
    await p.expect(0, "-u a.md");
    await p.commit();
    const snapshot = (await p.git("ls-files", "*.snap")).stdout.trim();
    p.write(snapshot, p.read(snapshot).replace("one", "two"));
    await p.expect(1, "--changed a.md");
  });

  test("a document that git ignores always runs", async () => {
    const p = await repository({ ".gitignore": "a.md\n", "a.md": needs([]) + fence("bash", "false") });
    await p.commit();
    await p.expect(1, "--changed a.md");
  });

  test("a baseline counts in both its places, from when it appears", async () => {
    const p = await repository({ "docs/a.md": needs([]) + passes, "docs/mdproof.json": {} });
    for (const name of ["mdproof.baseline", "docs/mdproof.baseline"]) {
      await p.commit();
      expect((await p.run("--changed docs")).all).toContain("1 unchanged document");
      p.write(name, "");
      expect((await p.run("--changed docs")).all).not.toContain("unchanged");
    }
  });

  test("it sees into submodules, whatever they are set to ignore, and from a hook", async () => {
    const inner = await repository({ "deep.sh": "" });
    await inner.commit();
    const lib = await repository({ "tool.sh": "", "notes.txt": "" });
    await lib.git("submodule", "add", inner.folder, "inner");
    await lib.commit();
    const p = await repository({
      "docs/all.md": passes,
      "docs/notes.md": needs(["lib/notes.txt"]) + passes,
      "docs/scripts.md": needs(["**/*.sh"]) + passes,
      "own.sh": "",
    });
    await p.git("submodule", "add", lib.folder, "lib");
    await p.git("submodule", "update", "--init", "--recursive");
    await p.git("config", "-f", ".gitmodules", "submodule.lib.ignore", "all");
    await p.commit();
    expect(await ran(p, "--changed docs")).toBe("");
    p.write("lib/inner/deep.sh", "1");
    const hook = { GIT_DIR: p.path(".git"), GIT_INDEX_FILE: p.path(".git/index") };
    expect(await ran(p, "--changed docs", { env: hook })).toBe("all scripts");
    p.write("lib/inner/deep.sh", "");
    p.write("lib/notes.txt", "1");
    await p.git("-C", "lib", "commit", "-am", "x");
    expect(await ran(p, "--changed docs")).toBe("all notes");
    p.write("lib/new.sh", "");
    expect(await ran(p, "--changed docs")).toBe("all notes scripts");
    await p.git("rm", "-f", "lib");
    expect(await ran(p, "--changed docs")).toBe("all notes scripts");
  });

  test("it sees the files behind links, and links that change", async () => {
    const p = await repository({
      "docs/app.md": needs(["app/**/*.txt"]) + passes,
      "docs/include.md": needs([]) + fence("bash include-file=lib.sh"),
      ...{ "app/own.txt": "", "shared/a.txt": "", "shared/b.txt": "", "other/a.txt": "", "far/a.txt": "" },
      ...{ "one.sh": "true", "two.sh": "true" },
    });
    p.link("../shared", "app/data");
    p.link("../far", "shared/more");
    p.link(".", "app/loop");
    p.link("../current.sh", "docs/lib.sh");
    p.link("one.sh", "current.sh");
    await expectAffected(p, [
      [() => p.write("shared/a.txt", "1"), "app"],
      [() => p.write("shared/a.log", "1"), ""],
      [() => p.git("rm", "shared/b.txt"), "app"],
      [() => p.git("rm", "far/a.txt"), "app"],
      [() => p.link("../other", "app/data"), "app"],
      [() => p.git("rm", "app/data"), "app"],
      [() => p.write("one.sh", ":"), "include"],
      [() => p.link("two.sh", "current.sh"), "include"],
    ]);
  });

  test("a document runs if it depends on what git cannot see", async () => {
    const p = await repository({
      ".gitignore": "dist\n*.pyc\n",
      "docs/built.md": needs(["dist", "src"]) + passes,
      "docs/include.md": needs([]) + fence("bash include-file=../dist/a.sh"),
      "docs/linked.md": needs(["app"]) + passes,
      "docs/outside.md": needs(["../../outside"]) + passes,
      "docs/seen.md": needs(["src", "../src/*.py"]) + passes,
      "docs/upward.md": needs(["../*/*.py"]) + passes,
      ...{ "dist/a.sh": "true", "src/a.py": "", "src/a.pyc": "", "app/own": "", "../outside/a.py": "" },
    });
    p.link("../../outside", "app/data");
    await p.commit();
    expect(await ran(p, "--changed docs")).toBe("built include linked outside");
  });

  test("a glob that matches nothing leaves its document out, and says so", async () => {
    const p = await repository({ "a.md": needs(["scr"]) + passes });
    await p.commit();
    const { all } = await p.expect(0, "--changed a.md");
    expect(all).toMatch(/a\.md:2: "scr" of inputs matches no file/);
    expect(all).toContain("Left 1 unchanged");
  });

  test("A...B compares with the merge base", async () => {
    const p = await repository({
      ...{ "a.md": needs(["a.txt"]) + passes, "b.md": needs(["b.txt"]) + passes },
      ...{ "a.txt": "", "b.txt": "" },
    });
    await p.commit();
    await p.git("branch", "topic");
    p.write("a.txt", "on main");
    await p.commit();
    await p.git("checkout", "topic");
    p.write("b.txt", "on topic");
    await p.commit();
    expect(await ran(p, "--changed=main .")).toBe("a b");
    for (const range of ["main...HEAD", "main..."]) expect(await ran(p, `--changed=${range} .`)).toBe("b");
    await p.git("checkout", "--orphan", "apart");
    await p.commit();
    expect((await p.expect(2, "--changed=main...HEAD .")).stderr).toContain("no merge base");
    expect((await p.expect(2, "--changed=main...nowhere .")).stderr).toContain('"nowhere"');
  });

  test("git's own complaint is passed on", async () => {
    const p = await repository({ "a.md": passes });
    await p.commit();
    p.write(".git/index", "broken");
    expect((await p.expect(1, "--changed a.md")).all).toMatch(/git says:\s+fatal: .*index/);
    p.write(".git/config", "[broken");
    expect((await p.expect(2, "--changed a.md")).stderr).toContain("bad config line");
  });

  test("what cannot be compared is misuse, and never green", async () => {
    expect((await project({ "a.md": passes }).expect(2, "--changed a.md")).stderr).toContain("repository");
    const p = await repository({ "a.md": passes });
    await p.commit();
    for (const flag of ["--changed=nowhere", "--changed=--output=x", "--changed="]) await p.expect(2, [flag, "a.md"]);
    expect(p.has("x")).toBe(false);
  });
});
