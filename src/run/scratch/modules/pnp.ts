// Yarn's Plug'n'Play has no node_modules. A table gives each package's place from the project's root, and most places
// are archives in a cache outside it.

import { join, relative, resolve } from "node:path";
import { isWithin } from "../../../files/folders.js";
import type { Copier } from "../copier.js";
import { textIn, writeFile } from "../tree.js";

const LOCATION = /("packageLocation":\s*")([^"]*)/g;
/** A package with peers has an alias, whose number says how many folders to go up from `.yarn`. */
const VIRTUAL = /^(.*\/)(__virtual__\/[^/]+)\/(\d+)\/(.*)$/;

/** Has the copy of a table find what lies outside the project where it is. Node opens the archives only to read. */
export function keepOuterPackages(table: string, root: string, copier: Copier): void {
  const folder = join(table, "..");
  const fromCopy = (base: string, real: string) =>
    isWithin(root, real) ? undefined : relative(copier.inCopy(base), real);
  const move = (location: string) => {
    const [, parent, alias, depth, rest = ""] = VIRTUAL.exec(location) ?? [];
    if (parent === undefined) return fromCopy(folder, resolve(folder, location))?.concat("/") ?? location;
    const base = resolve(folder, parent);
    const parts = fromCopy(base, resolve(base, "../".repeat(Number(depth)), rest))?.split("/");
    const downward = parts?.filter((part) => part !== "..");
    return parts && downward ? `${parent}${alias}/${parts.length - downward.length}/${downward.join("/")}/` : location;
  };
  const text = textIn(table);
  const moved = text.replace(LOCATION, (_, key: string, location: string) => key + move(location));
  if (moved !== text) writeFile(copier.inCopy(table), moved);
}
