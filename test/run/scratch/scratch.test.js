import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fence } from "../../support/markdown.js";
import { project, until } from "../../support/project.js";
import { IMAGES, lacks, lacksEngine } from "../../support/tools.js";
import { addManyModules, expectHarmless, GIT, prepare, steps } from "./support.js";

test("nothing gets out through .., ~, XDG folders or links", async () => {
  const p = project({
    "data/a.txt": "a",
    "../outside/b.txt": "b",
    "doc.md": steps(
      'test "$(cat absolute/a.txt relative/b.txt far)" = abb',
      "echo x | tee data/a.txt absolute/a.txt relative/b.txt far dangling up/work/data/a.txt null ../beside ../../../far",
      'test "$(cat data/a.txt ../outside/b.txt | tr -d "\\n")" = xx',
      'test -z "$(ls -A ~)$(ls -A "$TMPDIR")"; touch ~/rc "$TMPDIR/t"',
      'mkdir -p "${XDG_CONFIG_HOME:-$HOME/.config}/tea" "$OWN_FOLDER/new"',
      'test "$PWD" != "$PROJECT_DIR"; test "$(cat "$PROJECT_DIR/data/a.txt")" = a',
      "test data/old -ot data/a.txt; chmod -R a-w .",
    ),
  });
  await prepare(
    p,
    `ln -s "$PWD/data" absolute; ln -s ../outside relative; ln -s "$PWD/../outside/b.txt" far; ln -s "$PWD/../new" dangling
    ln -s .. up; ln -s /dev/null null; ln -s loop loop; mkfifo pipe; touch -t 200001010000 data/old`,
  );
  await expectHarmless(p, "--scratch doc.md", { env: { XDG_CONFIG_HOME: p.path("data"), OWN_FOLDER: p.path("data") } });
});

describe.skipIf(lacks("git"))("git", () => {
  const LESSON = steps(
    'test "$(git status --porcelain -uno)" = " M a.txt"; git log --oneline | grep -q first',
    'test -z "$(git remote)"; if git push; then false; fi',
    "git commit -qam lesson; git checkout -qb topic; git tag v1; git worktree prune; git gc -q --prune=now",
    'git config --global user.name Tea; git commit -q --allow-empty -m x; test "$(git log -1 --format=%an)" = Tea',
    "git reset -q --hard HEAD~2; git clean -qfdx",
  );
  const REPOSITORY = `git init -q --bare ../origin; git init -q .; echo a > a.txt; git add -A; ${GIT} commit -qm first
    git remote add origin "$PWD/../origin"; git push -qu origin HEAD; mkdir ../hooks
    printf '#!/bin/sh\\ntouch "%s/hooked"\\n' "$PWD" | tee ../hooks/post-commit > .git/hooks/post-commit
    chmod +x ../hooks/* .git/hooks/post-commit`;

  test.each([
    ["a repository", 'git config core.hooksPath "$PWD/../hooks"; git worktree add -q ../other', "work"],
    ["a worktree", "git worktree add -q ../other", "other"],
    ["a submodule", `git init -q ../top; cd ../top; ${GIT} submodule -q add "$PWD/../work" sub`, "top/sub"],
  ])("a lesson leaves %s alone", async (_, more, place) => {
    const p = project({ "doc.md": LESSON });
    await prepare(p, `${REPOSITORY}\n${more}\necho b > "${p.root}/${place}/a.txt"`);
    await expectHarmless(p, "--scratch doc.md", { cwd: join(p.root, place) });
  });

  test("steps start at the same place, and a submodule below it is a copy too", async () => {
    const p = project({
      "docs/doc.md": steps(
        'test "$(git rev-parse --show-prefix)" = docs/; test -z "$(git status --porcelain)"',
        'cd ../sub; test -z "$(git remote)"; git commit -q --allow-empty -m x; cd ..; git commit -qam bump',
      ),
    });
    await prepare(
      p,
      `git init -q ../lib; ${GIT} -C ../lib commit -q --allow-empty -m lib
      git init -q .; ${GIT} submodule -q add "$PWD/../lib" sub; git add -A; ${GIT} commit -qm first`,
    );
    await expectHarmless(p, "--scratch doc.md", { cwd: p.path("docs") });
  });
});

test.each(["small", "large"])("a %s node_modules can be read, run and written to", async (size) => {
  const p = project({
    "package.json": { name: "top" },
    "node_modules/leaf/index.js": "module.exports = 1",
    "node_modules/@tea/pot/index.js": "module.exports = require('leaf')",
    "node_modules/tool/cli.js": "#!/usr/bin/env node\nconsole.log(require('./package.json').name)",
    "node_modules/tool/package.json": { name: "tool" },
    "node_modules/style/a.css": "css",
    "packages/a/index.js": "module.exports = [require('twice'), require('inner')].join()",
    "node_modules/twice/index.js": "module.exports = 'old'",
    "packages/a/node_modules/twice/index.js": "module.exports = 'new'",
    "packages/a/node_modules/inner/index.js": "module.exports = 'in'",
    "build.sh": "cat node_modules/style/a.css",
    "doc.md": steps(
      `test "$(node -p 'require("@tea/pot") + require("a") + require("twice")')" = 1new,inold`,
      'N=node_modules; test "$(sh build.sh; "$N"/.bin/tool)" = csstool',
      `echo 'module.exports = 7' > node_modules/a/index.js; test "$(node -p 'require("./packages/a")')" = 7`,
      "echo x | tee node_modules/leaf/index.js packages/a/node_modules/inner/index.js",
      'for name in .bin/tool @tea/pot/index.js; do mkdir -p "$(dirname "$N/$name")"; echo x > "$N/$name"; done',
      "mkdir -p ../node_modules/leaf; echo x > ../node_modules/leaf/index.js; rm -rf node_modules/",
    ),
  });
  if (size === "large") addManyModules(p);
  await prepare(
    p,
    "cd node_modules; mkdir .bin; ln -s ../tool/cli.js .bin/tool; chmod +x tool/cli.js; ln -s ../packages/a a",
  );
  await expectHarmless(p, "--scratch doc.md");
});

test("pnpm's layout and npm link keep their dependencies' versions", async () => {
  const store = (name) => `node_modules/.pnpm/${name}/node_modules`;
  const p = project({
    [`${store("pot@1")}/pot/index.js`]: "module.exports = require('leaf')",
    [`${store("leaf@1")}/leaf/index.js`]: "module.exports = 1",
    [`${store("leaf@2")}/leaf/index.js`]: "module.exports = 2",
    "../linked/index.js": "module.exports = require('own')",
    "../linked/node_modules/own/index.js": "module.exports = 3",
    "doc.md": steps(
      `test "$(node -p '["pot", "leaf", "linked"].map(require).join()')" = 1,2,3`,
      "echo x > node_modules/pot/index.js",
    ),
  });
  await prepare(
    p,
    `ln -s ../../leaf@1/node_modules/leaf ${store("pot@1")}; cd node_modules
    ln -s .pnpm/pot@1/node_modules/pot .pnpm/leaf@2/node_modules/leaf ../../linked .`,
  );
  await expectHarmless(p, "--scratch doc.md");
});

test("an installed package's README starts in the package, and finds its dependencies above", async () => {
  const p = project({
    "package.json": { name: "top" },
    "node_modules/leaf/index.js": "module.exports = 1",
    "node_modules/pot/index.js": "module.exports = require('leaf') + 1",
    "node_modules/pot/README.md": steps(`test "$(node -p 'require("pot")')" = 2; rm index.js; touch ../new`),
  });
  await expectHarmless(p, "--scratch node_modules/pot/README.md");
});

test("of the home folder, only the files and the folders that the document names are copied", async () => {
  const p = project({
    "notes/a.txt": "mine",
    "photos/a.jpg": "",
    ".secret": "",
    ".git/HEAD": "",
    "doc.md": steps("test ! -e .secret; test ! -e phot*; grep mine notes/a.txt; rm -r notes *.md"),
  });
  const { stdout } = await expectHarmless(p, "--scratch doc.md", { env: { HOME: p.folder } });
  expect(stdout).toContain("the scratch copy lacks photos");
});

test("what is too large for the copy is named in a warning", async () => {
  const p = project({ "disk.img": "", "a.txt": "", "doc.md": steps("test -e a.txt; test ! -e disk.img") });
  fs.truncateSync(p.path("disk.img"), 2 ** 29);
  expect((await p.expect(0, "--scratch doc.md")).stdout).toContain("the scratch copy lacks disk.img (too large)");
});

test.skipIf(lacks("python3"))("a virtual environment moves into the copy, with its editable install", async () => {
  const p = project({
    "src/kettle.py": "",
    "doc.md": steps(
      'test "$VIRTUAL_ENV" = "$PWD/.venv"; . .venv/bin/activate; test "$VIRTUAL_ENV" = "$PWD/.venv"',
      'test "$(where)" = "$PWD/src/kettle.py"; test -z "$(python -c "import bulk" 2>&1)"',
      'touch "$(python -c "import site; print(site.getsitepackages()[0])")/installed.py"',
    ),
  });
  await prepare(
    p,
    `python3 -m venv --without-pip .venv; site=$(echo .venv/lib/*/site-packages); echo "$PWD/src" > $site/kettle.pth
    echo "import bulk" > $site/bulk.pth; mkdir $site/bulk; (cd $site/bulk; touch __init__.py $(seq 1600))
    printf '#!%s\\nimport kettle; print(kettle.__file__)\\n' "$PWD/.venv/bin/python" > .venv/bin/where; chmod +x .venv/bin/where`,
  );
  await expectHarmless(p, "--scratch doc.md", { env: { VIRTUAL_ENV: p.path(".venv"), PYTHONDONTWRITEBYTECODE: "1" } });
});

test("a version manager's shim still finds its programs", async () => {
  const p = project({ "../home/.rbenv/version": "3.3", "doc.md": steps('cat "${RBENV_ROOT:-$HOME/.rbenv}/version"') });
  await expectHarmless(p, "--scratch doc.md");
});

test("the build's products are there, and updates, snapshots and messages have the real paths", async () => {
  const p = project({
    "docs/beside.js": "module.exports = __dirname",
    "docs/doc.md":
      fence("console", "$ cat built; pwd", "old") +
      fence("js exec", 'require("fs").writeFileSync(require("./beside.js") + "/made", "")'),
    "a-proof.md": `### Step 1: a\n\n${fence("bash", "echo tea")}Expected:\n\n- snapshot: tea\n`,
  });
  await p.expect(0, ["--scratch", "--update", "--build", "echo new > built", "docs/doc.md", "a-proof.md"]);
  expect(p.read("docs/doc.md")).toContain(`\nnew\n${p.folder}\n`);
  expect([p.has("docs/made"), p.has("__snapshots__/a-proof.snap")]).toEqual([false, true]);
  const { stdout } = await p.expect(1, ["--scratch", "--setup", 'cat "$PWD/none"', "a-proof.md"]);
  expect(stdout).toContain(`cat: ${p.folder}/none`);
});

test("the copy goes when mdrun is killed, also where TMPDIR is in the project", async () => {
  const p = project({ "tmp/.keep": "", "doc.md": steps('touch "$PROJECT_DIR/started"; sleep 60') });
  const running = p.start("--scratch doc.md", { env: { TMPDIR: p.path("tmp") } });
  await until(() => p.has("started"));
  running.kill("SIGKILL");
  await running;
  await until(() => fs.readdirSync(p.path("tmp")).length === 1, "the copy to go");
});

test.skipIf(lacksEngine())("a container gets the copy, with all its packages", async () => {
  const p = project({ "a.md": steps('N=node_modules; rm "$N"/bulk/7.js *.md'), "b.md": steps("rm a.md") });
  addManyModules(p);
  await expectHarmless(p, `sandbox --scratch --image ${IMAGES.bash} --network none .`);
});
