// Notes how a fresh copy stands, and later puts back only what a document has changed in it.

import fs from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { copyFile, statsOf, walk } from "../tree.js";

/** No program can set a file's ctime, and any change to its text, mode, times or names moves it. */
interface Noted {
  path: string;
  ino: number;
  ctimeMs: number;
  mode: number;
  mtimeMs: number;
  size: number;
  /** A link's text, or that of a file which is no plain copy of the project's. */
  content?: Buffer;
}

const FILES_A_TURN = 200;
const LONGEST_TICK = 50;

export class Snapshot {
  private constructor(
    private readonly top: fs.Stats,
    private readonly mirror: string,
    /** Parents first, so that nothing is ever written through a link that a step has put in a folder's place. */
    private readonly entries: Noted[],
    private readonly clockFile: string,
  ) {}

  /** `clockFile` lies outside `top`, on the same file system. Nothing if that keeps its times too coarsely. */
  static async take(top: string, mirror: string, clockFile: string): Promise<Snapshot | undefined> {
    const entries: Noted[] = [];
    for (const { path, stats } of walk(top, () => true)) {
      if (entries.length % FILES_A_TURN === 0) await nextTurn();
      const { ino, ctimeMs, mode, mtimeMs, size } = stats;
      entries.push({ path, ino, ctimeMs, mode, mtimeMs, size, content: contentOf(path, stats, mirror) });
    }
    const snapshot = new Snapshot(fs.lstatSync(top), mirror, entries, clockFile);
    return (await snapshot.awaitTick()) ? snapshot : undefined;
  }

  /** False if it cannot be done, and the copy must be made anew. */
  async restore(): Promise<boolean> {
    try {
      const changed: Noted[] = [];
      let paths: Set<string> | undefined;
      for (const [index, entry] of this.entries.entries()) {
        if (index % FILES_A_TURN === 0) await nextTurn();
        const now = fs.lstatSync(entry.path, { throwIfNoEntry: false });
        if (now?.ctimeMs === entry.ctimeMs && now.ino === entry.ino) continue;
        changed.push(entry);
        if (isFolder(entry)) this.restoreFolder(entry, now, (paths ??= new Set(this.entries.map(({ path }) => path))));
        else this.restoreFile(entry);
      }
      // Only now, as putting a file back changes its folder.
      const folders = new Set(changed.map(({ path }) => join(path, "..")));
      const touched = changed.length > 0 ? this.entries.filter((one) => folders.has(one.path)) : [];
      for (const entry of new Set([...changed, ...touched])) settle(entry);
      return changed.length === 0 || (await this.awaitTick());
    } catch {
      return false;
    }
  }

  private restoreFolder({ path, ino, mode }: Noted, now: fs.Stats | undefined, paths: Set<string>): void {
    if (!now?.isDirectory() || now.ino !== ino) {
      if (now && now.dev !== this.top.dev) throw new Error("something is mounted there");
      fs.rmSync(path, { recursive: true, force: true });
      fs.mkdirSync(path);
    } else if (now.uid !== this.top.uid || now.gid !== this.top.gid) fs.chownSync(path, this.top.uid, this.top.gid);
    fs.chmodSync(path, mode);
    for (const inner of fs.readdirSync(path).map((name) => `${path}/${name}`))
      if (!paths.has(inner)) fs.rmSync(inner, { recursive: true });
  }

  private restoreFile(entry: Noted): void {
    const { path, mode, content } = entry;
    fs.rmSync(path, { recursive: true, force: true });
    if ((mode & fs.constants.S_IFMT) === fs.constants.S_IFLNK) return fs.symlinkSync(content ?? "", path);
    if (content) fs.writeFileSync(path, content);
    else {
      const real = path.slice(this.mirror.length);
      const stats = fs.lstatSync(real);
      if (!isSameFile(stats, entry)) throw new Error("the project has changed");
      copyFile({ path: real, stats }, path);
    }
    fs.chmodSync(path, mode);
  }

  /** A file system's clock moves in steps. A change within the step of the copy would leave the ctime as it is. */
  private async awaitTick(): Promise<boolean> {
    const newest = this.entries.reduce((latest, { ctimeMs }) => Math.max(latest, ctimeMs), 0);
    for (let waited = 0; waited < LONGEST_TICK; waited++) {
      fs.writeFileSync(this.clockFile, String(waited));
      if (fs.statSync(this.clockFile).ctimeMs > newest) return true;
      await sleep(1);
    }
    return false;
  }
}

function contentOf(path: string, stats: fs.Stats, mirror: string): Buffer | undefined {
  if (stats.isSymbolicLink()) return fs.readlinkSync(path, "buffer");
  if (!stats.isFile()) return undefined;
  const real = path.startsWith(`${mirror}/`) ? statsOf(path.slice(mirror.length)) : undefined;
  // The real repository moves on while mdrun runs in a hook or beside an editor.
  return real?.isFile() && isSameFile(real, stats) && !path.includes("/.git/") ? undefined : fs.readFileSync(path);
}

/** A copy's time has gone through seconds as a float. */
function isSameFile(real: fs.Stats, copy: Pick<Noted, "size" | "mtimeMs">): boolean {
  return real.size === copy.size && Math.abs(real.mtimeMs - copy.mtimeMs) < 0.01;
}

function isFolder({ mode }: Noted): boolean {
  return (mode & fs.constants.S_IFMT) === fs.constants.S_IFDIR;
}

/** Gives it its time again, and notes how it now stands. */
function settle(entry: Noted): void {
  fs.lutimesSync(entry.path, entry.mtimeMs / 1000, entry.mtimeMs / 1000);
  const { ino, ctimeMs } = fs.lstatSync(entry.path);
  Object.assign(entry, { ino, ctimeMs });
}
