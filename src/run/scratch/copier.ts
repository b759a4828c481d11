import fs from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { isWithin } from "../../files/folders.js";
import { realPath } from "../../files/project-root.js";
import { errorCode, reasonOf } from "../../model/errors.js";
import type { Layout } from "./layout.js";
import { Relocator } from "./relocate.js";
import { copyFile, listTree, namesIn, statsOf, type Allowance, type Entry } from "./tree.js";

export const TOO_LARGE = "too large";
const FILES_A_TURN = 200;
/** A file that the user cannot read, or that went meanwhile, does not stop the run. */
const HARMLESS = ["EACCES", "EPERM", "ENOENT"];

/** Copies files to their places in the mirror. No link that it makes leads to a file of the user's. */
export class Copier {
  /** Real paths that are not in the copy, by the reason. */
  readonly omitted = new Map<string, string[]>();
  /** What has its own way of being copied, and was only noted. */
  readonly found = { git: [] as string[], modules: [] as string[], sitePackages: [] as string[] };
  /** What was copied, and holds paths that may need moving. */
  readonly noted = { pnpTables: [] as string[], cmakeBuilds: [] as string[], hasPython: false };
  readonly relocator: Relocator;
  /** The real paths that copied links lead to. */
  readonly linkTargets: string[] = [];
  copied = 0;

  constructor(
    readonly layout: Layout,
    private readonly signal: AbortSignal,
  ) {
    this.relocator = new Relocator(layout.mirror);
  }

  inCopy(path: string): string {
    return join(this.layout.mirror, path);
  }

  has(path: string): boolean {
    return statsOf(this.inCopy(path)) !== undefined;
  }

  /** All of a tree, or nothing if it is over the allowance. */
  async copy(path: string, allowance: Allowance): Promise<boolean> {
    const entries = listTree(path, allowance, (folder) => !this.kindOf(folder) && !this.isOwn(folder));
    const plain = (entries ?? []).filter((entry) => !this.isOwn(entry.path) && !this.setAside(entry));
    for (const entry of plain) this.note(entry.path);
    await this.write(plain);
    return entries !== undefined;
  }

  async write(entries: Entry[]): Promise<void> {
    if (entries[0]) fs.mkdirSync(dirname(this.inCopy(entries[0].path)), { recursive: true });
    for (const entry of entries) {
      // Other documents' steps, and signals, must not wait for a large copy.
      if (++this.copied % FILES_A_TURN === 0) await nextTurn();
      if (this.signal.aborted) return;
      try {
        this.writeOne(entry);
      } catch (error) {
        if (!HARMLESS.includes(errorCode(error) ?? "")) throw error;
        this.omit(entry.path, reasonOf(error));
      }
    }
  }

  /** A link out of the project leads to a copy too. One to a folder above the project finds only the project there. */
  async copyLinkTargets(root: string, allowance: Allowance): Promise<void> {
    for (let target; (target = this.linkTargets.pop()) !== undefined;) {
      if (isWithin(root, target) || this.has(target)) continue;
      if (!(await this.copy(target, allowance))) this.omit(target, TOO_LARGE);
    }
  }

  /** Makes a link in the copy to the copy of a real path. */
  link(path: string, target: string): void {
    fs.mkdirSync(dirname(this.inCopy(path)), { recursive: true });
    fs.symlinkSync(relative(dirname(path), target) || ".", this.inCopy(path));
  }

  omit(path: string, reason: string): void {
    this.omitted.set(reason, [...(this.omitted.get(reason) ?? []), path]);
  }

  private writeOne(entry: Entry): void {
    const { path, stats } = entry;
    const target = this.inCopy(path);
    if (stats.isDirectory()) fs.mkdirSync(target, { recursive: true, mode: stats.mode | 0o700 });
    else if (statsOf(target)) return;
    else if (stats.isFile()) copyFile(entry, target);
    else this.copyLink(path);
  }

  private copyLink(path: string): void {
    const text = fs.readlinkSync(path);
    const named = resolve(dirname(path), text);
    const target = realPath(named);
    if (mustStayReal(path, target)) return fs.symlinkSync(named, this.inCopy(path));
    this.linkTargets.push(target);
    // A link that keeps its text is no change to git. It can, if it stays in the mirror and passes no link outside.
    const staysInside = !text.startsWith("/") && join(dirname(this.inCopy(path)), text) === this.inCopy(named);
    const isDirect = named === target || isWithin(dirname(path), named);
    if (staysInside && isDirect) fs.symlinkSync(text, this.inCopy(path));
    else this.link(path, target);
  }

  private setAside({ path, stats }: Entry): boolean {
    const kind = this.kindOf(path);
    if (!kind || (stats.isFile() && kind !== "git")) return false;
    this.found[kind].push(path);
    return true;
  }

  private note(path: string): void {
    if (path.endsWith(".py")) this.noted.hasPython = true;
    else if (path.endsWith("/CMakeCache.txt")) this.noted.cmakeBuilds.push(dirname(path));
    else if (/\/\.pnp\.(c?js|data\.json)$/.test(path)) this.noted.pnpTables.push(path);
  }

  private kindOf(path: string): keyof Copier["found"] | undefined {
    const name = basename(path);
    if (name === ".git") return "git";
    // Yarn unpacks there what must be plain files, and finds it by its path alone.
    if (name === "node_modules") return path.includes("/.yarn/unplugged/") ? undefined : "modules";
    const isMarked = (mark: string) => fs.existsSync(join(path, "../../..", mark));
    return name === "site-packages" && ["pyvenv.cfg", "conda-meta"].some(isMarked) ? "sitePackages" : undefined;
  }

  /** TMPDIR may lie in the project. */
  private isOwn(path: string): boolean {
    return /\/(\.mdrun|mdrun-home)-\w{6}$/.test(path) && dirname(path) === dirname(this.layout.top);
  }
}

/** A device cannot be copied, and a virtual environment's Python finds its library by where it really is. */
function mustStayReal(link: string, target: string): boolean {
  if (/^\/(dev|proc|sys|nix\/store)\//.test(target)) return true;
  return /\/bin\/(python|pypy)[\d.t]*$/.test(link) && namesIn(join(link, "../..")).includes("pyvenv.cfg");
}
