// What stands for the user's own in these tests. Each goes when its test ends.

import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import { homedir, release } from "node:os";
import { dirname, join } from "node:path";
import { execaSync } from "execa";
import { expect, onTestFinished } from "vitest";
import { MDRUN, NO_CONTAINER, NODE, ROOT } from "../../support/project.js";

export const IS_ROOT = process.getuid() === 0;
export const NOBODY = 65534;
export const USERS = [
  ["this user", undefined],
  ["another user", NOBODY],
];

/** Linux 6.12 is the first that enforces every limit. In CI another system is an error. */
export function lacksLandlock() {
  const [major, minor] = release().split(".").map(Number);
  const lacks = process.platform !== "linux" || major * 100 + minor < 612;
  if (lacks && process.env.CI) throw new Error("CI lacks Linux 6.12");
  return lacks;
}

/** A server on the loopback, or on a socket's path. `got` has the path of each request. */
export async function server(path) {
  const got = [];
  const listener = createServer((request, response) => response.end(`${got.push(request.url) && "mine"}\n`));
  await once(listener.listen(path ? { path, writableAll: true } : { host: "127.0.0.1", port: 0 }), "listening");
  onTestFinished(() => listener.close().closeAllConnections());
  return { got, path, port: listener.address().port };
}

/** A home with a key in it, and the variables that make it mdrun's. */
export function home(project) {
  const path = join(project.root, "home");
  fs.mkdirSync(join(path, ".ssh"), { recursive: true });
  fs.writeFileSync(join(path, ".ssh/id"), "made-up-key\n");
  return { path, env: { HOME: path, PYENV_ROOT: process.env.PYENV_ROOT ?? join(homedir(), ".pyenv") } };
}

/** The variables under which mdrun has no permission and is in no container. `more` is further code to preload. */
export function withoutPermission(project, more = "") {
  const path = join(project.root, "preload.cjs");
  fs.writeFileSync(path, `${NO_CONTAINER}\n${more}`);
  return { MDRUN_ALLOW_EXECUTE: "", NODE_OPTIONS: `--require ${path}` };
}

/** Gives the project to `NOBODY`, with an mdrun of its own: the checkout and its Node may lie where that user cannot read. */
export function installForAll(project) {
  const top = join(project.root, "install");
  for (const path of ["dist", "package.json", "node_modules/@landstrip", "node_modules/@esbuild"])
    fs.cpSync(join(ROOT, path), join(top, path), { recursive: true });
  if (execaSync(NODE, ["-v"], { uid: NOBODY, cwd: "/", reject: false }).failed) {
    fs.cpSync(NODE, join(top, "bin/node"));
    fs.cpSync(join(NODE, "../../lib/node_modules/npm"), join(top, "npm"), { recursive: true });
    fs.symlinkSync("../npm/bin/npm-cli.js", join(top, "bin/npm"));
  }
  execaSync("chown", ["-R", `${NOBODY}`, project.root]);
  return { mdrun: join(top, "dist/mdrun.cjs"), PATH: `${top}/bin:${dirname(NODE)}:/usr/bin:/bin` };
}

/** Gives a function that runs mdrun as that user, or without one as this, and gives its report. `before` starts it. */
export function asUser(project, uid, { env, before = [] } = {}) {
  const { mdrun = MDRUN, ...path } = uid ? installForAll(project) : {};
  const node = uid ? ["setpriv", `--reuid=${uid}`, `--regid=${uid}`, "--clear-groups", "node"] : [NODE];
  return async (...args) => {
    const [program, ...words] = [...before, ...node, mdrun, ...args, "--report=json"];
    const { stdout, stderr } = await project.spawn(program, words, { env: { ...env, ...path } });
    expect(stdout, stderr).toMatch(/^{/);
    return JSON.parse(stdout);
  };
}
