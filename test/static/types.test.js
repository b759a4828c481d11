import fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { checkTogether } from "../../src/static/types/check.js";
import { typeChecks } from "../../src/static/types/checks.js";
import { loadCompiler } from "../../src/static/types/compiler/load.js";
import { requestFor, typedBlocks } from "../../src/static/types/request.js";
import { fence } from "../support/markdown.js";
import { planOf } from "../support/plan.js";
import { OWN_COMPILER, PORCH } from "./porch.js";

// In each document, a line with FOUND must have a finding, and no other line may.
const FOUND = " /* ← */";
const js = (...lines) => fence("js", ...lines);
const ts = (...lines) => fence("ts", ...lines);
const IMPORT = 'import { open, onKnock, ring } from "porch";';

const DOCUMENTS = {
  "a missing export": js(`import { shut } from "porch";${FOUND}`),
  "a missing export, by require": js(`const { shut } = require("porch");${FOUND}`),
  "a missing type": ts('import * as porch from "porch";', `let key: porch.Key;${FOUND}`),
  "a missing path of the package": js(`import { a } from "porch/gone";${FOUND}`, 'import "porch/style.css";'),
  "a member, in a handler": js(IMPORT, `onKnock((guest) => guest.greet("in"));${FOUND}`),
  "a member, after letters of several bytes": js(IMPORT, '"☕🫖 thé";', `open("é").shut();${FOUND}`, "1;"),
  "a member that is taken apart": js(IMPORT, `const { shut } = open("a");${FOUND}`),
  "a member of a mapped type": js('import { some } from "porch";', `some().shut();${FOUND}`),
  "a promise that is not awaited": js('import { later } from "porch";', `later().close();${FOUND}`),
  "an option": js(IMPORT, 'open("a", {', "  tries: 1,", `  speed: 2,${FOUND}`, "});"),
  "an option within another": js(IMPORT, `open("a", { light: { hue: "red" } });${FOUND}`),
  "an option of an overload": js(IMPORT, `ring("a", { speed: 2 });${FOUND}`),
  "an option of a typed variable": ts('import type { Options } from "porch";', `const a: Options = { b: 1 };${FOUND}`),
  "wrong arguments": js(IMPORT, `open(1);${FOUND}`, `open();${FOUND}`, `open("a", { mode: "x" });${FOUND}`),
  "a wrong argument in a variable": js(IMPORT, "const name = 1;", `open(name);${FOUND}`),
  "a call of what is no function": js('import { shelf } from "porch";', `shelf();${FOUND}`),
  "an attribute in JSX": fence("jsx", 'import { Lamp } from "porch";', `<Lamp hue="red" />;${FOUND}`),
  "TSX under another label": js(IMPORT, `const a: unknown = <p>{open("a").shut()}</p>;${FOUND}`),
  "an earlier block's name": ts(IMPORT, 'const door = open("a");') + js(`door.shut(yours);${FOUND}`),
  "a variable that is only assigned to":
    js(IMPORT, 'door = open("a");', `door.shut();${FOUND}`) + js(`door.lock();${FOUND}`),
  "an export that is not imported": js(`open("a").shut();${FOUND}`, "new Mat().wipe();"),
  "a block that is not to be run": fence("js no_run", IMPORT, `open("a").shut();${FOUND}`),
  "a session": js('> const { open } = require("porch")', `> open("a").shut()${FOUND}`, "undefined"),
  "a file that the document saves":
    fence('js title="index.js"', 'export { open as mine } from "porch";') +
    js('import { mine } from "./index.js";', `mine("a").shut();${FOUND}`),

  "unknown names and packages": js('import x from "absent";', "x.y(yours.z);", 'import { a } from "./yours.js";'),
  signatures: js(IMPORT, "open(name, [options]);") + ts("open(name: string): Door") + ts("function open(): void"),
  "a block that does not parse": js(IMPORT, 'open("a").shut(...);'),
  "the example's own values": ts("const a = { b: 1 };", "a.c;", "const n: number = 'x';", "window.mine;"),
  "a skipped block": fence("js skip", IMPORT, "open(1);") + fence("js ignore", IMPORT, "open(1);"),
  "an expected error": ts(IMPORT, "// @ts-expect-error", "open(1);", "", "open(2); // throws a TypeError"),
  "a shown result": js(IMPORT, "open(1); //=> null"),
  "arguments that are left out": js(IMPORT, "open(/* … */);"),
  "a member that the example adds": js(IMPORT, 'const door = open("a");', "door.mine = 1;", "door.mine;"),
  "one of a union": js('import { either } from "porch";', "either().close();"),
  "a value that a variable widens": js(IMPORT, 'const options = { mode: "fast" };', 'open("a", options);'),
  "what a generic function infers": ts('import { same } from "porch";', 'same("a" as const).and("b");'),
  "a name for several things": js(IMPORT, 'const a = open("a");') + js("const a = new Mat();") + js("a.status();"),
  "a name that hides a global": js(IMPORT, 'const console = open("a");') + js("console.log(1);"),
  "a name that is declared twice": js(IMPORT, 'const a = open("a");', "const a = new Mat();", "a.wipe();"),
  "the package's name for an instance": js("porch.knock();"),
};

const STRICT = {
  "any error of a whole block": ts(`const cups: number = "two";${FOUND}`, "const unused = 1;", "await 1;"),
  "the tsconfig's options": ts("const all = [1];", `all[0].toFixed();${FOUND}`),
  "the project's own globals": ts(`const cups: number = KETTLE;${FOUND}`),
  "an expected error that is none": ts(`// @ts-expect-error${FOUND}`, "1;", "// @ts-expect-error", "[].no;"),
  "an earlier block's variable": ts("let cups = 1;") + ts("cups = 2;", `cups.no;${FOUND}`),
  "only findings in a fragment": ts(IMPORT, 'const cups: number = "two";', `open(yours).shut();${FOUND}`),
  "only findings in JavaScript": js('let cups = 1; cups = "two";', "[1].map((a, b, c, d) => d);"),
  "no error for want of a package": ts('import app from "absent";') + ts("app.use((request) => request);"),
  "no error in a piece of a method": ts("this.cups = 1;") + ts("return 1;"),
};

const NAMES = {
  "an export that is not imported": [js('open("a"); shut();'), { "export open": true, "export shut": false }],
  "a member beside an index signature": [
    js('import { shelf } from "porch";', "shelf.count(); shelf.other();"),
    { "member count": true, "member other": false, "name other": false },
  ],
  "an option of a generic function": [
    js('import { paint } from "porch";', "paint({ tries: 1, other: 2 });"),
    { "option tries": true, "option other": false },
  ],
  "an option in a variable": [
    js(IMPORT, 'const options = { light: { color: "red" } };', 'open("a", options);'),
    { "option light": true, "option color": true },
  ],
  "a block that does not parse": [
    js('import { open } from "porch";', 'open("a").close(...);'),
    { "export open": true, "member close": true },
  ],
  "a method or a key with no type to go by": [
    js("yours.wipe({ tries: 1 }); yours.scrub(); yours.later(); yours.map(String);") +
      js("light: {", "  color: 1,", "  hue: 2,", "}"),
    {
      "export yours": false,
      "export hue": false,
      "name wipe": true,
      "name tries": true,
      "name scrub": false,
      "name later": true,
      "name light": true,
      "name color": true,
      "name hue": false,
    },
  ],
  "nothing that the compiler guards": [js(IMPORT, 'open("a", { tries: 1 }).close();'), {}],
};

const BLOCKS = {
  "holds for a right use": [js(IMPORT, 'open("a").close();'), true],
  "does not hold where all is unknown": [js("console.log(yours.a);"), false],
  "does not hold in doubt": [DOCUMENTS["a member that the example adds"], false],
};

const others = process.env.MDRUN_TEST_TYPESCRIPTS;
if (!others && process.env.CI) throw new Error("CI lacks the compilers of scripts/with-typescripts.sh");
test.skipIf(!others)("there are other versions of TypeScript to try", () => {
  expect(fs.readdirSync(others).map((version) => version[0])).toEqual(expect.arrayContaining(["5", "7"]));
});
const COMPILERS = [
  ["6", OWN_COMPILER],
  ...(others ? fs.readdirSync(others) : []).map((name) => [name, join(others, name, "node_modules/typescript")]),
];

describe.each(COMPILERS)("TypeScript %s", (_, folder) => {
  const checks = new Map();
  let root;
  let compiler;

  function checkAll(texts, types) {
    const documents = texts.map((text, at) => {
      const plan = planOf(text, { path: join(root, `${at}.md`), blocks: "examples" });
      return { plan, settings: { types } };
    });
    const requests = documents.map((document) => requestFor(document, typedBlocks(document)));
    [...checkTogether(compiler, requests)].forEach((answer, at) =>
      checks.set(`${types} ${texts[at]}`, typeChecks(typedBlocks(documents[at]), answer, requests[at])),
    );
  }

  beforeAll(async () => {
    root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "mdrun-test-")));
    const files = {
      ...PORCH,
      "tsconfig.json":
        '{ "compilerOptions": { "strict": true, "noUncheckedIndexedAccess": true, "noUnusedLocals": true } }',
      "kettle.d.ts": "declare const KETTLE: string;",
    };
    for (const [name, text] of Object.entries(files)) {
      fs.mkdirSync(dirname(join(root, name)), { recursive: true });
      fs.writeFileSync(join(root, name), text);
    }
    compiler = await loadCompiler(folder);
    const firsts = (table) => Object.values(table).map(([text]) => text);
    checkAll([...Object.values(DOCUMENTS), ...firsts(NAMES), ...firsts(BLOCKS)]);
    checkAll(Object.values(STRICT), true);
  }, 180_000);
  afterAll(() => {
    compiler?.close();
    fs.rmSync(root, { recursive: true });
  });

  function expectFindings(text, types, severity) {
    const failed = checks.get(`${types} ${text}`).filter((check) => !check.holds && check.severity !== "nothing");
    const marked = text.split("\n").flatMap((line, row) => (line.includes(FOUND) ? [[row + 1, severity]] : []));
    const messages = failed.map(({ message }) => message).join("\n");
    expect(
      failed.map((check) => [check.line, check.severity]),
      messages,
    ).toEqual(marked);
    expect(messages).not.toContain(root);
  }

  test.each(Object.entries(DOCUMENTS))("%s", (_, text) => expectFindings(text, undefined, "warning"));
  test.each(Object.entries(STRICT))("asked for: %s", (_, text) => expectFindings(text, true, "red"));

  test.each(Object.entries(NAMES))("a baseline gets the name of %s", (_, [text, expected]) => {
    const named = checks
      .get(`undefined ${text}`)
      .filter(({ subject }) => /^(export|member|option|name) \w+$/.test(subject));
    expect(Object.fromEntries(named.map(({ subject, holds }) => [subject, holds]))).toEqual(expected);
  });

  test.each(Object.entries(BLOCKS))("a block's own check %s", (_, [text, holds]) => {
    expect(checks.get(`undefined ${text}`)[0]).toMatchObject({ holds, severity: "nothing" });
  });
});
