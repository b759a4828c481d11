// What a document will reach for, as far as its text tells. It decides which large folders are worth copying.

import { basename, dirname, join, resolve } from "node:path";
import { isWithin } from "../../files/folders.js";
import { ancestorsOf, type ProjectRoot } from "../../files/project-root.js";
import type { Action } from "../../model/plan.js";
import { KIB } from "../../model/units.js";
import { isObject } from "../../model/values.js";
import { jsonIn, statsOf, textIn } from "./tree.js";

const SCRIPT_NAME = /^[^.]*$|\.(\w*sh|[cm]?[jt]sx?|py|mk)$/;
const LARGEST_SCRIPT = 64 * KIB;
const MOST_SCRIPTS = 200;
const PACKAGE_MANAGERS = ["npm", "pnpm", "yarn", "bun"];
/** The files that a program reads without their being named. */
const READ_BY = new Map([
  ["make", ["Makefile", "makefile", "GNUmakefile"]],
  ["just", ["justfile", "Justfile"]],
]);

/** The document's code, with the package scripts and the project's scripts that it names, and those that they name. */
export class Mentions {
  readonly texts: string[] = [];
  private readonly words = new Set<string>();
  private readonly seen = new Set<string>();
  private readonly folders: string[];

  constructor(
    private readonly project: ProjectRoot,
    code: string,
    actions: readonly Action[],
  ) {
    const above = [project.start, project.documentFolder].flatMap(ancestorsOf);
    this.folders = [...new Set(above)].filter((folder) => isWithin(project.root, folder));
    this.add([code, ...actions.flatMap(programsOf)].join("\n"), this.folders);
    for (let count = 0; count !== this.texts.length && this.hasAny(PACKAGE_MANAGERS);) {
      count = this.texts.length;
      this.addPackageScripts();
    }
  }

  /** Whether one of these stands as a word, or at the end of a path. */
  hasAny(names: readonly string[]): boolean {
    return names.some((name) => this.words.has(name));
  }

  hasMatch(pattern: RegExp): boolean {
    return [...this.words].some((word) => pattern.test(word));
  }

  private add(text: string, folders: string[]): void {
    this.texts.push(text);
    const paths = new Set(text.match(/[\w./:+-]+/g));
    for (const path of paths) this.words.add(basename(path));
    const files = [...paths].flatMap((path) => READ_BY.get(path) ?? (/[./]/.test(path) ? path : []));
    for (const folder of folders) for (const file of files) this.addFile(resolve(folder, file));
  }

  private addFile(path: string): void {
    if (this.texts.length > MOST_SCRIPTS || this.seen.has(path) || !SCRIPT_NAME.test(basename(path))) return;
    this.seen.add(path);
    const stats = isWithin(this.project.root, path) ? statsOf(path) : undefined;
    if (stats?.isFile() && stats.size <= LARGEST_SCRIPT) this.add(textIn(path), [dirname(path), ...this.folders]);
  }

  private addPackageScripts(): void {
    for (const folder of this.folders) {
      const { scripts } = jsonIn(join(folder, "package.json"));
      for (const [name, script] of Object.entries(isObject(scripts) ? scripts : {})) {
        const key = `${folder}\0${name}`;
        if (this.seen.has(key) || !this.hasAny([name, name.replace(/^(pre|post)/, "")])) continue;
        this.seen.add(key);
        this.add(String(script), [folder]);
      }
    }
  }
}

/** What runs a block that is no shell code. */
function programsOf({ method }: Action): string[] {
  if (method.kind === "interpreter") return [method.language];
  if (method.kind === "program") return [method.program.argv[0]];
  return method.kind === "service" ? [method.interpreted ?? "", method.program?.argv[0] ?? ""] : [];
}
