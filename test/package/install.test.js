import fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { fence, runbook } from "../support/markdown.js";
import { project, ROOT } from "../support/project.js";
import { lacks, lacksEngine, pathOf } from "../support/tools.js";

vi.setConfig({ testTimeout: 600_000 });
const SLOW = { timeout: 550_000 };
/** Needs each of the packages that are installed and not bundled, but for dockerode. */
const RUNBOOK = runbook([`echo '{"cups": 2}'`, "jq: .cups == 2"]) + fence("ts exec", "const cups: number = 2");

async function succeeds(p, program, args, options) {
  const result = await p.spawn(program, args, { ...SLOW, ...options });
  expect(result.exitCode, `${result.stdout}\n${result.stderr}`).toBe(0);
  return result.stdout;
}

const IDENTITY = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];

describe.skipIf(lacks("git"))("as a user gets it", () => {
  /** A repository of the files as they now are, committed or not. */
  let source;
  beforeAll(async () => {
    source = fs.mkdtempSync(join(tmpdir(), "mdrun-source-"));
    const files = (await execa("git", ["ls-files", "-zco", "--exclude-standard"], { cwd: ROOT })).stdout.split("\0");
    for (const file of files.filter((name) => name && fs.existsSync(join(ROOT, name))))
      fs.cpSync(join(ROOT, file), join(source, file));
    for (const args of [["init"], ["add", "."], [...IDENTITY, "commit", "-m", "all"]])
      await execa("git", args, { cwd: source });
  });
  afterAll(() => fs.rmSync(source, { recursive: true }));

  test("the tarball has the command, the library and its types", async () => {
    const p = project({ "package.json": { type: "module" }, "a-proof.md": RUNBOOK });
    await succeeds(p, "git", ["clone", source, "../clone"]);
    await succeeds(p, "sh", ["-c", "cd ../clone && npm ci --ignore-scripts && npm pack --pack-destination ../work"]);
    await succeeds(p, "sh", ["-c", "npm install ./mdrun-*.tgz"]);
    expect(await succeeds(p, "node_modules/.bin/mdrun", ["a-proof.md"])).toContain("1/1 passed");

    const use = `import * as mdrun from "mdrun";
      const result = await mdrun.run({ paths: ["a-proof.md"], config: { timeout: "9s" } });
      console.log(Object.keys(mdrun).join(), result.summary.passed, mdrun.parse("~~~sh\\nx\\n~~~").steps.length);`;
    p.write("use.js", use);
    expect(await succeeds(p, "node", ["use.js"])).toBe("parse,run 1 1\n");
    p.write("use.ts", `${use}\n// @ts-expect-error\nmdrun.run({ config: { timeout: 9 } });`);
    await succeeds(p, `${ROOT}/node_modules/.bin/tsc`, ["--noEmit", "--strict", "--module", "nodenext", "use.ts"]);
  });

  test("a git URL builds itself on install", async () => {
    const p = project({ "package.json": {}, "a-proof.md": RUNBOOK });
    await succeeds(p, "npm", ["install", `git+file://${source}`]);
    expect(await succeeds(p, "node_modules/.bin/mdrun", ["a-proof.md"])).toContain("1/1 passed");
  });

  test.skipIf(lacks("pre-commit"))(
    "pre-commit blocks a broken document, and lets a sound one and plain prose through",
    async () => {
      const rev = (await execa("git", ["rev-parse", "HEAD"], { cwd: source })).stdout;
      const hooks = ["mdrun", "mdrun-lint", "mdrun-coverage"].map((id) => ({ id }));
      const p = project({
        ".pre-commit-config.yaml": { repos: [{ repo: source, rev, hooks }] },
        "prose.md": "# Prose\n",
      });
      const env = { PRE_COMMIT_HOME: `${p.root}/hooks` };
      await succeeds(p, "sh", ["-c", "git init && pre-commit install"], { env });
      const commit = async (name, text) => {
        p.write(name, text);
        await succeeds(p, "git", ["add", "."]);
        // -a has git hand its hooks an index by absolute path, which a step's own git would write to.
        const { exitCode, stdout, stderr } = await p.spawn("git", [...IDENTITY, "commit", "-am", name], {
          ...SLOW,
          env,
        });
        return `${exitCode} ${stdout}${stderr}`;
      };
      expect(await commit("prose.md", "# Prose\n")).toMatch(/^0 /);
      expect(await commit("a-proof.md", runbook(["echo tea", "coffee"]))).toMatch(/^1 .*FAIL a-proof\.md:9/s);
      expect(await commit("a-proof.md", runbook("echo tea"))).toMatch(/^1 .*below the minimum/s);
      const ownRepository = 'cd "$(mktemp -d)"; git init -q; touch stray; git add stray; git status --short';
      expect(await commit("a-proof.md", runbook([ownRepository, "A  stray"]))).toMatch(/^0 /);
      expect(await succeeds(p, "git", ["ls-tree", "--name-only", "HEAD"])).toBe(
        ".pre-commit-config.yaml\na-proof.md\nprose.md\n",
      );
    },
  );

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
