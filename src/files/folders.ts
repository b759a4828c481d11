import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";

export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith("../") && !isAbsolute(way);
}

/** The folder and those above it: up to the repository's root, or outside a repository up to the current folder. */
export function foldersUpward(start: string): string[] {
  const folders: string[] = [];
  for (let folder = resolve(start); folders.at(-1) !== folder; folder = dirname(folder)) {
    folders.push(folder);
    if (existsSync(join(folder, ".git"))) return folders;
  }
  return folders.filter((folder, index) => index === 0 || isWithin(".", folder));
}

/** A path as a user would type it from the current folder. */
export function displayPath(path: string): string {
  return isWithin(".", path) ? relative(".", path) || "." : resolve(path);
}
