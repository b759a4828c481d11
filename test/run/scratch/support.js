import fs from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { fence } from "../../support/markdown.js";

export const MANAGERS = process.env.MDRUN_TEST_MANAGERS;
export const GIT = "git -c user.name=t -c user.email=t@example.com -c protocol.file.allow=always";
export const steps = (...lines) => lines.map((line) => fence("bash", line)).join("");

/** Every file, link and folder around the project, with its content and mode. */
export function fingerprint(folder) {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return [path, ...fingerprint(path)];
    if (entry.isSymbolicLink()) return `${path} -> ${fs.readlinkSync(path)}`;
    return entry.isFile() ? `${path} ${fs.statSync(path).mode} ${fs.readFileSync(path, "latin1")}` : path;
  });
}

export async function prepare(p, script, options) {
  const { exitCode, stdout, stderr } = await p.spawn("bash", ["-euc", script], options);
  expect(exitCode, stdout + stderr).toBe(0);
}

/** The run is green, and all is as it was: the project, the home beside it, and the temporary folder. */
export async function expectHarmless(p, args, options = {}) {
  fs.mkdirSync(join(p.root, "home"), { recursive: true });
  const before = fingerprint(p.root);
  const result = await p.expect(0, args, { ...options, env: { HOME: join(p.root, "home"), ...options.env } });
  expect(fingerprint(p.root)).toEqual(before);
  return result;
}

export function addManyModules(p) {
  for (let count = 0; count < 1600; count++) p.write(`node_modules/bulk/${count}.js`, "");
}
