// The globs of the key `inputs`.

import { dirname, relative, resolve } from "node:path";
import type picomatch from "picomatch";
import type * as Tinyglobby from "tinyglobby";
import { isWithin } from "../../files/folders.js";
import { findProjectRoot, realPath } from "../../files/project-root.js";

export interface Input {
  /** As its author wrote it. */
  glob: string;
  patterns: string[];
  ignore: string[];
  /** An author may count from any of these, and a wrong guess would leave a document untested. */
  bases: string[];
  /** The folders from which a `../` leads out of the project. They count only if the others give nothing. */
  lastBases: string[];
}

export function inputsOf(document: string, globs: string[], configFolder: string): Input[] {
  const { root } = findProjectRoot(document);
  const folders = [...new Set([root, configFolder, dirname(document)].map(realPath))];
  const ignore = globs.filter((glob) => glob.startsWith("!")).flatMap(withContents);
  return globs
    .filter((glob) => !glob.startsWith("!"))
    .map((glob) => {
      const upward = /^(\.\.(\/|$))+/.exec(glob)?.[0];
      const stays = (folder: string) => !upward || isWithin(root, resolve(folder, upward));
      const lastBases = folders.filter((folder) => !stays(folder));
      return { glob, patterns: withContents(glob), ignore, bases: folders.filter(stays), lastBases };
    });
}

function withContents(glob: string): string[] {
  const plain = glob.replace(/^!?(?:\.?\/)?|\/$/g, "");
  return plain === "" || plain === "." ? ["**"] : [plain, `${plain}/**`];
}

/** Whether the input names this path, which need not exist. With a final slash, whether it may name one in there. */
export function inputMatcher({ patterns, ignore, bases, lastBases }: Input): (path: string) => boolean {
  const match = require("picomatch") as typeof picomatch;
  const isMatch = match(patterns, { dot: true, ignore });
  const start = match.scan(patterns[0] ?? "").base;
  const overlap = (a: string, b: string) => isWithin(a, b) || isWithin(b, a);
  return (path) =>
    [...bases, ...lastBases].some((base) =>
      path.endsWith("/") ? overlap(resolve(base, start), path) : isMatch(relative(base, path)),
    );
}

/** Finds the files that inputs name, through links too. It searches once for a glob that documents share. */
export class InputFiles {
  private readonly found = new Map<string, string[]>();

  of(input: Input): string[] {
    const from = (bases: string[]) => bases.flatMap((base) => this.search(input, base));
    const files = from(input.bases);
    return files.length > 0 ? files : from(input.lastBases);
  }

  hasAny(input: Input): boolean {
    return [...input.bases, ...input.lastBases].some((base) => this.search(input, base).length > 0);
  }

  private search({ patterns, ignore }: Input, base: string): string[] {
    const key = JSON.stringify([base, patterns, ignore]);
    const files = this.found.get(key) ?? globFiles(base, patterns, ignore);
    this.found.set(key, files);
    return files;
  }
}

export function globFiles(cwd: string, patterns: string[], ignore: string[]): string[] {
  const { globSync } = require("tinyglobby") as typeof Tinyglobby;
  const unasked = ["node_modules", ".git"].filter((name) => !patterns[0]?.split("/").includes(name));
  const skipped = [...ignore, ...unasked.map((name) => `**/${name}/**`)];
  return globSync(patterns, { cwd, ignore: skipped, dot: true, absolute: true, expandDirectories: false });
}
