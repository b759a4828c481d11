import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fence } from "../../support/markdown.js";
import { project } from "../../support/project.js";
import { lacks } from "../../support/tools.js";

/** What a document can see of the copy, its home and its temporary folder. */
const LOOK = `
const fs = require("fs"), { execSync } = require("child_process");
const look = (path) => {
  const stats = fs.lstatSync(path);
  const content = stats.isDirectory() ? fs.readdirSync(path).map((name) => [name, look(path + "/" + name)])
    : stats.isSymbolicLink() ? fs.readlinkSync(path) : stats.isFile() && fs.readFileSync(path, "base64");
  return [stats.mode, stats.isDirectory() || stats.nlink, Math.round(stats.mtimeMs), content];
};
const seen = JSON.stringify([".", process.env.HOME, process.env.TMPDIR].map(look).concat(fs.readdirSync("..")));
const git = execSync("git status --short --branch; git log --all --format=%H; git stash list; git config --list --local");
console.log(require("crypto").createHash("sha1").update(seen + git).digest("hex"), process.env.HOME);`;

const paths = fc.constantFrom(
  "a.txt",
  "run.sh",
  "sub",
  "sub/b.txt",
  "sub/deep",
  "sub/deep/c.txt",
  "link",
  "new",
  "sub/new",
  "~/rc",
  '"$TMPDIR/t"',
  "../beside",
);
const change = fc.oneof(
  fc
    .tuple(
      fc.constantFrom(
        "echo more >>",
        "rm -rf",
        "mkdir -p",
        "mkfifo",
        "chmod 700",
        "chmod a-w",
        "chmod 0",
        "touch -t 200101010000",
        "ln -s a.txt",
        "ln a.txt",
      ),
      paths,
    )
    .map((words) => words.join(" ")),
  fc.tuple(paths, paths).map(([from, to]) => `mv ${from} ${to}`),
  fc.constantFrom(
    // Neither its size nor its time tells.
    "cp -p a.txt ~/was; printf 'TEA\\n' >a.txt; touch -r ~/was a.txt; rm ~/was",
    'rm -rf sub; ln -s "$VICTIM" sub',
    'rm a.txt; ln -s "$VICTIM/b.txt" a.txt',
    "git add -A; git commit -qm more",
    "git checkout -q -b topic; git tag t",
    "echo more >>a.txt; git stash -q",
    "git config user.name other",
    "git gc -q",
    "rm -rf .git",
  ),
);

test.skipIf(lacks("git"))("no document sees what another has done, and the copy is made once", async () => {
  const changes = fc.sample(fc.array(change, { minLength: 1, maxLength: 4 }), { seed: 20_26, numRuns: 40 });
  const documents = changes.map((commands, index) => [
    `docs/${100 + index}.md`,
    fence("sh", "node look.js") + fence("sh", ...commands.map((command) => `{ ${command}; } 2>/dev/null || true`)),
  ]);
  const p = project({
    "look.js": LOOK,
    "a.txt": "tea\n",
    "run.sh": "",
    "sub/b.txt": "b",
    "sub/deep/c.txt": "c",
    "../victim/b.txt": "mine",
    ...Object.fromEntries(documents),
  });
  fs.symlinkSync("sub/b.txt", p.path("link"));
  await p.spawn("sh", [
    "-c",
    "git init -q && git add -A && git -c user.name=t -c user.email=t@example.invalid commit -qm first",
  ]);

  const reports = await p.json("--scratch --timeout 20s docs", {
    env: { VICTIM: p.path("../victim"), GIT_OPTIONAL_LOCKS: "0" },
  });
  const seen = reports.map(({ steps }) => steps[0].stdout?.split(" ") ?? [steps[0].stderr]);
  const [first] = seen;
  expect(first[0]).toMatch(/^[\da-f]{40}$/);
  // A copy that could not be put back is made anew, with other times.
  const spoilt = changes.filter(
    (_, index) => seen[index + 1]?.[1] === seen[index][1] && seen[index + 1][0] !== seen[index][0],
  );
  expect(spoilt).toEqual([]);
  expect(new Set(seen.map(([, home]) => home)).size).toBeLessThanOrEqual(process.getuid() === 0 ? 1 : 15);
  expect([fs.readdirSync(p.path("../victim")), p.read("../victim/b.txt")]).toEqual([["b.txt"], "mine"]);
  expect(p.leftovers()).toEqual([]);
});

test("a document gets another copy where it needs other packages, or where the real project was changed", async () => {
  const filler = Object.fromEntries(Array.from({ length: 1600 }, (_, n) => [`node_modules/big/${n}.js`, ""]));
  const p = project({
    ...filler,
    "package.json": {},
    "node_modules/tea/kind.txt": "mint\n",
    "1.md": fence("sh", "true"),
    "2.md": fence("console", "$ cat node_modules/tea/kind.txt", "mint"),
    "3.md": fence("sh", 'echo hot >"$PROJECT_DIR/water"'),
    "4.md": fence("console", "$ cat water", "hot"),
    "5.md": `---\nmdrun: { scratch: false }\n---\n\n${fence("sh", "echo cold >water")}`,
    "6.md": fence("console", "$ cat water", "cold"),
    "mdproof.json": { scratch: true },
  });
  await p.expect(0, "*.md");
});
