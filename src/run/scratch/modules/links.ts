import fs from "node:fs";
import { dirname, join, relative } from "node:path";
import { isWithin } from "../../../files/folders.js";
import { realPath } from "../../../files/project-root.js";
import { shellQuote } from "../../../model/text.js";
import type { Copier } from "../copier.js";
import { targetOfCommand, withShimTarget } from "./commands.js";
import { listTree, namesIn, QUICK, statsOf, UNLIMITED, writeFile } from "../tree.js";

const NAMED_PATH = /node_modules\/+((?:@[\w.-]+\/|\.bin\/)?[\w.-]+)/g;

/** The links above the copy: for each name, to the first package that had it. */
export class ModuleLinks {
  private readonly targets = new Map<string, string>();
  private readonly replaced = new Set<string>();
  private readonly copied = new Set<string>();
  private readonly made = new Set<string>();

  constructor(
    private readonly root: string,
    private readonly copier: Copier,
    /** The real folders of packages that are copied whatever they are called. */
    private readonly chosen: ReadonlySet<string>,
  ) {}

  /** Stands in for one node_modules. Besides the named packages, it gets those whose name another version has taken. */
  async replace(folder: string, named: string[]): Promise<void> {
    const { copier } = this;
    if (this.replaced.has(folder)) return;
    this.replaced.add(folder);
    fs.mkdirSync(copier.inCopy(folder), { recursive: true });
    const wanted = new Set(named.flatMap((name) => [name, packageOfCommand(folder, name)]));
    const packages = packagesIn(folder);
    for (const [name, real] of packages) this.add(name, real);
    for (const [name, real] of packages) {
      if (this.isSource(real)) copier.link(join(folder, name), real);
      else if (wanted.has(name) || this.chosen.has(real) || this.targets.get(name) !== real)
        await this.copyPackage(join(folder, name), real);
    }
    // Such as a cache, or a generated client.
    for (const name of named.filter((one) => /^\.(?!bin\b|pnpm$|\.?$)/.test(one)))
      await copier.write(listTree(join(folder, name), { ...QUICK }) ?? []);
    this.addCommands(folder, copier.inCopy(folder));
  }

  /** Makes a folder's packages importable, where their names are still free. */
  offer(folder: string): void {
    for (const [name, real] of packagesIn(folder)) this.add(name, real);
    this.addCommands(folder, this.copier.layout.modules);
  }

  private add(name: string, real: string): void {
    if (this.targets.has(name)) return;
    this.targets.set(name, real);
    const link = join(this.copier.layout.modules, name);
    const isInCopy = this.isSource(real) || this.chosen.has(real);
    fs.symlinkSync(isInCopy ? this.copier.inCopy(real) : real, this.withFolder(link));
  }

  /** A command that is not copied gets a launcher, and not a link through which a step could write. */
  private addCommands(folder: string, target: string): void {
    const { copier } = this;
    for (const name of namesIn(join(folder, ".bin"))) {
      const [command, path] = [join(folder, ".bin", name), join(target, ".bin", name)];
      if (statsOf(path)) continue;
      const real = targetOfCommand(command);
      if (!copier.has(real) && !this.isSource(real))
        writeFile(path, `#!/bin/sh\nexec ${shellQuote(realPath(command))} "$@"\n`, 0o755);
      else if (statsOf(command)?.isSymbolicLink()) fs.symlinkSync(copier.inCopy(real), this.withFolder(path));
      else this.addShim(command, real, path);
    }
  }

  /** pnpm's script finds its target from its own place, where the copy may have no such link. */
  private addShim(command: string, real: string, path: string): void {
    const { relocator } = this.copier;
    const way = relative(dirname(path), this.copier.inCopy(real));
    relocator.file(command, path, (text) => withShimTarget(relocator.text(text), way));
  }

  /** A workspace's link leads to the project's own files. */
  private isSource(real: string): boolean {
    return !real.includes("/node_modules/", this.root.length) && isWithin(this.root, real);
  }

  private async copyPackage(path: string, real: string): Promise<void> {
    if (!this.copied.has(real)) await this.copier.write(listTree(real, { ...UNLIMITED }) ?? []);
    this.copied.add(real);
    if (real === path) return;
    this.copier.link(path, real);
    // pnpm keeps a package's dependencies beside it.
    const siblings = /^.*\/\.pnpm\/[^/]+\/node_modules/.exec(real)?.[0];
    if (siblings) await this.replace(siblings, []);
  }

  private withFolder(path: string): string {
    if (!this.made.has(dirname(path))) fs.mkdirSync(dirname(path), { recursive: true });
    this.made.add(dirname(path));
    return path;
  }
}

/** What follows each `node_modules/` in a text: a package, `.bin/NAME` or a hidden folder. */
export function namedPaths(text: string): string[] {
  return [...new Set([...text.matchAll(NAMED_PATH)].map(([, name = ""]) => name))];
}

/** Each name, with the package's real folder. */
function packagesIn(folder: string, scope = ""): [name: string, real: string][] {
  if (namesIn(folder).length === 0) return [];
  const real = realPath(folder);
  return fs.readdirSync(real, { withFileTypes: true }).flatMap((entry): [string, string][] => {
    const path = `${real}/${entry.name}`;
    if (entry.name.startsWith(".")) return [];
    if (entry.name.startsWith("@") && !scope) return packagesIn(path, `${entry.name}/`);
    return [[scope + entry.name, entry.isSymbolicLink() ? realPath(path) : path]];
  });
}

/** `node node_modules/.bin/x` needs the script itself, and not a launcher. */
function packageOfCommand(folder: string, name: string): string | undefined {
  return name.startsWith(".bin/") ? namedPaths(targetOfCommand(join(folder, name))).at(-1) : undefined;
}
