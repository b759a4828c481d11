// Looks for the files that inline code, commands and links name.

import { statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { isWithin } from "../../files/folders.js";
import { withoutIgnored } from "../../files/walk.js";

/** `ignored` is there on this machine, and need not be in a fresh clone. */
export type Presence = "there" | "missing" | "ignored";

/** How a site's generator lets a link name a page. */
const PAGE_ENDINGS = ["", ".md", ".mdx", "/index.md", "/README.md"];

/** The path that a word may be, less a line number. A plain word is none, though a folder may have its name. */
export function pathIn(word: string): string | undefined {
  const path = word.replace(/^--?[\w-]+=/, "").replace(/(?::\d+){1,2}$|#L\d+(?:-L?\d+)?$/, "");
  const isPath = /^[\p{L}\p{N}_.@][\p{L}\p{N}_.@+/-]*$/u.test(path) && /\p{L}/u.test(path);
  return isPath && /\/|\.\p{L}[\p{L}\p{N}_-]*$|^[A-Z][a-z]+file$/u.test(path) ? path.replace(/^\.\//, "") : undefined;
}

/** The path that a link leads to, if it is no address and not in the same page. */
export function pathOfLink(target: string): string | undefined {
  const path = target.replace(/[?#].*/s, "").replace(/\\(?=[^\w\s])/g, "");
  if (path === "" || /^(?:[a-z][a-z\d+.-]*:|\/\/)|[{}$]/i.test(path)) return undefined;
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

export function findPath(path: string, folders: string[], root: string): Presence {
  const candidates = folders.map((folder) => resolve(folder, path)).filter((one) => isWithin(root, one));
  const found = candidates.filter((one) => kindOf(one) !== undefined);
  if (found.length === 0) return "missing";
  return found.every((one) => isIgnored(one, root)) ? "ignored" : "there";
}

export function findLinked(path: string, folder: string, root: string): Presence {
  const [name, base] = path.startsWith("/") ? [`.${path}`, root] : [path, folder];
  const pages = [name, ...PAGE_ENDINGS.map((ending) => name.replace(/\.html$|\/$/, "") + ending)];
  return pages.map((page) => findPath(page, [base], root)).find((presence) => presence !== "missing") ?? "missing";
}

export function kindOf(path: string): "folder" | "file" | undefined {
  try {
    return statSync(path).isDirectory() ? "folder" : "file";
  } catch {
    return undefined;
  }
}

function isIgnored(path: string, root: string): boolean {
  if (relative(root, path) === "") return false;
  const parent = dirname(path);
  if (["node_modules", ".git"].some((name) => path === join(parent, name)) || isIgnored(parent, root)) return true;
  const { pages, folders } = withoutIgnored(parent, { markdown: [], pages: [path], folders: [path] });
  return (kindOf(path) === "folder" ? folders : pages).length === 0;
}
