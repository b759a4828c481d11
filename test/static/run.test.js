// The checks that run nothing, through the command.
import { describe, expect, test } from "vitest";
import { fence } from "../support/markdown.js";
import { isRunning, project, until } from "../support/project.js";
import { install, PORCH } from "./porch.js";

const HANDLER = fence("js", 'import { onKnock } from "porch";', 'onKnock((guest) => guest.welcome("in"));');
const replace = (folder, name, from, to) => folder.write(name, folder.read(name).replaceAll(from, to));

/** A project whose compiler is this code. It notes its process in `pid`. */
function withCompiler(code, files) {
  return project({
    ...PORCH,
    "README.md": HANDLER,
    "node_modules/typescript/package.json": { version: "6.0.0" },
    "node_modules/typescript/index.js": `require("fs").appendFileSync(__dirname + "/../../pid", process.pid + " "); ${code}`,
    ...files,
  });
}

describe("types", () => {
  test("a finding is a warning, and red against a baseline or when asked for", async () => {
    const folder = project({ ...PORCH, "README.md": HANDLER });
    install(folder.folder);
    await folder.expect(0, "try --accept");
    replace(folder, "index.d.ts", "welcome", "greet");
    expect((await folder.expect(1, "try")).all).toMatch(/README.md:3\b[^]*'welcome' does not exist/);
    expect((await folder.expect(0, "try --baseline=false")).all).toContain("README.md:3");
    await folder.expect(1, "--types --baseline=false README.md");
  });

  test("a baseline misses an export that a fragment uses without an import", async () => {
    const folder = project({ ...PORCH, "README.md": fence("js", "ring(yours);") + fence("js", "open(yours);") });
    install(folder.folder);
    await folder.expect(0, "try --no-run --accept");
    replace(folder, "index.d.ts", "ring", "chime");
    expect((await folder.expect(1, "try --no-run")).all).toContain("porch has no export named ring");
  });

  test("the preamble's names are in scope", async () => {
    const preamble = { js: 'import { open } from "porch"; const door = open("a");' };
    const folder = project({ ...PORCH, "mdproof.json": { preamble }, "README.md": fence("js", "door.shut();") });
    install(folder.folder);
    expect((await folder.expect(1, "try --no-run --types")).all).toMatch(/README.md:2\b[^]*'shut'/);
  });

  test("asked for, they need a compiler and a tsconfig that can be read", async () => {
    const folder = project({ "README.md": fence("ts", "1;"), "tsconfig.json": { extends: "./gone.json" } });
    expect((await folder.expect(1, "try --no-run --types")).all).toContain("npm install --save-dev typescript");
    install(folder.folder);
    expect((await folder.expect(1, "try --no-run --types")).all).toContain("gone.json");
  });

  test("the compiler is loaded once for a run, and its failure is a warning", async () => {
    const folder = withCompiler('throw new Error("no kettle")', { "b.md": `B\n\n${HANDLER}` });
    expect((await folder.expect(0, "try README.md b.md")).all).toContain("no kettle");
    expect(folder.read("pid")).toMatch(/^\d+ $/);
  });

  test.each([
    ["without such blocks", { "README.md": fence("sh", "true") }, "try"],
    ["when turned off", { "mdproof.json": { types: false } }, "try"],
    ["under another rule", { "README.md": fence("sh", "true") + HANDLER }, "README.md"],
    ["in a dry run", {}, "try --dry-run"],
  ])("the compiler is not loaded %s", async (_, files, args) => {
    const folder = withCompiler("", files);
    await folder.expect(0, args);
    expect(folder.has("pid")).toBe(false);
  });

  test("an interrupt ends a compiler that is stuck", async () => {
    const folder = withCompiler("for (const end = Date.now() + 90_000; Date.now() < end; );");
    const running = folder.start("try --no-run");
    await until(() => folder.has("pid") && folder.read("pid") !== "");
    running.kill("SIGINT");
    expect((await running).exitCode).not.toBe(0);
    expect(isRunning(folder.read("pid"))).toBe(false);
  });
});

describe("caught errors", () => {
  const catching = (code, printed = "problem") => [
    "const tea = {};",
    "try {",
    code,
    `} catch (problem) { console.log(${printed}); }`,
  ];
  const excepting = (code) => [
    "import os",
    "try:",
    `    ${code}`,
    "except Exception as problem:",
    "    print(problem)",
  ];

  test("are found at their lines, unless the document shows them", async () => {
    const blocks = [
      fence("js", ...catching("tea.pour(); // ←")),
      fence("js", ...catching("tea.steep(); // ←", "problem.message")),
      fence("js", ...catching("tea.cup.size; // ←", "problem")),
      fence("js", "Promise.resolve().then(() => [].brew()) // ←", "  .catch(console.error);"),
      fence("python", ...excepting("os.pour() # ←")),
      fence("js", ...catching("tea.sip(); // throws a TypeError")),
      fence("js", ...catching("tea.stir();", "problem.message")) + fence("output", "tea.stir is not a function"),
      fence("js", ...catching('throw new RangeError("too hot");')),
      fence("js", 'console.log("TypeError: only words");'),
    ];
    const text = blocks.join("\n");
    const { all } = await project({ "README.md": text }).expect(0, "try");
    const lines = [...all.matchAll(/README.md:(\d+).*catches an error/g)].map(([, line]) => Number(line));
    expect(lines).toEqual(text.split("\n").flatMap((line, row) => (line.includes("←") ? row + 1 : [])));
  });
});

describe("same-as", () => {
  const FILE = "class Pot:\n    # ANCHOR: pour\n    def pour():\n        pass\n    # ANCHOR_END: pour\n";

  test("takes a file, its lines or its anchor, and runs nothing", async () => {
    const text = [
      fence("sh same-as=run.sh", "touch ran  "),
      fence("text same-as=pot.py:1", "class Pot:"),
      fence("python same-as=pot.py:pour", "def pour():", "    pass"),
      fence("python same-as=pot.py:3:4", "    def pour():", "        pass"),
    ].join("\n");
    const folder = project({ "README.md": text, "pot.py": FILE, "run.sh": "touch ran\r\n" });
    await folder.expect(0, "--blocks marked README.md");
    expect(folder.has("ran")).toBe(false);
  });

  test("a difference is red at its line, and --update mends it, also in a list", async () => {
    const text = "- Pour:\n\n  ```python same-as=pot.py:pour\n  def pour():\n      spill\n  ```\n";
    const folder = project({ "README.md": text, "pot.py": FILE });
    expect((await folder.expect(1, "README.md")).all).toContain("README.md:5");
    await folder.expect(0, "--update README.md");
    expect(folder.read("README.md")).toBe(text.replace("spill", "pass"));
  });

  test("--update keeps a file's own fences inside the block", async () => {
    const folder = project({ "README.md": fence("md same-as=a.txt", "old"), "a.txt": fence("sh", "touch ran") });
    await folder.expect(0, "--update README.md");
    await folder.expect(0, "README.md");
    expect([folder.read("README.md").includes("touch ran"), folder.has("ran")]).toEqual([true, false]);
  });

  test.each(["gone.py", "pot.py:gone", "pot.py:9"])("%s is red, and --update leaves the block", async (path) => {
    const text = fence(`python same-as=${path}`, "pass");
    const folder = project({ "README.md": text, "pot.py": FILE });
    expect((await folder.expect(1, "--update README.md")).all).toMatch(/README.md:1\b[^]*same-as/);
    expect(folder.read("README.md")).toBe(text);
  });
});
