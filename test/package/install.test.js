import fs from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { fence, runbook } from "../support/markdown.js";
import { pack } from "../support/packed.js";
import { project, ROOT } from "../support/project.js";
import { sourceRepository } from "../support/source.js";
import { lacks, lacksEngine, lacksManagers, pathOf } from "../support/tools.js";

vi.setConfig({ testTimeout: 600_000 });
const SLOW = { timeout: 550_000 };
/** Needs jq and esbuild, which are not in the bundle. */
const RUNBOOK = runbook([`echo '{"cups": 2}'`, "jq: .cups == 2"]) + fence("ts exec", "const cups: number = 2");
const DOCUMENTS = {
  "a-proof.md": RUNBOOK + fence("ts exec", 'import { Size } from "./size.ts";', "Size.Large.toFixed(cups);"),
  "size.ts": "export enum Size { Small, Large }",
};

async function succeeds(p, program, args, options) {
  const result = await p.spawn(program, args, { ...SLOW, ...options });
  expect(result.exitCode, `${result.stdout}\n${result.stderr}`).toBe(0);
  return result.stdout;
}

const MANAGERS = process.env.MDRUN_TEST_MANAGERS;

/** npm keeps its cache, which `npm ci` has filled. The others leave nothing in the home folder. */
function managersEnvironment(p) {
  const home = `${p.root}/managers`;
  return {
    PATH: `${MANAGERS}/node_modules/.bin:${process.env.PATH}`,
    ...{ XDG_CACHE_HOME: home, XDG_DATA_HOME: home, XDG_STATE_HOME: home },
    ...{ BUN_INSTALL_CACHE_DIR: home, YARN_GLOBAL_FOLDER: home, YARN_ENABLE_TELEMETRY: "0" },
  };
}

describe("the tarball", () => {
  let packed;
  beforeAll(async () => void (packed = await pack()));
  afterAll(() => fs.rmSync(packed, { recursive: true }));

  test("is light, has no install script, and has the command, the library and its types", async () => {
    const p = project({ "package.json": { type: "module" }, ...DOCUMENTS });
    await succeeds(p, "npm", ["install", "--ignore-scripts", "--prefer-offline", `${packed}/mdrun.tgz`]);
    expect(await succeeds(p, "node_modules/.bin/mdrun", ["a-proof.md"])).toContain("1/1 passed");

    const packages = Object.entries(JSON.parse(p.read("package-lock.json")).packages).filter(([path]) => path);
    expect(packages.filter(([, { hasInstallScript }]) => hasInstallScript)).toEqual([]);
    expect(packages.filter(([, { optional, os }]) => !(optional && os)).length).toBeLessThanOrEqual(10);
    expect(parseInt(await succeeds(p, "du", ["-sk", "node_modules"])) * 1024).toBeLessThan(28e6);

    const use = `import * as mdrun from "mdrun";
      const result = await mdrun.run({ paths: ["a-proof.md"], config: { timeout: "60s" } });
      console.log(Object.keys(mdrun).join(), result.summary.passed, mdrun.parse("~~~sh\\nx\\n~~~").steps.length);`;
    p.write("use.js", use);
    expect(await succeeds(p, "node", ["use.js"])).toBe("parse,run 1 1\n");
    p.write("use.ts", `${use}\n// @ts-expect-error\nmdrun.run({ config: { timeout: 9 } });`);
    await succeeds(p, `${ROOT}/node_modules/.bin/tsc`, ["--noEmit", "--strict", "--module", "nodenext", "use.ts"]);

    p.write("throws.md", fence("ts exec", "enum Pot {", "  Small,", "}", "throw new Error(Pot[0]);"));
    expect((await p.spawn("node_modules/.bin/mdrun", ["throws.md"])).stdout).toContain("FAIL throws.md:5");
    fs.rmSync(p.path("node_modules/@esbuild"), { recursive: true });
    expect((await p.spawn("node_modules/.bin/mdrun", ["throws.md"])).stdout).toMatch(/TypeScript needs.*optional/);
  });

  const BERRY = `node ${MANAGERS}/berry/node_modules/.bin/yarn`;
  test.skipIf(lacksManagers()).each([
    ["npm 12", "npm --version | grep '^12' && npm install -D --ignore-scripts ./mdrun.tgz", "npx --no -- mdrun"],
    ["pnpm", "pnpm add -D --ignore-scripts ./mdrun.tgz", "pnpm exec mdrun"],
    ["bun", "bun add -D --ignore-scripts ./mdrun.tgz", "bun run mdrun"],
    ["yarn 1", "yarn add -D --ignore-scripts mdrun@file:./mdrun.tgz", "yarn run mdrun"],
    ["yarn 4", `YARN_ENABLE_SCRIPTS=0 ${BERRY} add -D mdrun@file:./mdrun.tgz`, `${BERRY} run mdrun`],
  ])("installs and runs under %s with scripts blocked", async (_, install, mdrun) => {
    const p = project({ "package.json": { name: "user" }, ...DOCUMENTS });
    fs.copyFileSync(`${packed}/mdrun.tgz`, p.path("mdrun.tgz"));
    const env = managersEnvironment(p);
    expect(await succeeds(p, "sh", ["-c", `${install} && ${mdrun} a-proof.md`], { env })).toContain("1/1 passed");
  });
});

test("the lock file names no registry", () => {
  expect(fs.readFileSync(join(ROOT, "package-lock.json"), "utf8")).not.toContain('"resolved"');
});

describe.skipIf(lacks("git"))("from its repository", () => {
  let source;
  beforeAll(async () => void (source = await sourceRepository()));
  afterAll(() => fs.rmSync(source, { recursive: true }));

  test("a git URL builds itself on install, under npm 12 where that is at hand", async () => {
    const p = project({ "package.json": {}, ...DOCUMENTS });
    const args = ["install", "--allow-git=root", "--prefer-offline", `git+file://${source}`];
    await succeeds(p, "npm", args, MANAGERS && { env: managersEnvironment(p) });
    expect(await succeeds(p, "node_modules/.bin/mdrun", ["a-proof.md"])).toContain("1/1 passed");
  });

  test.skipIf(lacksManagers())("where the build did not run, the command says so in one line", async () => {
    const p = project({ "package.json": {} });
    await succeeds(p, "bun", ["add", `git+file://${source}`], { env: managersEnvironment(p) });
    const { exitCode, stdout, stderr } = await p.spawn("node_modules/.bin/mdrun", ["--version"]);
    expect([exitCode, stdout]).toEqual([1, ""]);
    expect(stderr).toMatch(/^mdrun is not built.*npm pack.*\n$/);
  });

  test.skipIf(lacksEngine())("the Dockerfile's image runs a runbook, and not as root", async () => {
    const p = project({ "docs/a-proof.md": RUNBOOK + runbook(["id -u", "1000"]) });
    // The build has no network, so the base brings npm a cache of all that the lock file names.
    await succeeds(p, "git", ["clone", source, "clone"]);
    await succeeds(p, "npm", ["ci", "--ignore-scripts", "--cache", p.path("base/npm-cache")], { cwd: p.path("clone") });
    const registry = (await succeeds(p, "npm", ["config", "get", "registry"])).trim();
    p.write("base/.npmrc", `registry=${registry}\ncache=/npm-cache\noffline=true\n`);
    p.write("bin/npm", '#!/bin/sh\nexec node /npm/bin/npm-cli.js "$@"\n', { mode: 0o755 });
    const npm = dirname(dirname(fs.realpathSync(pathOf("npm"))));
    await succeeds(p, `${ROOT}/scripts/make-image.sh`, [
      "mdrun-test:node",
      "bash",
      process.execPath,
      `${npm}=/npm`,
      "bin=/usr/bin",
      "base=/",
    ]);

    const build = [
      "build",
      "--network",
      "none",
      "--build-arg",
      "BASE_IMAGE=mdrun-test:node",
      "-t",
      "mdrun-test:self",
      "clone",
    ];
    await succeeds(p, "docker", build, { env: { DOCKER_BUILDKIT: "0" } });
    expect(
      await succeeds(p, "docker", [
        "run",
        "--rm",
        "--network",
        "none",
        "-v",
        `${p.path("docs")}:/workspace`,
        "mdrun-test:self",
        ".",
      ]),
    ).toContain("2/2 passed");
  });
});
