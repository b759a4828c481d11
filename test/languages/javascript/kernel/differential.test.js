// Plain Node and tsx are the judges: a block must print what they print, and end with their status.
import { execaSync } from "execa";
import { describe, expect, test } from "vitest";
import { generate, underMdrun, underPlain } from "../../../execute/languages/judge.js";
import { MDRUN, NODE, project, ROOT } from "../../../support/project.js";
import { lacksManagers } from "../../../support/tools.js";

/** Before Node 20.6 all TypeScript files are CommonJS, and the thread of Yarn's loader loses messages. */
const HAS_HOOKS = execaSync(NODE, ["-p", '"register" in require("module")']).stdout === "true";
const TSX = [process.execPath, `${ROOT}/node_modules/tsx/dist/cli.mjs`];

/** Each is a list of statements that may be parted into blocks at its blank lines. */
const IN_ORDER = [
  'console.log("tea", 1, [2], { a: { b: null } }, new Map([[1, 2]]));',
  "let n#N = 1; const up#N = () => ++n#N;\n\nup#N(); n#N *= 5;\n\nconsole.log(n#N, up#N(), { n#N });",
  "const c#N = 1;\n\ntry { c#N = 2 } catch (error) { console.log(error.name, c#N) }",
  "for (var i#N = 0; i#N < 3; i#N++) { var last#N = i#N }\n\nconsole.log(i#N, last#N);",
  "const early#N = () => late#N;\n\nconst late#N = 4;\n\nconsole.log(early#N());",
  'function who#N() { "use strict"; return typeof this }\n\nconsole.log(who#N(), who#N`a`)\nwho#N()',
  "class Cup#N { static made = 0; constructor() { Cup#N.made++ } }\n\nconsole.log(new Cup#N(), Cup#N.made);",
  'const own#N = 1;\n\nconsole.log("own#N" in globalThis, new Function("return typeof own#N")(), eval("own#N"));',
  "console.log(typeof nowhere#N); try { nowhere#N } catch (error) { console.log(error.message) }",
  'console.log(new Function("return [typeof require, typeof module, typeof path, typeof fs, typeof __dirname]")());',
  "console.log(Object.keys(globalThis).filter((name) => /mdrun/i.test(name)), process.execArgv, process.argv.length);",
  "const list#N = [];\n\ntry { list#N.pour() } catch (error) { console.log(error.message) }",
  "let a#N = 1, b#N = 2;\n\n[a#N, b#N] = [b#N, a#N];\n\nconsole.log(a#N, b#N);",
  "const f#N = (x) => x + 1;\n\nconsole.log(String(f#N), f#N.name);",
  'console.error("aside"); process.stdout.write("é\\n");',
];
const LATER = [
  'process.nextTick(() => console.log("tick")); Promise.resolve().then(() => console.log("then"));',
  'setTimeout(() => console.log("timer"), 30);',
  '(async () => { await null; console.log("async") })();',
  'Promise.reject(new Error("a")).catch(({ message }) => console.log(message)).finally(() => console.log("b"));',
];
const COMMON_JS = [
  "console.log(require.main === module, this === module.exports, __dirname === process.cwd());",
  'require("fs").writeSync(1, "raw\\n"); require("child_process").execSync("echo child", { stdio: "inherit" });',
  "(function () { console.log(this === globalThis) })();",
];
const MODULE = [
  'import { sep as sep#N } from "node:path"\nconsole.log(sep#N, typeof this, await 1)',
  'import * as os#N from "os"; export const e#N = typeof os#N.EOL; console.log(e#N);',
  'import { sep as s#N } from "node:path"; try { s#N = 1 } catch (error) { console.log(error.name) }',
  'export {}; console.log(new URL(".", import.meta.url).pathname === `${process.cwd()}/`);',
  "export function hoisted#N() { return this }\nconsole.log(hoisted#N());",
];
const ENDINGS = [
  'throw new Error("dry");',
  'throw "dry";',
  'try { process.exit(3) } finally { console.log("never") }',
  "process.exitCode = 4;",
  'setTimeout(() => { throw new Error("late") }, 60); setTimeout(() => console.log("never"), 5000);',
];
const TYPED = [
  "enum Size#N { Small, Large = 5 }\n\nconsole.log(Size#N.Large, Size#N[0]);",
  "class Pot#N { constructor(readonly cups: number) {} }\n\nconsole.log(new Pot#N(2));",
  "namespace Tea#N { export const hot = true }\n\nconsole.log(Tea#N.hot satisfies boolean);",
  'import { basename as base#N, type ParsedPath as P#N } from "node:path";\n\nconsole.log(base#N("/a/b"));',
  "const id#N = <T,>(one: T): T => one;\n\nconsole.log(id#N<number>(1)!);",
];

const extensionOf = (script) => (/^import\b|\bexport\b/m.test(script) ? "mjs" : "cjs");
const asOne = (programs) => programs.map((pieces) => [pieces.join("\n")]);
const parted = (programs) => programs.map((pieces) => pieces.flatMap((piece) => piece.split("\n\n")));

async function compare(language, programs, { files, judge = [NODE], extension = extensionOf, ...options } = {}) {
  const folder = project(files);
  await options.setUp?.(folder);
  const scripts = programs.map((blocks) => blocks.join("\n"));
  const expected = await underPlain(folder, judge, extension, scripts, { env: options.env });
  expect(await underMdrun(folder, language, programs, { env: options.env, command: options.command })).toEqual(
    expected,
  );
  return expected.map(({ status }) => status);
}

describe("generated blocks", () => {
  test("as scripts", async () => {
    const statuses = await compare("js", asOne(generate([...IN_ORDER, ...LATER, ...COMMON_JS], ENDINGS, 12)));
    expect(statuses.slice(0, 6)).toEqual([0, 1, 1, 3, 4, 1]);
  });

  test("as modules", async () => {
    const endings = [
      "await new Promise(() => {}); export {};",
      "export default 1 + 1",
      "export default function () {}",
    ];
    const statuses = await compare("js", asOne(generate([...IN_ORDER, ...LATER, ...MODULE], endings, 12)));
    expect(statuses.slice(0, 4)).toEqual([0, 13, 0, 0]);
  });

  test("that share their names, as one script", async () => {
    expect((await compare("js", parted(generate(IN_ORDER, ENDINGS.slice(0, 1), 8))))[0]).toBe(0);
  });

  test("in TypeScript", async () => {
    // tsx has arguments of its own, and marks each function with its name.
    const pieces = [...IN_ORDER.filter((piece) => !/execArgv|String\(f|c#N = 2/.test(piece)), ...TYPED];
    const programs = parted(generate(pieces, ENDINGS.slice(0, 1), 3));
    expect((await compare("ts", programs, { judge: TSX, extension: "ts" }))[0]).toBe(0);
  });
});

const DEPENDENCIES = {
  "node_modules/dual/package.json": { name: "dual", exports: { import: "./index.mjs", require: "./index.cjs" } },
  "node_modules/dual/index.mjs": 'export class Cup {} export const face = "import";',
  "node_modules/dual/index.cjs": 'exports.Cup = class {}; exports.face = "require";',
  "node_modules/built/index.js": 'Object.assign(exports, { __esModule: true, default: "own", ["com" + "puted"]: 1 });',
};

describe("packages", () => {
  const each = (...scripts) => scripts.map((script) => [script]);

  test("of ES modules", async () => {
    const files = {
      ...DEPENDENCIES,
      "package.json": {
        name: "pot",
        type: "module",
        exports: { "./*": "./lib/*.js" },
        imports: { "#lid": "./lib/lid.js" },
      },
      "lib/lid.js":
        "export let turns = 0; export const turn = () => { turns++ }; export default function () { return this }",
      "lib/requires.js": 'export default () => require("path").sep;',
      "lib/forgets.js": "export default () => path.sep + fs.constants.F_OK + __dirname;",
      "lib/bare.js": 'export * from "./lid";',
      "lib/loud.js": 'console.log("loaded");',
      "menu.txt": "mint",
    };
    const statuses = await compare(
      "js",
      each(
        'import self, { turn, turns } from "pot/lid"; turn(); console.log(turns, self());',
        'import * as lid from "#lid"; import { face } from "dual"; console.log(Object.keys(lid), face);',
        'import { readFileSync } from "fs"; console.log(readFileSync(new URL("menu.txt", import.meta.url), "utf8"));',
        'import { createRequire } from "module"; const need = createRequire(import.meta.url); console.log(need("dual").face);',
        'import built from "built"; const name = "du" + "al"; console.log(built.default, (await import(name)).face);',
        'import { fileURLToPath } from "url"; console.log(process.argv[1] === fileURLToPath(import.meta.url));',
        'import { Worker, isMainThread } from "worker_threads";\nif (isMainThread) new Worker(new URL(import.meta.url)); else console.log("worker");',
        'import sep from "pot/requires"; console.log(sep());',
        'import path from "path"; import fs from "fs"; import forgets from "pot/forgets"; console.log(forgets());',
        'import "pot/bare";',
        'import { gone } from "pot/lid";',
        'import "pot/loud"; import "pot/gone";',
        'import { computed } from "built";',
      ),
      { files, extension: "mjs" },
    );
    expect(statuses).toEqual([0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1]);
  });

  test("of CommonJS", async () => {
    const files = {
      ...DEPENDENCIES,
      "package.json": { name: "pot", exports: { "./*": "./lib/*.js" } },
      "lib/lid.js": "module.exports = { isMain: require.main === module, log: () => console.log(typeof window) };",
      "lib/forgets.js": "module.exports = () => os.EOL;",
      "lib/unbuilt.js": 'require("./source");',
      "lib/source.ts": "export {};",
      "data.json": { cups: 2 },
    };
    const statuses = await compare(
      "js",
      each(
        'const window = {}, console = { log: 1 }; const lid = require("pot/lid"); lid.log(); process.stdout.write(`${lid.isMain}`);',
        'globalThis.console.log(require("dual").face, require("./data").cups, require.resolve("dual").endsWith(".cjs"));',
        'import("dual").then(({ face }) => globalThis.console.log(face));',
        'if (process.send) globalThis.console.log("child"); else require("child_process").fork(__filename);',
        'const os = require("os"); require("pot/forgets")();',
        'require("pot/unbuilt");',
      ),
      { files, extension: "cjs" },
    );
    expect(statuses).toEqual([0, 0, 0, 0, 1, 1]);
  });

  test.each([["module"], ["commonjs"]])("of TypeScript with paths and decorators, as %s", async (type) => {
    const files = {
      ...DEPENDENCIES,
      "package.json": { name: "pot", type },
      "base.json": '{ /* shared */ "compilerOptions": { "experimentalDecorators": true, "target": "es2020", }, }',
      "tsconfig.json": { extends: "./base.json", compilerOptions: { paths: { "@/*": ["./src/*"] } } },
      "src/mark.ts": "export const mark = (...args: unknown[]) => { console.log(args.map((one) => typeof one)) };",
      "src/cups/index.ts":
        'import { mark } from "@/mark"; export class Cups { size?: number; @mark pour(@mark n: number) {} }',
      "src/index.ts": 'export * from "./cups"; export { mark } from "./mark.js"; export default "main";',
      "src/own.ts": 'import { Cup } from "dual"; export const cup = new Cup();',
      "src/data.ts": 'import data from "../data.json"; export const { cups } = data;',
      "src/here.ts": 'export const here = typeof __dirname === "string" ? __dirname.slice(-3) : "none";',
      "src/old.cts": "export = { old: __filename.slice(-3) };",
      "src/broken.ts": 'import { gone } from "@/gone"; gone();',
      "data.json": { cups: 2 },
    };
    const byFormat = [
      'import { Cup } from "dual"; import { cup } from "@/own"; console.log(cup instanceof Cup);',
      'import { here } from "./src/here"; console.log(here);',
    ];
    const statuses = await compare(
      "ts",
      each(
        'import main, { Cups, mark } from "@/index"; class Mug { lid?: string; @mark fill() {} } console.log(main, new Cups(), new Mug());',
        'import { cups } from "./src/data.js"; import old from "./src/old.cts"; console.log(cups, old);',
        ...(type === "commonjs" || HAS_HOOKS ? byFormat : []),
        ...(type === "commonjs" ? ['import own, { computed } from "built"; console.log(own, computed);'] : []),
        'import "@/broken";',
      ),
      { files, judge: TSX, extension: "ts" },
    );
    expect(statuses.filter(Boolean)).toEqual([1]);
  });

  test.skipIf(lacksManagers())("under Yarn 4, with no node_modules", async () => {
    const yarn = [NODE, `${process.env.MDRUN_TEST_MANAGERS}/berry/node_modules/.bin/yarn`];
    const files = {
      "package.json": { name: "pot", exports: "./index.js", dependencies: { old: "file:./old", new: "file:./new" } },
      "yarn.lock": "",
      "index.js": 'exports.twice = () => require("old").n * 2;',
      "old/package.json": { name: "old", version: "1.0.0" },
      "old/index.js": "exports.n = 2;",
      "new/package.json": { name: "new", version: "1.0.0", type: "module", exports: "./index.js" },
      "new/index.js": "export const n = 3;",
    };
    const env = { YARN_ENABLE_TELEMETRY: "0", YARN_ENABLE_IMMUTABLE_INSTALLS: "0", YARN_GLOBAL_FOLDER: ".yarn/global" };
    const setUp = async (folder) => {
      const { exitCode, stdout } = await folder.spawn(yarn[0], [yarn[1], "install"], { env });
      expect([exitCode, folder.has("node_modules")], stdout).toEqual([0, false]);
    };
    const statuses = await compare(
      "js",
      each(
        'console.log(require("old").n, require("pot").twice());',
        ...(HAS_HOOKS
          ? [
              'import { n } from "new"; import old from "old"; import pot from "pot"; console.log(n, old.n, pot.twice());',
            ]
          : []),
        'require("undeclared");',
      ),
      { files, env, setUp, judge: [...yarn, "node"], command: [...yarn, "node", MDRUN] },
    );
    expect(statuses.filter(Boolean)).toEqual([1]);
  });
});
