import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { fence, lineOf, runbook, statuses } from "../support/markdown.js";
import { project, until } from "../support/project.js";
import { lacks } from "../support/tools.js";

const WORKS = fence("sh", "true");
const library = (exports) =>
  Object.entries(exports)
    .map(([name, code]) => `exports.${name} = ${code};\n`)
    .join("");
const inPackage = (readme, exports = {}, more = {}) =>
  project({
    "package.json": { name: "pot", main: "index.js" },
    "index.js": library(exports),
    "README.md": readme,
    ...more,
  });
const redLines = ({ steps }) => steps.flatMap(({ failure }) => failure?.line ?? []);
const warningsOf = ({ warnings = [], steps }) => [...warnings, ...steps.flatMap((step) => step.warnings ?? [])];

describe("what was accepted as working", () => {
  test("is red when it differs, fails, is held back or is not reached, and says that it worked", async () => {
    const text =
      fence("js", "level(); //=> 1") +
      fence("js", "pour();") +
      fence("js", "steep(); //=> 3") +
      fence("js", "each(() => {", "  1 + 1; //=> 2", "});");
    const p = inPackage(text, { level: "() => 1", pour: "() => 2", steep: "() => 3", each: "(f) => f()" });
    await p.expect(0, "try --accept");
    p.write("index.js", library({ level: "() => 9", pour: "() => { throw new Error('dry') }", each: "() => 0" }));
    const report = await p.json("try");
    expect(redLines(report)).toEqual([2, 6, 9, 15]);
    for (const step of report.steps) expect(JSON.stringify(step)).toContain("it worked when the baseline was accepted");
    expect(statuses(await p.json("try --baseline=false"))).toBe("failed failed skipped passed");
  });

  test("is not red where its author, a condition, the selection or another system skips it", async () => {
    const block = (name) => fence("console", `$ echo ${name}`, name);
    const text = `${block("a")}${block("b")}Anywhere:\n\n${block("c")}<!-- mdrun: if="test -e here" -->\n${block("d")}`;
    const p = project({ "README.md": text, here: "" });
    await p.expect(0, "try --accept");
    const accepted = p.read("mdproof.baseline");
    fs.rmSync(p.path("here"));
    p.write("README.md", text.replace("Anywhere", "On Windows"));
    expect(statuses(await p.json("try --steps 2-4"))).toBe("skipped passed skipped skipped");
    await p.expect(0, "try --accept --steps 2-4");
    expect(p.read("mdproof.baseline")).toBe(accepted);
    p.write("README.md", `<!-- mdrun: skip -->\n${text}`);
    expect(statuses(await p.json("try"))).toBe("skipped passed passed skipped");
  });

  test("is red when a command of a transcript is now held back", async () => {
    const p = project({
      "README.md": fence("console", "$ echo a", "a", "$ cat input.txt", "tea"),
      "input.txt": "tea\n",
    });
    await p.expect(0, "try --accept");
    fs.rmSync(p.path("input.txt"));
    expect(redLines(await p.json("try"))).toEqual([4]);
  });
});

test("a known difference is skipped and not passed, in every format, and is guarded by its value", async () => {
  const p = inPackage(fence("js", "1 + 1; //=> 2", "level(); //=> LOW"), { level: "() => 3" });
  const { stdout } = await p.expect(0, "try --accept");
  expect(stdout).toContain("Accepted as known: README.md:3 differs: level()");
  expect((await p.expect(0, "try --accept")).stdout).not.toContain("Accepted as known");

  const report = await p.json("try --report junit=r.xml --report tap=r.tap --report html=r.html --report plain=r.txt");
  expect(report).toMatchObject({ status: "passed", baseline: { confirmed: 1, known: 1 } });
  expect(report.steps[0]).toMatchObject({ status: "skipped", known: true, skip_reason: "known: line 3 differs" });
  expect(report.steps[0].assertions).toMatchObject([{ matched: true }, { matched: false, known: true }]);
  expect(p.read("r.xml")).toContain('<skipped message="known: line 3 differs"/>');
  expect(p.read("r.tap")).toContain("# SKIP known");
  expect(p.read("r.html")).toContain('<mark class="known">level(); //=&#62; LOW</mark>');
  expect(p.read("r.txt")).toMatch(/\(1 confirmed, 1 known\) .*\n$/);

  p.write("index.js", library({ level: "() => 4" }));
  const red = await p.expect(1, "try --report html=r.html");
  expect(red.stdout).toMatch(/it gave: 3\n.*- LOW\n.*\+ 4/);
  expect(p.read("r.html")).toContain('<mark class="failed">level();');
});

test("a known failure stays known, with a warning once its error is another, until it is mended and accepted", async () => {
  const p = project({
    "README.md": WORKS + fence("sh", "echo start", "sh pour.sh"),
    "pour.sh": "echo no water >&2; exit 1",
  });
  await p.expect(0, "try --accept");
  expect(warningsOf(await p.json("try"))).toEqual([]);
  p.write("README.md", p.read("README.md").replace("echo start", "echo edited"));
  expect(await p.json("try")).toMatchObject({ status: "passed", baseline: { known: 1 } });
  p.write("README.md", p.read("README.md").replace("echo edited", "echo start"));

  p.write("pour.sh", "echo no cup >&2; exit 1");
  const other = await p.json("try");
  expect(other.status).toBe("passed");
  expect(warningsOf(other)).toMatchObject([{ line: 7, message: expect.stringMatching(/no cup[^]*no water/) }]);
  p.write("pour.sh", "true");
  expect((await p.expect(0, "try")).stdout).toContain("--accept would now guard");
  await p.expect(0, "try --accept");
  p.write("pour.sh", "false");
  expect(redLines(await p.json("try"))).toEqual([7]);
});

test("what was not run, and now fails, is a warning; once edited it is red", async () => {
  const p = project({ "README.md": WORKS + fence("console", "$ echo YOUR_TOKEN", "tea") });
  await p.expect(0, "try --accept");
  const report = await p.json("try --allow placeholder");
  expect(report.status).toBe("passed");
  expect(warningsOf(report)).toMatchObject([{ line: 6, message: expect.stringContaining("was not checked") }]);
  p.write("README.md", p.read("README.md").replace("tea", "mint"));
  await p.expect(1, "try --allow placeholder");
});

test("of two checks with one text, the mended one does not cancel the broken one, and a new twin is new", async () => {
  const [first, second] = ["a", "b"].map((name) => fence("console", `$ cp ${name} cup`, "$ cat cup", "full"));
  const p = project({ "README.md": first + second, a: "full\n", b: "empty\n" });
  await p.expect(0, "try --accept");
  p.write("README.md", second + first.replace("cp a", "cp ./a"));
  await p.expect(0, "try");
  p.write("README.md", first + second + second);
  expect(statuses(await p.json("try"))).toBe("passed skipped failed");
  p.write("README.md", first + second);
  p.write("a", "empty\n");
  p.write("b", "full\n");
  expect(statuses(await p.json("try"))).toBe("failed passed");
});

test("a block that moves to another document takes its entry along, and one that is copied does not", async () => {
  const known = fence("console", "$ echo mint", "sage");
  const p = project({ "package.json": {}, "a.md": WORKS + known, "b.md": WORKS });
  await p.expect(0, "try --accept a.md b.md");
  p.write("b.md", WORKS + known);
  await p.expect(1, "try b.md");
  p.write("a.md", WORKS);
  await p.expect(0, "try b.md");
  fs.rmSync(p.path("a.md"));
  await p.expect(0, "try --accept b.md");
  expect(p.read("mdproof.baseline")).not.toContain("a.md");
});

describe("a value that varies", () => {
  test("matches any word in the place of each that did, and no other", async () => {
    const ticket = (word) => `() => ({ id: require("crypto").randomUUID(), state: "${word}" })`;
    const text =
      WORKS +
      fence("js", "ticket(); //=> { id: 'a1', state: 'new' }") +
      fence("console", "$ sh lines.sh", "71", "issued");
    const p = inPackage(text, { ticket: ticket("new") }, { "lines.sh": "echo $$; echo issued" });
    await p.expect(0, "try --accept");
    expect(p.read("mdproof.baseline")).toContain(`"{ id: '[..]', state: 'new' }"`);
    expect(await p.json("try")).toMatchObject({ status: "passed", results: { checked: 0, unchecked: 2 } });
    p.write("index.js", library({ ticket: ticket("old") }));
    p.write("lines.sh", "echo $$; echo refused");
    expect(statuses(await p.json("try"))).toBe("passed failed failed");
  });

  test("is found where it depends on the time zone or on the second", async () => {
    const p = inPackage(
      WORKS + fence("js", "new Date(0).getHours(); //=> 0", "Math.floor(Date.now() / 1000); //=> 1700000000"),
    );
    await p.expect(0, "try --accept", { env: { TZ: "UTC" } });
    expect(p.read("mdproof.baseline").match(/^varied/gm)).toHaveLength(2);
    await p.expect(0, "try", { env: { TZ: "Asia/Tokyo" } });
  });

  test("can be declared in the file, which --accept keeps with its comment; an error is still red", async () => {
    const p = inPackage(WORKS + fence("js", "host(); //=> 'mine'"), { host: "() => 'mine'" });
    await p.expect(0, "try --accept");
    p.write(
      "mdproof.baseline",
      p.read("mdproof.baseline").replace(/^works +result/m, "# The machine's name.\nvaries result"),
    );
    await p.expect(0, "try --accept");
    expect(p.read("mdproof.baseline")).toMatch(/# The machine's name.\nvaries +result/);
    p.write("index.js", library({ host: "() => 'a build server'" }));
    await p.expect(0, "try");
    p.write("index.js", library({ host: "() => { throw new Error('gone') }" }));
    await p.expect(1, "try");
  });

  test("is looked for only in a copy, and an ordinary run with permission runs once", async () => {
    const p = project({ "doc.md": WORKS + fence("console exec", '$ echo run >>"$COUNT"; echo mint', "sage") });
    const runs = async (status, args) => {
      p.write("../count", "");
      const { stdout } = await p.expect(status, args, { env: { COUNT: p.path("../count") } });
      return { stdout, count: p.read("../count").length / "run\n".length };
    };
    expect((await runs(1, "try doc.md")).count).toBe(1);
    expect(await runs(0, "--accept doc.md")).toMatchObject({
      count: 1,
      stdout: expect.stringContaining("Could not look for varying"),
    });
    expect((await runs(0, "try --accept doc.md")).count).toBe(3);
  });

  test.skipIf(process.platform !== "linux")("is a sample in a confined run, unless more differs", async () => {
    const ticket = (word) => fence("console", `$ echo ticket $$ ${word}`, "ticket 0 issued");
    const p = project({ "README.md": WORKS + ticket("issued") + WORKS });
    const { stdout } = await p.expect(0, "try --confine --fail-fast");
    expect(stdout).toMatch(/✓ Step 1.*\n ≈ Step 2.*known.*\n ✓ Step 3/);
    p.write("README.md", WORKS + ticket("refused"));
    await p.expect(1, "try --confine");
  });

  test.skipIf(process.platform !== "linux")("is not looked for where confine opens a file of the user's", async () => {
    const p = project({ "package.json": {}, log: "", "mdproof.json": { confine: { write: ["log"] } } });
    p.write("README.md", fence("console exec", `$ echo ran >>${p.path("log")}; echo ticket $$`, "ticket 0"));
    await p.expect(1, "try");
    expect(p.read("log")).toBe("ran\n");
  });
});

test("the file is the same from another folder, home and temporary folder, with no path, line or secret", async () => {
  const text = fence(
    "js",
    "1 + 1; //=> 2",
    "process.cwd(); //=> '/home/you/pot'",
    "require('os').homedir(); //=> '/home/you'",
    "process.env.POT_TOKEN; //=> 'yours'",
    "new Error('spilt').stack; //=> ''",
  );
  const accept = async (token) => {
    const p = inPackage(
      `${token.length > 20 ? "Prose.\n\n" : ""}${text}${fence("sh", 'cat "$PWD/missing.log" ~/.potrc')}`,
    );
    await p.expect(0, "try --accept", { env: { POT_TOKEN: token } });
    await p.expect(0, "try");
    return p.read("mdproof.baseline");
  };
  const first = await accept("made-up-0123456789");
  expect(first).not.toMatch(/mdrun-(test|home)|made-up|\.md:\d|\bline \d|:\d+:\d+/);
  expect(await accept("another-made-up-token-0123456789")).toBe(first);
});

test("an error that comes as the document ends can be known too", async () => {
  const p = project({ "README.md": WORKS + fence("console", "$ trap 'exit 3' EXIT") });
  await p.expect(1, "try");
  await p.expect(0, "try --accept");
  expect((await p.json("try")).baseline.known).toBe(1);
});

test("in a runbook, a known failure stops no run under --fail-fast, and still stops what depends on it", async () => {
  const text = runbook(["echo cold", "hot"], "true", ["cat level", "full"]).replace(
    "### Step 2: s2\n",
    "$&\n<!-- runbook: depends=1 -->\n",
  );
  const p = project({ "a-proof.md": text, level: "full" });
  await p.expect(0, "--accept --fail-fast a-proof.md");
  expect(statuses(await p.json("--fail-fast a-proof.md"))).toBe("skipped skipped passed");
  p.write("a-proof.md", text.replace("- full", "- empty"));
  expect(redLines(await p.json("a-proof.md"))).toEqual([lineOf(text, "- full")]);
});

test("--update leaves a known difference alone, and corrects the others", async () => {
  const p = inPackage(fence("js", "level(); //=> LOW", "cups(); //=> 2"), { level: "() => 1", cups: "() => 2" });
  await p.expect(0, "try --accept");
  p.write("index.js", library({ level: "() => 1", cups: "() => 3" }));
  await p.expect(0, "try --update");
  expect(p.read("README.md")).toBe(fence("js", "level(); //=> LOW", "cups(); //=> 3"));
});

test("a run in which all is known is red", async () => {
  const p = project({ "README.md": WORKS + fence("sh", "false") });
  await p.expect(0, "try --accept");
  expect((await p.expect(1, "try --steps 2 --pass-with-no-tests")).stdout).toContain("nothing works");
});

describe("--accept writes nothing, and is red", () => {
  test.each(["--setup", "--teardown", "--step-setup", "--step-teardown", "--build"])(
    "after a failed %s hook",
    async (hook) => {
      const p = project({ "README.md": WORKS });
      expect((await p.expect(1, ["try", "--accept", hook, "false"])).stdout).toContain("nothing was accepted");
      expect(p.has("mdproof.baseline")).toBe(false);
    },
  );

  test("after a signal", async () => {
    const p = project({ "README.md": WORKS + fence("sh exec", 'touch "$PROJECT_DIR/started"; sleep 30') });
    const running = p.start("try --accept");
    await until(() => p.has("started"));
    running.kill("SIGINT");
    expect((await running).exitCode).toBe(130);
    expect(p.has("mdproof.baseline")).toBe(false);
    expect(p.leftovers()).toEqual([]);
  });
});

test("the library accepts and judges as the command does", async () => {
  const p = project({ "doc.md": WORKS + fence("sh", "false") });
  const script = `const { run } = require(${JSON.stringify(`${import.meta.dirname}/../../dist/library.cjs`)});
    const ok = async (options) => (await run({ paths: ["doc.md"], ...options })).ok;
    (async () => console.log(await ok(), await ok({ accept: true }), await ok(), await ok({ config: { baseline: false } })))();`;
  expect((await p.spawn("node", ["-e", script])).stdout).toBe("false true true false\n");
});

test.skipIf(lacks("git"))(
  "branches that change, add or remove different documents merge without a conflict",
  async () => {
    const doc = (...words) => words.map((word) => fence("console", `$ echo ${word}`, word)).join("");
    const p = project({ "a.md": doc("a"), "b.md": doc("b"), "c.md": doc("c") });
    const git = async (args) => {
      const result = await p.spawn("git", [
        "-c",
        "user.name=t",
        "-c",
        "user.email=t@example.invalid",
        ...args.split(" "),
      ]);
      expect(result.exitCode, result.stdout + result.stderr).toBe(0);
    };
    const commit = async (branch, change) => {
      await git(`checkout -q -b ${branch}${branch === "start" ? "" : " start"}`);
      change();
      await p.expect(0, "--accept *.md");
      await git("add -A");
      await git(`commit -qm ${branch}`);
    };
    await git("init -q");
    await commit("start", () => undefined);
    await commit("a", () => p.write("a.md", doc("a", "z")));
    await commit("b", () => fs.rmSync(p.path("b.md")));
    await commit("c", () => p.write("c.md", doc("0", "z")));
    await commit("d", () => p.write("d.md", doc("d")));
    for (const branch of ["a", "b", "c"]) await git(`merge -q --no-edit ${branch}`);
    expect((await p.expect(0, "--accept *.md")).stdout).toContain("is up to date");
  },
);

test("coverage does not count a known difference", async () => {
  const p = project({ "README.md": fence("js", "1 + 1; //=> 2") + fence("js", "1 + 2; //=> 9") });
  expect((await p.json("try --coverage")).total.score).toBe(100);
  await p.expect(0, "try --accept");
  expect((await p.json("try --coverage")).total.score).toBe(50);
});
