import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { fence } from "../support/markdown.js";
import { MDRUN, NODE, project, until } from "../support/project.js";
import { lacks } from "../support/tools.js";

const needs = (...inputs) => `---\nmdrun: { inputs: ${JSON.stringify(inputs)} }\n---\n`;
const logs = (name) => fence("bash", `echo ${name} >>log`);
/** Long enough for several looks. */
const QUIET = 1200;

/** Makes each change when the round before it has ended, and gives the log of all rounds. */
async function logOfWatching(p, changes, child = p.start("--watch d")) {
  let rounds = 0;
  child.stderr.on("data", (text) => (rounds += String(text).split("Watching").length - 1));
  for (const [index, change] of changes.entries()) {
    await until(() => rounds > index, `the round before ${change}`);
    await change();
  }
  await until(() => rounds > changes.length, "the last round");
  await sleep(QUIET);
  child.kill("SIGINT");
  expect((await child).exitCode).toBe(130);
  return p.read("log").replaceAll("\n", "");
}

test("--watch reruns what changed: a document, a new one, an included file, the config, the code", async () => {
  const p = project({
    "d/a.md": logs("a"),
    "d/b.md": needs() + fence("bash include-file=lib.sh"),
    "d/lib.sh": "echo b >>log",
  });
  const log = await logOfWatching(p, [
    () => p.write("d/a.md", `${logs("A")}\`\`\`bash\n`),
    () => p.write("d/a.md", logs("A")),
    () => p.write("d/c.md", needs() + logs("c")),
    () => p.write("d/lib.sh", "echo B >>log"),
    () => p.write("mdproof.json", "{}"),
    () => p.write("src/index.js", ""),
  ]);
  expect(log).toBe(["ab", "A", "c", "AB", "ABc", "A"].join(""));
  expect(p.leftovers()).toEqual([]);
});

test("--watch reruns a document when one of its inputs changes, appears or goes, also behind a link", async () => {
  const p = project({
    ...{ "d/a.md": needs("../src/*.js") + logs("a"), "d/b.md": needs("../data") + logs("b") },
    ...{ "src/a.js": "", "../outside/a": "" },
  });
  const log = await logOfWatching(p, [
    () => p.write("src/a.js", "changed"),
    () => p.write("data/deep/new", ""),
    () => fs.symlinkSync("../../outside", p.path("data/link")),
    () => p.write("../outside/a", "changed"),
    () => fs.rmSync(p.path("src/a.js")),
  ]);
  expect(log).toBe("ababbba");
});

test.skipIf(lacks("git"))("--watch follows a repository's code, but not ignored files or an editor's", async () => {
  const p = project({ "d/a.md": logs("a"), ".gitignore": "dist\n", "inner/a.js": "", "../outside/a": "" });
  for (const folder of [".", "inner"]) await p.spawn("git", ["init", folder]);
  fs.symlinkSync("../outside", p.path("link"));
  const log = await logOfWatching(p, [
    async () => {
      for (const name of ["dist/a.js", "d/.a.md.swp", "a.js~"]) p.write(name, "");
      await sleep(QUIET);
      p.write("inner/a.js", "changed");
    },
    () => p.write("../outside/a", "changed"),
  ]);
  expect(log).toBe("aaa");
});

test("--watch comes to rest where documents write to the project, and its own output goes there", async () => {
  const p = project({ "d/a.md": logs("a") + fence("bash", "mktemp made.XXXXXX"), "d/b.md": logs("b"), log: "" });
  const script = 'exec "$0" "$1" --watch d -o report.json > >(cat >out) 2> >(tee err >&2)';
  const child = p.spawn("bash", ["-c", script, NODE, MDRUN]);
  // The first change to a file that was there before may have been an edit.
  expect(await logOfWatching(p, [() => undefined], child)).toMatch(/^(ab){2,3}$/);
});

test("--watch does not lose an edit that is made during a run", async () => {
  const waits = fence("bash", "cat code >>log; touch started; until [ -s code ]; do sleep 0.05; done");
  const p = project({ "d/a.md": waits, code: "" });
  const edited = until(() => p.has("started")).then(() => p.write("code", "new"));
  expect(await logOfWatching(p, [() => edited])).toBe("new");
});
