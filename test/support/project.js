import fs from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { expect, onTestFinished } from "vitest";

export const ROOT = resolve(import.meta.dirname, "../..");
export const MDRUN = join(ROOT, "dist/mdrun.cjs");

const { CI, GITHUB_ACTIONS, GITHUB_STEP_SUMMARY, FORCE_COLOR, NO_COLOR, MDPROOF_ALLOW_EXECUTE, ...inherited } =
  process.env;

/** MDRUN_TEST_NODE names another Node for mdrun and its blocks. The file must be called `node`. */
export const NODE = resolve(process.env.MDRUN_TEST_NODE || process.execPath);
/** MDRUN_TEST_BASH names another bash in the same way, such as macOS's 3.2. */
const CHOSEN_FOLDERS = [process.env.MDRUN_TEST_BASH, process.env.MDRUN_TEST_NODE]
  .filter(Boolean)
  .map((program) => dirname(resolve(program)));

/** With MDRUN_TEST_CONFINE, every run is confined. */
export const IS_CONFINED = !!process.env.MDRUN_TEST_CONFINE;

/** A script for `node --require`, after which mdrun takes this machine for no container. */
export const NO_CONTAINER =
  'const fs = require("fs"), { existsSync } = fs; fs.existsSync = (path) => !/(docker|container)env$/.test(path) && existsSync(path);';

/** A folder of files to run the built command in. It goes when the test ends. */
export function project(files = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "mdrun-test-")));
  const [folder, temporary] = [join(root, "work"), join(root, "tmp")];
  for (const path of [folder, temporary]) fs.mkdirSync(path);
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  const env = {
    ...inherited,
    PATH: [`${ROOT}/scripts/bin`, ...CHOSEN_FOLDERS, process.env.PATH].join(":"),
    TMPDIR: temporary,
    MDRUN_ALLOW_EXECUTE: "1",
    // Tests reach only the engine that scripts/with-engine.sh started for them.
    DOCKER_HOST: process.env.MDRUN_TEST_ENGINE ?? `unix://${root}/no-engine.sock`,
  };
  const spawn = (program, args, options = {}) =>
    execa(program, args, {
      cwd: folder,
      reject: false,
      stripFinalNewline: false,
      timeout: 100_000,
      ...(options.input === undefined && { stdin: "ignore" }),
      ...options,
      extendEnv: false,
      env: { ...env, ...options.env },
    });

  const self = {
    root,
    folder,
    spawn,
    path: (name) => join(folder, name),
    has: (name) => fs.existsSync(self.path(name)),
    read: (name, encoding = "utf8") => fs.readFileSync(self.path(name), encoding),
    write(name, content, options) {
      fs.mkdirSync(dirname(self.path(name)), { recursive: true });
      const isData = typeof content === "object" && !Buffer.isBuffer(content);
      fs.writeFileSync(self.path(name), isData ? JSON.stringify(content, null, 2) : content, options);
    },
    leftovers: () => fs.readdirSync(temporary),
    /** The command lines that name a file of this project, as those of mdrun's shells do. */
    processes: async () =>
      (await execa("ps", ["-A", "-ww", "-o", "command="], { lines: true })).stdout.filter((line) =>
        line.includes(root),
      ),
    /** `args` is a list, or words parted by spaces. */
    start: (args, options) => spawn(NODE, [MDRUN, ...(IS_CONFINED ? ["--confine"] : []), ...words(args)], options),
    async run(args, options) {
      const { exitCode, stdout, stderr } = await self.start(args, options);
      expect(stderr).not.toMatch(/^\s+at .*:\d+:\d+\)?$/m);
      return { status: exitCode, stdout, stderr, all: stdout + stderr };
    },
    /** Runs, and fails with the output unless the exit status is `status`. */
    async expect(status, args, options) {
      const result = await self.run(args, options);
      expect(result.status, result.all).toBe(status);
      return result;
    },
    async json(args, options) {
      const { stdout, stderr } = await self.run([...words(args), "--report", "json"], options);
      expect(stdout, stderr).toMatch(/^[[{]/);
      return JSON.parse(stdout);
    },
  };
  for (const [name, content] of Object.entries(files)) self.write(name, content);
  return self;
}

function words(args) {
  return typeof args === "string" ? args.split(" ").filter(Boolean) : args;
}

export async function until(isDone, what = "the condition") {
  for (let waited = 0; !(await isDone()); waited += 25) {
    if (waited > 30_000) throw new Error(`gave up waiting for ${what}`);
    await sleep(25);
  }
}

export function isRunning(pid) {
  try {
    process.kill(Number(pid), 0);
    return !fs.existsSync("/proc") || !/\) Z /.test(fs.readFileSync(`/proc/${Number(pid)}/stat`, "utf8"));
  } catch {
    return false;
  }
}

export async function freePort() {
  const probe = createServer().listen(0);
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  return port;
}
