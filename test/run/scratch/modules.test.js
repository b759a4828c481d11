import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fence } from "../../support/markdown.js";
import { MDRUN, NODE, project } from "../../support/project.js";
import { lacksManagers } from "../../support/tools.js";
import { addManyModules, expectHarmless, fingerprint, MANAGERS, prepare, steps } from "./support.js";

const STAMP = 'require("fs").writeFileSync(__dirname + "/stamp", "x");';
const packageOf = (name, code, more) => ({
  [`node_modules/${name}/package.json`]: { name, ...more },
  [`node_modules/${name}/index.js`]: code,
});

describe("in a large node_modules, a package that writes beside itself is a copy", () => {
  test.each([
    ["when a block imports it", fence("js exec", 'require("stamp")')],
    ["when another package does", steps(`node -e 'require("outer")'`)],
    ["when the project depends on it", fence("js exec", 'require("./" + "index")')],
    ["when a script of a script imports it", steps("sh tools/all.sh")],
    ["when it is a command", steps("PATH=$PWD/node_modules/.bin:$PATH; stamper")],
    ["when a package script runs it", steps("npm run --silent --no-update-notifier --logs-max 0 steep")],
  ])("%s", async (_, document) => {
    const p = project({
      "package.json": { dependencies: { needed: "1" }, scripts: { presteep: "stamper", steep: "true" } },
      "index.js": 'require("needed")',
      "tools/all.sh": "node tools/one.mjs",
      "tools/one.mjs": 'import "./two.mjs"',
      "tools/two.mjs": 'import "stamp"',
      ...packageOf("stamp", STAMP),
      ...packageOf("needed", STAMP),
      ...packageOf("outer", 'require("stamp")', { dependencies: { stamp: "1" } }),
      ...packageOf("tool", `#!/usr/bin/env node\n${STAMP}`),
      "doc.md": document + steps("N=node_modules; test -e $N/stamp/stamp -o -e $N/needed/stamp -o -e $N/tool/stamp"),
    });
    addManyModules(p);
    await prepare(p, "cd node_modules; mkdir .bin; ln -s ../tool/index.js .bin/stamper; chmod +x tool/index.js");
    await expectHarmless(p, "--scratch doc.md");
  });
});

test("a package shares its copied peer, and loads the copy of a workspace; others are not copied", async () => {
  const p = project({
    "package.json": { devDependencies: { plugin: "1" } },
    "packages/own/index.js": STAMP,
    ...packageOf("host", "exports.place = __dirname"),
    ...packageOf("plugin", 'module.exports = require("host")', { peerDependencies: { host: "1" } }),
    ...packageOf("user", 'require("own")', { peerDependencies: { own: "1" } }),
    ...packageOf("pure", "exports.cups = 2"),
    "doc.md": steps(
      `node -e 'assert(require("host") === require("plug" + "in")); require("user"); require("pure")'`,
      "N=node_modules; test -e packages/own/stamp; test ! -e $N/pure",
    ),
  });
  addManyModules(p);
  await prepare(p, "ln -s ../packages/own node_modules");
  await expectHarmless(p, "--scratch doc.md");
});

test("a workspace's command that a step builds is the copy's", async () => {
  const p = project({
    "package.json": {},
    "packages/a/source.js": `#!/usr/bin/env node\n${STAMP}`,
    "doc.md": steps("(cd packages/a; cp source.js cli.js; chmod +x cli.js); node_modules/.bin/a; ls packages/a/stamp"),
  });
  addManyModules(p);
  await prepare(p, "cd node_modules; mkdir .bin; ln -s ../packages/a a; ln -s ../a/cli.js .bin/a");
  await expectHarmless(p, "--scratch doc.md");
});

describe.skipIf(lacksManagers())("a real package manager's", () => {
  const WORKSPACE = {
    "package.json": {
      name: "tea",
      main: "index.js",
      workspaces: ["packages/*"],
      scripts: { steep: "pour && dry" },
      dependencies: { pot: "workspace:*", towel: "file:./towel.tgz", leaf: "file:./leaf.tgz" },
    },
    "index.js": 'exports.cups = require("towel")',
    "packages/pot/package.json": { name: "pot", version: "1.0.0", bin: { pour: "cli.js" } },
    "packages/pot/cli.js": `#!/usr/bin/env node\n${STAMP}`,
    "../leaf/package/package.json": { name: "leaf", version: "1.0.0" },
    "../leaf/package/index.js": "module.exports = 2",
    "../towel/package/package.json": {
      ...{ name: "towel", version: "1.0.0", bin: { dry: "cli.js" } },
      peerDependencies: { leaf: "*" },
    },
    "../towel/package/index.js": 'module.exports = require("leaf")',
  };
  const PACK = "for name in leaf towel; do tar czf $name.tgz -C ../$name package; done; chmod +x packages/pot/cli.js";
  const environment = (p, folder) => ({
    PATH: `${MANAGERS}/${folder}/node_modules/.bin:${process.env.PATH}`,
    ...{ HOME: join(p.root, "home"), XDG_DATA_HOME: "", XDG_CACHE_HOME: "", XDG_STATE_HOME: "" },
    ...{ YARN_ENABLE_TELEMETRY: "0", YARN_ENABLE_IMMUTABLE_INSTALLS: "0", CI: "" },
  });

  test.each([
    ["12", "large", "."],
    ["10", "large", "pnpm-10"],
    ["10", "small", "pnpm-10"],
  ])("commands run the copy: pnpm %s, %s", async (_, size, folder) => {
    const p = project({
      ...WORKSPACE,
      "pnpm-workspace.yaml": "packages: [packages/*]\n",
      "../towel/package/cli.js": `#!/usr/bin/env node\n${STAMP} require("leaf");
        if (process.env.NODE_PATH.split(":").some((path) => path.startsWith(process.env.PROJECT_DIR))) throw "real"`,
      "doc.md": steps(
        "node_modules/.bin/pour; rm packages/pot/stamp",
        'pnpm run steep; N=node_modules; rm packages/pot/stamp "$N"/towel/stamp',
        'pnpm exec pour; rm packages/pot/stamp; test "$(node -p "require(\'.\').cups")" = 2',
      ),
    });
    const env = environment(p, folder);
    await prepare(p, `${PACK}; pnpm install --offline`, { env });
    if (size === "large") addManyModules(p);
    await expectHarmless(p, "--scratch doc.md", { env });
  });

  test("Plug'n'Play finds the cache from the copy, and runs the copy's workspaces", async () => {
    const p = project({
      ...WORKSPACE,
      "../towel/package/cli.js": 'console.log(require("leaf"))',
      "README.md": [
        fence("js", 'require("tea").cups //=> 2'),
        fence("console", "$ pour && rm packages/pot/stamp", "$ yarn run steep", "2", "$ rm packages/pot/stamp"),
        fence(
          "console",
          `$ node --no-warnings --input-type=module -e 'console.log((await import("towel")).default)'`,
          "2",
        ),
      ].join(""),
    });
    const env = environment(p, "berry");
    await prepare(p, `${PACK}; touch yarn.lock; echo 'pnpEnableEsmLoader: true' >.yarnrc.yml; yarn install`, { env });
    expect(fs.existsSync(join(p.root, "home/.yarn/berry/cache"))).toBe(true);
    const before = fingerprint(p.folder);
    const { stdout, exitCode } = await p.spawn("yarn", ["exec", NODE, MDRUN, "try"], { env });
    expect([exitCode, stdout]).toEqual([0, expect.stringContaining("3/3 passed")]);
    expect(fingerprint(p.folder)).toEqual(before);
  });
});
