import fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { errorCode, InputError, reasonOf } from "../model/errors.js";

/** Replaces a file in one move, so that a failure leaves the old one whole. Symlinks, mode and owner stay. */
export function writeAtomically(path: string, content: string | Buffer): void {
  let temporary: string | undefined;
  try {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    // A device or a pipe, such as /dev/stdout, must be written to and not replaced.
    if (existing && !existing.isFile()) return fs.writeFileSync(path, content);
    if (existing) fs.accessSync(path, fs.constants.W_OK);
    const target = followLinks(path);
    makeFolder(dirname(target));
    temporary = join(dirname(target), `.${basename(target).slice(0, 100)}.${process.pid}.tmp`);
    fs.writeFileSync(temporary, content, { mode: existing?.mode, flush: true });
    if (existing) copyOwnership(existing, temporary);
    fs.renameSync(temporary, target);
  } catch (error) {
    if (temporary && fs.existsSync(temporary)) fs.rmSync(temporary);
    throw cannotWrite(path, error);
  }
}

/** Finds out before a long run that its report could not be written. */
export function ensureWritable(path: string): void {
  try {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new Error("it is a folder");
    if (!existing) makeFolder(dirname(path));
    fs.accessSync(existing ? path : dirname(path), fs.constants.W_OK);
  } catch (error) {
    throw cannotWrite(path, error);
  }
}

function cannotWrite(path: string, error: unknown): InputError {
  const remedy = errorCode(error) === "ENOSPC" ? "free some space" : "check the path and its permissions";
  return new InputError(`cannot write this file (${reasonOf(error)}); ${remedy}`, undefined, path);
}

/** Node's recursive mkdir never returns where a parent exists but takes no children, as under /proc. */
function makeFolder(path: string): void {
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory()) return;
  if (existing) throw new Error(`${path} is not a folder`);
  makeFolder(dirname(path));
  try {
    fs.mkdirSync(path);
  } catch (error) {
    if (errorCode(error) !== "EEXIST") throw error;
  }
}

function followLinks(path: string): string {
  if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  return followLinks(resolve(fs.realpathSync(dirname(path)), fs.readlinkSync(path)));
}

function copyOwnership({ uid, gid, mode }: fs.Stats, path: string): void {
  try {
    fs.chownSync(path, uid, gid);
  } catch {
    // Only root may give a file away.
  }
  fs.chmodSync(path, mode);
}
