import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { project } from "../../support/project.js";
import { lacks, lacksManagers } from "../../support/tools.js";
import { expectHarmless, GIT, MANAGERS, prepare, steps } from "./support.js";

test("variables lead to the copy, also inside options and URLs, and to files that a step will make", async () => {
  const p = project({
    "../a b/stamp.cjs": 'require("fs").writeFileSync(__dirname + "/stamp", process.env.MDRUN_FILE ?? "")',
    "../a b/doc.md": steps(
      'node -e ""; test -s stamp; mkdir "$OUTPUT"; test -d new',
      `node -e 'fs.writeFileSync(new URL(process.env.DATABASE), "")'; rm tea.db`,
      'test "$FLAGS" = "-I$PWD/include --root=$PWD"; test "$OTHER" = "$PROJECT_DIR-2:/x$PROJECT_DIR"',
    ),
  });
  const cwd = join(p.root, "a b");
  const env = {
    NODE_OPTIONS: `--require "${cwd}/stamp.cjs"`,
    OUTPUT: `${cwd}/new`,
    DATABASE: pathToFileURL(`${cwd}/tea.db`).href,
    FLAGS: `-I${cwd}/include --root=${cwd}`,
    OTHER: `${cwd}-2:/x${cwd}`,
  };
  // mdrun itself reads the option too.
  p.write("../a b/stamp", "");
  await expectHarmless(p, "--scratch doc.md", { cwd, env });
});

test("a command on PATH that is a link into the project runs the copy, and hides no earlier one", async () => {
  const script = '#!/bin/sh\ntouch "$(dirname "$(realpath "$0")")/stamp"';
  const p = project({ "doc.md": steps("pour; rm stamp; dry; test ! -e stamp") });
  p.write("cli", script, { mode: 0o755 });
  p.write("../first/dry", "#!/bin/sh", { mode: 0o755 });
  await prepare(p, "mkdir ../bin; ln -s ../work/cli ../bin/pour; ln -s ../work/cli ../bin/dry");
  await expectHarmless(p, "--scratch doc.md", { env: { PATH: `${p.root}/first:${p.root}/bin:${process.env.PATH}` } });
});

test.skipIf(lacks("cmake", "make"))("a configured CMake build reads and writes the copy", async () => {
  const p = project({
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.10)\nproject(tea NONE)
add_custom_target(pour ALL COMMAND cp \${CMAKE_SOURCE_DIR}/kind \${CMAKE_BINARY_DIR}/cup)`,
    kind: "mint",
    "doc.md": steps("echo assam >kind; make -C build; grep assam build/cup; cmake -B build; cmake --build build"),
  });
  await prepare(p, "cmake -B build");
  await expectHarmless(p, "--scratch doc.md");
});

describe.skipIf(lacks("git"))("git", () => {
  const COMMIT = `echo a >a.txt; git add -A; ${GIT} commit -qm first`;

  test("settings keep their values, however they are written", async () => {
    const p = project({
      "doc.md": steps("git config --local --get-regexp '^(tea|remote|branch)' | cmp - ../expected"),
    });
    p.write(
      "../config",
      '[Tea "A.b \\"c\\\\"] kind = " x;#\\n\\t\\"" y\\\n  z ; comment\n\thot\n\tempty =\n[tea.old]\n\tcups = 1\n\tcups = 2\n',
    );
    await prepare(
      p,
      `git init -q; cat ../config >>.git/config; git config --local --get-regexp '^tea' >../expected; ln -s ../expected
      git remote add origin ..; git config branch.a.b.remote origin`,
    );
    await expectHarmless(p, "--scratch doc.md");
  });

  test.skipIf(lacksManagers()).each([
    ["on a branch", "-b topic", "topic"],
    ["at a commit", "--detach", "HEAD"],
  ])("a reftable worktree %s keeps its history", async (_, option, head) => {
    const p = project({
      "doc.md": steps(
        `test "$(git rev-parse --abbrev-ref HEAD)" = ${head}; test "$(git log --format=%s | xargs)" = "second first"`,
        'git rev-parse main v1; test -z "$(git status --porcelain)"; git commit -q --allow-empty -m third; git fsck',
      ),
    });
    const env = { PATH: `${MANAGERS}/conda/bin:${process.env.PATH}` };
    const script = `git init -q -b main --ref-format=reftable; ${COMMIT}; git tag v1; git worktree add -q ${option} ../other
      ${GIT} -C ../other commit -q --allow-empty -m second`;
    await prepare(p, script, { env });
    await expectHarmless(p, "--scratch doc.md", { cwd: join(p.root, "other"), env });
  });

  test("a partial clone is named in a warning, where a step uses git", async () => {
    const p = project({ "doc.md": steps("git log --oneline"), "plain.md": steps("true") });
    const clone = 'git config uploadpack.allowFilter true; git clone -q --filter=blob:none "file://$PWD" ../partial';
    await prepare(p, `git init -q; ${COMMIT}; ${clone}`);
    const cwd = join(p.root, "partial");
    expect((await expectHarmless(p, "--scratch doc.md", { cwd })).stdout).toMatch(/partial clone.*without --filter/);
    expect((await p.expect(0, "--scratch plain.md", { cwd })).stdout).not.toContain("partial clone");
    expect((await p.expect(0, "--scratch doc.md")).stdout).not.toContain("partial clone");
  });
});
