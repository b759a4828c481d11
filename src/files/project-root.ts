import { existsSync, realpathSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { isWithin } from "./folders.js";

/** The folder that a document belongs to. All paths are absolute, and hold no links. */
export interface ProjectRoot {
  root: string;
  /** A `folder` has nothing that marks a project. A `shared` one holds much else, as the home folder does. */
  kind: "project" | "folder" | "shared";
  /** The current folder if it lies in the project, and else the root. */
  start: string;
  documentFolder: string;
}

const MANIFESTS = [
  ...["package.json", "pyproject.toml", "setup.py", "setup.cfg", "Cargo.toml", "go.mod", "go.work", "Gemfile"],
  ...["dub.json", "dub.sdl", "pom.xml", "composer.json", ".hg"],
];
const CONFIGS = ["mdproof.json", "book.toml"];
const INSTALLED_PACKAGE = /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+/;

export function findProjectRoot(document: string): ProjectRoot {
  const here = process.cwd();
  const documentFolder = realPath(dirname(document));
  const marked = INSTALLED_PACKAGE.exec(documentFolder)?.[0] ?? projectAround(here, documentFolder);
  const root = marked ?? (isWithin(here, documentFolder) && !isShared(here) ? here : documentFolder);
  const unmarked = isShared(root) ? "shared" : "folder";
  return { root, kind: marked ? "project" : unmarked, start: isWithin(root, here) ? here : root, documentFolder };
}

/** The current folder's project comes first, so that a submodule's document starts where it would without a copy. */
function projectAround(here: string, documentFolder: string): string | undefined {
  const current = rootAbove(here, [...MANIFESTS, ...CONFIGS]);
  if (current && isWithin(current, documentFolder)) return current;
  return rootAbove(documentFolder, isWithin(here, documentFolder) ? MANIFESTS : [...MANIFESTS, ...CONFIGS]);
}

/** The nearest repository, or else the outermost package, which may be a workspace of others. */
function rootAbove(start: string, marks: string[]): string | undefined {
  const has = (folder: string, name: string) => existsSync(join(folder, name));
  // A home may hold a repository of dotfiles, or a stray package.json. With both it is a project, as in some images.
  const isSurely = (folder: string) => has(folder, ".git") && MANIFESTS.some((name) => has(folder, name));
  const folders = ancestorsOf(start).filter((folder) => !isShared(folder) || isSurely(folder));
  return (
    folders.find((folder) => has(folder, ".git")) ??
    folders.findLast((folder) => marks.some((name) => has(folder, name)))
  );
}

function isShared(folder: string): boolean {
  return [homedir(), "/tmp"].some((path) => isWithin(folder, realPath(path))) || folder === realPath(tmpdir());
}

/** The folder itself, and all above it. */
export function ancestorsOf(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestorsOf(dirname(folder))];
}

/** Also for a path whose end does not exist. */
export function realPath(path: string): string {
  const absolute = resolve(path);
  try {
    return realpathSync.native(absolute);
  } catch {
    return join(realPath(dirname(absolute)), absolute.slice(dirname(absolute).length));
  }
}
