import { describe, expect, test } from "vitest";
import { fence, lineOf, statuses } from "../../../support/markdown.js";
import { NODE, project } from "../../../support/project.js";

const OWN_REQUIRE = 'import { createRequire } from "node:module";\ncreateRequire(import.meta.url)';

const run = (blocks, files = {}, options = {}) =>
  project({ "doc.md": blocks.join(""), ...files }).json("--blocks examples --timeout 60s doc.md", options);

/** For each block of one result: whether it is confirmed, or undefined if it is not checked. */
async function verdictsOf(setUp, cases) {
  const { steps } = await run([setUp, ...cases.map(([code]) => code)].map((code) => fence("js", code)));
  const verdicts = steps
    .slice(1)
    .map(({ assertions = [] }) => assertions.find(({ type }) => type === "result")?.matched);
  expect(cases.map(([code], at) => [code, verdicts[at]])).toEqual(cases);
}

describe("a result", () => {
  test("is compared with all of an object that can be seen, and is not checked where that may not be all", () =>
    verdictsOf(
      [
        "class Safe { #n; constructor(n) { this.#n = n } }",
        "class Gauge { #n; #rest; constructor(n, rest) { this.#n = n; this.#rest = rest } get n() { return this.#n } }",
        "class Named { #n; name = 'a'; constructor(n) { this.#n = n } toString() { return 'a' } }",
        "const slots = new WeakMap(); class Slot { constructor(n) { slots.set(this, n) } }",
        "class Open { constructor(n) { this.n = n } }",
      ].join("\n"),
      [
        ['new URLSearchParams("a=1"); //=> new URLSearchParams({ a: "1" })', true],
        ['new URLSearchParams("a=1"); //=> new URLSearchParams("a=2")', false],
        ['[new URL("http://a/")]; //=> [new URL("http://a")]', true],
        ['[new URL("http://a/")]; //=> [new URL("http://b")]', false],
        ['new Headers({ a: "1" }); //=> new Headers({ A: "1" })', true],
        ['new Headers({ a: "1" }); //=> new Headers({ a: "2" })', false],
        ['new Blob(["a"]); //=> new Blob(["b"])', undefined],
        ["new WeakSet([Open]); //=> new WeakSet()", undefined],
        ["new Safe(1); //=> new Safe(2)", undefined],
        ["new Safe(1); //=> {}", undefined],
        ["new Safe(1); //=> Safe {}", true],
        ["({ in: new Set([new Safe(1)]) }); //=> { in: new Set([new Safe(2)]) }", undefined],
        ["[new Safe(1), 1]; //=> [new Safe(1), 2]", false],
        ["new Gauge(1, 1); //=> new Gauge(2, 1)", false],
        ["new Gauge(1, 1); //=> new Gauge(1, 2)", undefined],
        ["new Gauge(1, 1); //=> { n: 1 }", true],
        ["new Named(1); //=> new Named(2)", undefined],
        ["new Slot(1); //=> new Slot(2)", undefined],
        ["new Open(1); //=> new Open(1)", true],
        ["new Open(1); //=> new Open(2)", false],
        ["new Open(new Safe(1)); //=> new Open(new Safe(2))", undefined],
        ["new Set([[1], [2]]); //=> new Set([[1], [1]])", false],
        ["[new Date(1), /a/g, new Uint8Array([1])]; //=> [new Date(1), /a/g, new Uint8Array([1])]", true],
        ["new Date(1); //=> new Date(2)", false],
        ["Promise.resolve(new Open(1)); //=> Promise.resolve(new Open(1))", true],
        ["Promise.resolve(new Open(1)); //=> Promise.resolve(new Open(2))", false],
        ['[new Error("a", { cause: 1 })]; //=> [new Error("a", { cause: 2 })]', false],
        ['[new RangeError("a")]; //=> [new RangeError("a")]', true],
        ['[new RangeError("a")]; //=> [new RangeError("b")]', false],
      ],
    ));

  test("with many ways to the same parts is judged at once", () =>
    verdictsOf(
      [
        "const doubled = (leaf) => { let all = [leaf]; for (let n = 0; n < 60; n++) all = [all, all]; return all };",
        "const a = doubled(1), b = doubled(1), c = doubled(2);",
        "const rooms = Array.from({ length: 200 }, (_, id) => ({ id }));",
        "for (const room of rooms) room.doors = new Set(rooms);",
        "let chain = null; for (let n = 0; n < 1e5; n++) chain = { chain };",
      ].join("\n"),
      [
        ["a; //=> [b[0], b[1]]", true],
        ["a; //=> [c[0], c[1]]", false],
        ["rooms[0]; //=> { id: 0, [..] }", true],
        ["Promise.resolve(rooms[0]); //=> { id: 7 }", false],
        ["chain; //=> 1", false],
      ],
    ));

  test("shows what its code printed, by whatever way", () =>
    verdictsOf('const { execSync } = require("child_process"), fs = require("fs"), { write } = process.stdout;', [
      ['void execSync("echo boiled", { stdio: "inherit" }); //=> boiled', true],
      ['void execSync("echo boiled", { stdio: "inherit" }); //=> frozen', false],
      ['void fs.writeSync(1, "raw\\n"); //=> raw', true],
      ['void write.call(process.stdout, "kept\\n"); //=> kept', true],
      ['[1, 2, 3].forEach((n) => console[n % 2 ? "log" : "error"](n)); //=> 1, 2, 3', true],
      ['"mint"; //=> "mint"\nconst after = 1;', true],
    ]));

  test("leaves no mark in the output, which has a child's streams in their order", async () => {
    const code = [
      "console.log(1); //=> 1",
      'require("child_process").execSync("echo 2 >&2; echo 3; echo 4 >&2", { stdio: "inherit" });',
    ];
    const { steps } = await run([
      fence("js", ...code),
      fence("output", "1", "2", "3", "4"),
      fence("js", "console.error(5); //=> 5"),
    ]);
    expect(steps).toMatchObject([
      { status: "passed", stdout: "1\n2\n3\n4" },
      { status: "passed", stderr: "5" },
    ]);
  });
});

test.each(["js", "ts"])("%s: the line that fails is blamed, whatever was printed before", async (language) => {
  const sample = 'console.error(new Error("a sample"));\nconst fine = 1;\n';
  const endings = [
    'require("fs").readdirSync(42);',
    'throw "dry";',
    "throw new Error(new Error().stack);",
    "process.exit(2);",
    'await import("./lib/gone.js");',
    'import { gone } from "node:path"; gone();',
  ];
  const blocks = endings.map((code, at) => fence(`${language} exec`, `${sample}${code} // BAD${at}`));
  const { steps } = await run(blocks);
  expect(steps.map(({ failure }) => failure?.line)).toEqual(
    endings.map((_, at) => lineOf(blocks.join(""), `BAD${at}`)),
  );
});

test("a function sees the latest of a name that is declared again, and a session has Node's modules", async () => {
  const blocks = ["const tea = 1;", "const show = () => tea;", "const tea = 2;\nshow(); //=> 2"].map((code) =>
    fence("js", code),
  );
  expect(statuses(await run([...blocks, fence("js exec", "> os.EOL.length", "1")]))).toBe(
    "passed passed passed passed",
  );
});

test("the package's own name is offered after an import too, but is not taken for a made-up variable", async () => {
  const files = { "package.json": { name: "sums" }, "index.js": "exports.twice = (n) => n * 2;" };
  const blocks = [
    'const { twice } = require("sums");',
    "twice(sums); //=> 2",
    "sums.twice(4); //=> 8",
    "sums.gone();",
    `${OWN_REQUIRE}("sums").twice(1); //=> 2`,
  ];
  expect(
    statuses(
      await run(
        blocks.map((code) => fence("js", code)),
        files,
      ),
    ),
  ).toBe("passed skipped passed failed passed");
});

test("Node's resolver decides what is installed", async () => {
  const hook = `const Module = require("module"), find = Module._resolveFilename;
    Module._resolveFilename = (name, ...rest) => (name === "ms" ? __dirname + "/store.js" : find(name, ...rest));`;
  const files = {
    "hook.cjs": hook,
    "store.js": "",
    "node_modules/only/package.json": { exports: { import: "./index.mjs" } },
    "node_modules/only/index.mjs": "",
    "node_modules/empty/.keep": "",
  };
  const blocks = [
    'const ms = require("ms");',
    'import "only";',
    'import "only/gone";',
    'import "empty";',
    'import "npm:ms";',
  ];
  const report = await run(
    blocks.map((code) => fence("js", code)),
    files,
    { env: { NODE_OPTIONS: "--require ./hook.cjs" } },
  );
  expect(statuses(report)).toBe("passed passed failed skipped skipped");
});

test("only a TypeScript file that is an ES module costs module hooks", async () => {
  const spy = `const Module = require("module");
    for (const name of ["register", "registerHooks"]) {
      const original = Module[name];
      if (original) Module[name] = (...args) => (console.log(name), original(...args));
    }`;
  const files = { "spy.cjs": spy, "a.mjs": "", "b.cts": "", "c.mts": "" };
  const blocks = ["a.mjs", "b.cts", "c.mts"].map((file) => fence("ts", `import "./${file}";`));
  const { steps } = await run(blocks, files, { env: { NODE_OPTIONS: "--require ./spy.cjs" } });
  const best = await project().spawn(NODE, [
    "-p",
    '["registerHooks", "register"].find((name) => name in require("module")) ?? ""',
  ]);
  expect(steps.map(({ status, stdout = "" }) => status + stdout)).toEqual([
    "passed",
    "passed",
    `passed${best.stdout.trim()}`,
  ]);
});

test("a signature does not load the package, and an example loads only one of its builds", async () => {
  const files = {
    "package.json": { name: "sums", exports: { import: "./index.mjs", require: "./index.cjs" } },
    "index.mjs": 'export * from "./list/twice.mjs";',
    "list/twice.mjs": 'console.log("import"); export const twice = (n) => n * 2;',
    "index.cjs": 'console.log("require");',
  };
  const blocks = ["const all = twice(list);", "twice(2); //=> 4", "sums.gone(list);"];
  const { steps } = await run(
    blocks.map((code) => fence("ts", code)),
    files,
  );
  expect(steps).toMatchObject([
    { skip_reason: expect.stringContaining("uses list") },
    { status: "passed", stdout: "import" },
    { status: "failed" },
  ]);
});

test("an import that TypeScript drops is done for the first block that uses it", async () => {
  const files = { "a.mjs": 'console.log("loaded"); export const n = 1;' };
  const blocks = ['import { n, type T } from "./a.mjs";', "0;", "console.log(n);"];
  const { steps } = await run(
    blocks.map((code) => fence("ts", code)),
    files,
  );
  expect(steps.map(({ stdout = "" }) => stdout)).toEqual(["", "", "loaded\n1"]);
});

test.each(["js", "ts"])("%s: a block may await a function of an earlier one", async (language) => {
  const blocks = ["const brew = async () => 1;", "const tea = await brew()\nbrew()", "tea; //=> 1"];
  expect(statuses(await run(blocks.map((code) => fence(language, code))))).toBe("passed passed passed");
});

test("a program has the same name in each block and each run", async () => {
  const name = fence("js", 'require("path").basename(process.argv.at(-1)); //=> "program"');
  expect(statuses(await run([name, name]))).toBe("passed passed");
});

test("a tsconfig that cannot be read is a warning", async () => {
  const { steps } = await run([fence("ts", "const n: number = 1; //=> 1")], {
    "tsconfig.json": { extends: "@gone/tsconfig" },
  });
  expect(steps).toMatchObject([
    { status: "passed", warnings: [{ message: expect.stringContaining("@gone/tsconfig") }] },
  ]);
});

test("a missing export is reported with no frame of the kernel's", async () => {
  const { steps } = await run([fence("js", 'import { teapot } from "node:path";', "teapot();")]);
  expect(steps[0].stderr.trim()).toMatch(/^SyntaxError: .* does not provide an export named 'teapot'$/);
});
