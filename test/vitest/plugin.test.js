import fs from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { version as ownVersion } from "vitest/node";
import { fence, lineOf, runbook } from "../support/markdown.js";
import { pack } from "../support/packed.js";
import { lacks } from "../support/tools.js";
import { isRunning, NO_CONTAINER, project, ROOT, until } from "../support/project.js";

vi.setConfig({ hookTimeout: 600_000 });

/** MDRUN_TEST_VITEST names another version, or a range. */
const version = process.env.MDRUN_TEST_VITEST || ownVersion;
const FLAGS = ["--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund", "--prefix", "."];

let installed;
beforeAll(async () => {
  installed = await pack();
  await execa("npm", ["install", ...FLAGS, "./mdrun.tgz", `vitest@${version}`], { cwd: installed });
});
afterAll(() => fs.rmSync(installed, { recursive: true }));

const configOf = (body) => `import { mdrun } from "mdrun/vitest";\nexport default { ${body} };\n`;
const ALL_MARKDOWN = 'plugins: [mdrun()], test: { include: ["**/*.md"], includeTaskLocation: true }';
const A_TEST = 'import { test } from "vitest"; test("plain", () => {});';

/** A project that has mdrun and vitest installed. */
function withVitest(config, files) {
  const p = project({ "package.json": { type: "module" }, "vitest.config.js": configOf(config), ...files });
  fs.symlinkSync(join(installed, "node_modules"), join(p.root, "node_modules"));
  const vitest = (args, { env, ...options } = {}) =>
    p.spawn("node", [join(installed, "node_modules/vitest/vitest.mjs"), ...args], {
      all: true,
      env: { NO_COLOR: "1", BASE_URL: undefined, MODE: "own", ...env },
      ...options,
    });
  /** `files` has vitest's JSON entry for each file, by its path. */
  async function run(args = [], options = {}) {
    const report = join(p.root, "report.json");
    const reporters = ["--reporter=verbose", "--reporter=json", `--outputFile=${report}`];
    const { exitCode, all } = await vitest(["run", ...reporters, ...args], options);
    expect(fs.existsSync(report), all).toBe(true);
    const { testResults } = JSON.parse(fs.readFileSync(report, "utf8"));
    const entries = testResults.map((file) => [file.name.slice(p.folder.length + 1), file]);
    return { status: exitCode, all, files: Object.fromEntries(entries) };
  }
  async function listFiles() {
    const { stdout, all, exitCode } = await vitest(["list", "--filesOnly"]);
    expect(exitCode, all).toBe(0);
    return stdout.trim().split("\n").sort();
  }
  return { ...p, vitest, run, listFiles };
}

const statuses = (file) => file.assertionResults.map(({ status }) => status).join(" ");
const DRIFTED = `# Tea\n\n${fence("bash", "cups=2")}## Count\n\n${fence("bash", 'echo "$cups cups"')}${fence("output", "3 cups")}`;

test.each(["forks", "threads"])("in %s, steps are tests, and every fault shows at its line", async (pool) => {
  const failing = runbook("true", 'echo "    at fake (/tmp/x.js:1:1)"\nfalse', "true");
  const p = withVitest(ALL_MARKDOWN, {
    "drifted.md": DRIFTED,
    "failing.md": failing,
    "skipped.md": `${runbook("true")}### Step 2: Look\n\nLook at the kettle.\n`,
    "prose.md": "# Prose\n",
    "broken.md": "# Broken\n\n```bash timeout=soon\ntrue\n```\n",
    "bad-config/mdproof.json": '{\n"timeout": 5}',
    "bad-config/doc.md": runbook("true"),
    "hook.md": `---\nmdrun:\n  setup: echo no kettle; false\n---\n${runbook("true")}`,
    "warning.md": `---\nmdrun:\n  tiemout: 1m\n---\n${runbook("true")}`,
    "trap.md": runbook("trap 'exit 3' EXIT"),
    "teardown.md": `---\nmdrun:\n  teardown: echo no sink; false\n---\n${runbook("true")}`,
    "slow.md": fence("bash", "sleep 0.3") + fence("bash timeout=200ms", "sleep 60"),
    "variables.md": runbook('test "${BASE_URL-none} $MODE" = "none own"'),
  });
  const { status, all, files } = await p.run([`--pool=${pool}`, "--testTimeout=50", "--hookTimeout=50", "--retry=1"]);
  expect(status).toBe(1);
  const verdicts = Object.entries(files).map(([path, file]) => [path, `${file.status}: ${statuses(file)}`]);
  expect(Object.fromEntries(verdicts), all).toEqual({
    "drifted.md": "failed: passed failed",
    "failing.md": "failed: passed failed passed",
    "skipped.md": "passed: passed skipped",
    "prose.md": "passed: skipped",
    "broken.md": expect.stringMatching(/^failed/),
    "bad-config/doc.md": "failed: failed",
    "hook.md": "failed: skipped",
    "warning.md": "passed: passed",
    "trap.md": "failed: failed",
    "teardown.md": "passed: passed",
    "slow.md": "failed: passed failed",
    "variables.md": "passed: passed",
  });
  expect(files["failing.md"].assertionResults.map(({ title, location }) => `${location.line} ${title}`)).toEqual([
    "3 Step 1: s1",
    "9 Step 2: s2",
    "16 Step 3: s3",
  ]);
  expect(files["drifted.md"].assertionResults[1].failureMessages[0]).toMatch(/- ?3 cups.*\+ ?2 cups/s);
  for (const place of [`failing.md:${lineOf(failing, "false")}`, "broken.md:3", "bad-config/mdproof.json:2"])
    expect(all).toContain(`❯ ${place}:1`);
  expect(all).not.toMatch(/❯ fake|deprecat/i);
  expect(all).toMatch(/Step 2: Look.*\[.*manual.*\]/);
  expect(all).toMatch(/WARN warning\.md:3: unknown key "tiemout"/);
  expect(all).toContain("no kettle");
  expect(all).toMatch(/WARN teardown\.md: .*no sink/s);
  expect(all).toMatch(/timed out after 200ms/);
  expect(p.leftovers().filter((name) => name.startsWith("mdrun"))).toEqual([]);
});

test("-t runs the steps before the chosen one and none after, and is red if one of them is", async () => {
  const p = withVitest(ALL_MARKDOWN, {
    "a.md": runbook("cups=2", ['echo "$cups"', "2"], "touch later"),
    "b.md": runbook("false", "true"),
    "other.md": runbook("touch other"),
  });
  const { files } = await p.run(["-t", "s2"]);
  expect([files["a.md"].status, statuses(files["a.md"])]).toEqual(["passed", "skipped passed skipped"]);
  expect([files["b.md"].status, statuses(files["b.md"])]).toEqual(["failed", "skipped passed"]);
  expect([p.has("later"), p.has("other")]).toEqual([false, false]);
  expect(statuses((await p.run(["a.md:3"])).files["a.md"])).toBe("passed skipped skipped");
});

test("-u updates a document", async () => {
  const p = withVitest("plugins: [mdrun()], test: { expect: { requireAssertions: true } }", { "README.md": DRIFTED });
  const { status, all } = await p.run(["-u"]);
  expect(status, all).toBe(0);
  expect(p.read("README.md")).toBe(DRIFTED.replace("3 cups", "2 cups"));
});

test("a document's text stays text, and listing runs nothing", async () => {
  const titles = [
    'say "tea"',
    "it's \\ \"${process.exit(9)}\" */ '); throw 1; //",
    'import.meta.env.MODE import.meta.vitest vi.mock("x") //# sourceMappingURL=x 茶',
  ];
  const text = titles.map((title, at) => `### Step ${at + 1}: \`${title}\`\n\n${fence("bash", "touch ran")}`).join("");
  const p = withVitest(ALL_MARKDOWN, { "it's (a) $doc.md": text });
  const list = async (...args) => JSON.parse((await p.vitest(["list", ...args, "--json"])).stdout);
  // vitest can list tests without running their module from 4.1 on, and does so by default from 5 on.
  const canRead = (await p.vitest(["list", "--help"])).stdout.includes("--staticParse");
  const lists = canRead ? [list("--staticParse=false"), list("--staticParse")] : [list()];
  const [collected, read = collected] = await Promise.all(lists);
  expect(collected.map(({ name }) => name)).toEqual(titles.map((title) => expect.stringContaining(title)));
  for (const tests of [collected, read]) expect(tests.map(({ location }) => location.line)).toEqual([3, 9, 15]);
  expect(read[0].name).toBe(collected[0].name);
  expect(p.has("ran")).toBe(false);
});

test("it adds the documents that were chosen, or else the README, to the project's own tests", async () => {
  const names = ["README.md", "CHANGELOG.md", "docs/a[1].md", "docs/old.md", "docs/node_modules/x/README.md"];
  const p = withVitest("plugins: [mdrun()]", {
    ...Object.fromEntries(names.map((name) => [name, runbook("true")])),
    "docs/script.js": "",
    "a.test.js": A_TEST,
  });
  expect(await p.listFiles()).toEqual(["README.md", "a.test.js"]);
  p.write("runbooks/a-proof.md", runbook("true"));
  expect(await p.listFiles()).toEqual(["a.test.js", "runbooks/a-proof.md"]);
  p.write("mdproof.json", { include: ["docs/**"], exclude: ["**/old.md"] });
  expect(await p.listFiles()).toEqual(["a.test.js", "docs/a[1].md"]);
  p.write("vitest.config.js", configOf('plugins: [mdrun({ include: ["CHANGELOG.md"] })]'));
  expect(await p.listFiles()).toEqual(["CHANGELOG.md", "a.test.js"]);
  p.write("vitest.config.js", configOf('plugins: [mdrun()], test: { include: ["docs/o*.{js,md}"] }'));
  expect(await p.listFiles()).toEqual(["docs/old.md"]);
});

test("each project has its own root and options, and a test may still import a document's text", async () => {
  const projects = `[
    { root: "./a", plugins: [mdrun({ blocks: "examples", scratch: true })], test: { name: "a", pool: "threads" } },
    { root: "./b", plugins: [mdrun({ env: { CUPS: "2" } })], test: { name: "b" } },
  ]`;
  const p = withVitest(`test: { projects: ${projects} }`, {
    "a/package.json": { name: "a" },
    "a/README.md": fence("js", 'require("fs").writeFileSync("made", "");', "1 + 1; // => 3"),
    "b/README.md": runbook('echo "$CUPS" > cups'),
    "b/raw.test.js": `import text from "./README.md?raw"; ${A_TEST} text.trim();`,
  });
  const { files, all } = await p.run();
  expect(["a/README.md", "b/README.md", "b/raw.test.js"].map((path) => statuses(files[path]))).toEqual([
    "failed",
    "passed",
    "passed",
  ]);
  expect(all).toContain("README.md:3:1");
  expect([p.has("a/made"), p.has("made"), p.read("b/cups")]).toEqual([false, false, "2\n"]);
});

test("documents take turns, unless jobs lets them overlap", async () => {
  const alone = runbook("mkdir lock; sleep 0.5; rmdir lock");
  const meets = (own, other) => runbook(`touch ${own}; until [ -e ${other} ]; do sleep 0.05; done`);
  const p = withVitest(ALL_MARKDOWN, { "a.md": alone, "b.md": alone, "c.md": alone });
  expect((await p.run(["--maxWorkers=3"])).status).toBe(0);
  p.write("vitest.config.js", configOf('plugins: [mdrun({ include: ["*.md"], jobs: 2, timeout: "40s" })]'));
  p.write("a.md", meets("a", "b"));
  p.write("b.md", meets("b", "a"));
  expect((await p.run(["--maxWorkers=3"])).status).toBe(0);
});

test("strict mode's refusal, a failed build and a misspelt option are red, with a remedy", async () => {
  const p = withVitest("plugins: [mdrun()]", { "README.md": runbook("touch ran"), "host.cjs": NO_CONTAINER });
  const refused = await p.run([], { env: { MDRUN_ALLOW_EXECUTE: "", NODE_OPTIONS: `-r ${p.path("host.cjs")}` } });
  expect([refused.status, p.has("ran")]).toEqual([1, false]);
  expect(refused.all).toContain("mdrun({ strict: false })");
  p.write("mdproof.json", { build: "echo no compiler; false" });
  expect(await p.run()).toMatchObject({ status: 1, all: expect.stringContaining("no compiler") });
  p.write("vitest.config.js", configOf("plugins: [mdrun({ scrach: true })]"));
  expect((await p.vitest(["run"])).all).toMatch(/options of mdrun\(\): unknown key "scrach".*scratch/);
});

test.each([
  ["forks", "SIGINT"],
  ["threads", "SIGKILL"],
])("in %s, a run ended by %s tears down and leaves nothing", async (pool, signal) => {
  const p = withVitest('plugins: [mdrun({ teardown: "touch torn-down" })]', {
    "README.md": runbook("sleep 300 & echo $! > pid.new; mv pid.new pid; wait", "touch later"),
  });
  const running = p.vitest(["run", `--pool=${pool}`]);
  await until(() => p.has("pid"), "the step");
  running.kill(signal);
  await running;
  const isClean = () => !isRunning(p.read("pid")) && !p.leftovers().some((name) => name.startsWith("mdrun"));
  await until(() => p.has("torn-down") && isClean(), "the clean-up");
  expect(p.has("later")).toBe(false);
});

test("--bail ends the step that has begun, and tears down", async () => {
  const p = withVitest('plugins: [mdrun({ teardown: "touch torn-down" })]', {
    "README.md": runbook("false", "sleep 300"),
  });
  const { status, all } = await p.run(["--bail=1"]);
  expect([status, p.has("torn-down")], all).toEqual([1, true]);
  expect(all).not.toContain("interrupted");
});

test("watch mode reruns a document when it, its config, an include, an input or the code changes", async () => {
  const log = 'echo "$CUPS $(cat src/*)" >> "$TMPDIR/../log"';
  const p = withVitest('plugins: [mdrun({ include: ["*.md"] })]', {
    "mdproof.json": { env: { CUPS: "1" } },
    "doc.md": `---\nmdrun:\n  inputs: ["src/**"]\n---\n${fence("bash include-file=part.sh")}${fence("bash", "true")}`,
    "part.sh": "",
    "src/a": "a",
  });
  const logs = (word) => log.replace("$CUPS", `${word} $CUPS`).replace("$TMPDIR/..", p.root);
  p.write("part.sh", logs("first"));
  const watching = p.vitest(["watch"]);
  onTestFinished(async () => void (watching.kill(), await watching));
  let output = "";
  watching.stdout.on("data", (bytes) => (output += bytes));
  const read = () => (fs.existsSync(join(p.root, "log")) ? fs.readFileSync(join(p.root, "log"), "utf8") : "");
  async function ran(line) {
    await until(() => read().includes(`${line}\n`) && /Waiting for|Watching for/.test(output), `${line}`);
    output = "";
  }
  await ran("first 1 a");
  for (const [name, content, line] of [
    ["src/a", "A", "first 1 A"],
    ["src/b", "B", "first 1 AB"],
    ["mdproof.json", { env: { CUPS: "2" } }, "first 2 AB"],
    ["part.sh", logs("include"), "include 2 AB"],
    ["doc.md", fence("bash", logs("document")), "document 2 AB"],
    ["src/b", "C", "document 2 AC"],
    ["src/b", "B", "document 2 AB"],
    ["new.md", fence("bash", logs("new")), "new 2 AB"],
  ]) {
    fs.rmSync(join(p.root, "log"));
    p.write(name, content);
    await ran(line);
  }
});

test("watch mode follows code that other tests import, and comes to rest where a document writes files", async () => {
  const p = withVitest("plugins: [mdrun()]", {
    "README.md": fence("bash", "cat tea.js >>log"),
    "tea.js": "0;",
    "a.test.js": `import "./tea.js"; ${A_TEST}`,
  });
  const watching = p.vitest(["watch"]);
  onTestFinished(async () => void (watching.kill(), await watching));
  let output = "";
  watching.stdout.on("data", (bytes) => (output += bytes));
  for (const count of [0, 1, 2]) {
    if (count > 0) p.write("tea.js", `${count};`);
    await until(() => p.has("log") && p.read("log").includes(count), `run ${count}`);
    await until(() => output.lastIndexOf("Waiting for") > output.lastIndexOf("RERUN"), `the end of run ${count}`);
    await sleep(1000);
  }
  expect(p.read("log")).toBe("0;1;2;");
});

test.skipIf(lacks("git"))("--changed and related choose the documents that depend on a file", async () => {
  const needs = (glob) => `---\nmdrun: { inputs: [${glob}] }\n---\n${runbook("true")}`;
  const p = withVitest(ALL_MARKDOWN, {
    ...{ "a.md": needs("a.txt"), "b.md": needs("b.txt"), "all.md": runbook("true") },
    ...{ "a.txt": "", "b.txt": "", ".gitignore": "node_modules\n" },
  });
  await p.spawn("sh", [
    "-c",
    "git init && git add . && git -c user.name=t -c user.email=t@example.invalid commit -m x",
  ]);
  p.write("a.txt", "changed");
  expect(Object.keys((await p.run(["--changed"])).files).sort()).toEqual(["a.md", "all.md"]);
  const { all } = await p.vitest(["related", "--run", "--reporter=verbose", "b.txt"]);
  expect([...new Set(all.match(/\w+\.md/g))].sort(), all).toEqual(["all.md", "b.md"]);
});

test.skipIf(process.env.MDRUN_TEST_VITEST)("a vitest that is too old is refused, and is not green", async () => {
  const p = project({
    "package.json": { type: "module" },
    "vitest.config.js": configOf("plugins: [mdrun()]"),
    "README.md": runbook("false"),
    "a.test.js": A_TEST,
  });
  await p.spawn("npm", ["install", ...FLAGS, "--legacy-peer-deps", `${installed}/mdrun.tgz`, "vitest@3.0"]);
  const { exitCode, stderr } = await p.spawn("node_modules/.bin/vitest", ["run"]);
  const { peerDependencies } = JSON.parse(fs.readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(exitCode).toBe(1);
  expect(stderr).toContain(`needs vitest ${/[\d.]+/.exec(peerDependencies.vitest)} or later, and this is 3.0.`);
});

test("it has types, and loads from CommonJS", async () => {
  const p = withVitest("", {
    "use.ts": `import { defineConfig } from "vitest/config";
      import { mdrun } from "mdrun/vitest";
      defineConfig({ plugins: [mdrun({ blocks: "examples", jobs: 2 })] });
      // @ts-expect-error
      mdrun({ blocks: "some" });`,
  });
  const flags = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext"];
  expect((await p.spawn(`${ROOT}/node_modules/.bin/tsc`, [...flags, "use.ts"])).stdout).toBe("");
  expect((await p.spawn("node", ["-p", 'Object.keys(require("mdrun/vitest")).join()'])).stdout).toBe("mdrun\n");
});
