import fs from "node:fs";
import { dirname } from "node:path";
import { MIB } from "../../model/units.js";
import { isObject } from "../../model/values.js";

export interface Entry {
  path: string;
  stats: fs.Stats;
}

/** How much may still be copied. */
export interface Allowance {
  files: number;
  bytes: number;
}

export const UNLIMITED: Readonly<Allowance> = { files: Infinity, bytes: Infinity };
/** What is copied in about a fifth of a second. */
export const QUICK: Readonly<Allowance> = { files: 1500, bytes: 64 * MIB };

/**
 * Lists a path and all below it, parents first, and takes that from the allowance. Gives nothing, and takes nothing, if
 * it is more. Pipes, sockets and devices are passed over, and links are not followed.
 */
export function listTree(
  top: string,
  allowance: Allowance,
  descends: (folder: string) => boolean = () => true,
): Entry[] | undefined {
  const entries: Entry[] = [];
  let bytes = 0;
  for (const path of walk(top, descends)) {
    entries.push(path);
    bytes += path.stats.isFile() ? path.stats.size : 0;
    if (entries.length > allowance.files || bytes > allowance.bytes) return undefined;
  }
  allowance.files -= entries.length;
  allowance.bytes -= bytes;
  return entries;
}

export function* walk(path: string, descends: (folder: string) => boolean): Generator<Entry> {
  const stats = statsOf(path);
  if (stats?.isFile() || stats?.isSymbolicLink() || stats?.isDirectory()) yield { path, stats };
  if (stats?.isDirectory() && descends(path))
    for (const name of namesIn(path)) yield* walk(`${path}/${name}`, descends);
}

export function statsOf(path: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** None for what is no folder, or cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch {
    return [];
  }
}

/** Empty for a file that cannot be read. */
export function textIn(path: string): string {
  try {
    return fs.readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

/** Empty for a file that holds no JSON object. */
export function jsonIn(path: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(textIn(path).trim() || "{}");
    return isObject(value) ? value : {};
  } catch {
    return {};
  }
}

/** With its mode and its times, by which make and git tell what has changed. */
export function copyFile({ path, stats }: Entry, target: string): void {
  fs.copyFileSync(path, target, fs.constants.COPYFILE_FICLONE);
  fs.utimesSync(target, stats.atimeMs / 1000, stats.mtimeMs / 1000);
}

/** Replaces what is there, and never writes through a link. */
export function writeFile(path: string, text: string, mode?: number): void {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.rmSync(path, { force: true });
  fs.writeFileSync(path, text, { mode });
}
