import { statSync } from "node:fs";
import { isWithin } from "../../files/folders.js";
import { CouldNotRun } from "../../model/errors.js";
import { filesIn, repositoryAt } from "./git.js";
import { globFiles } from "./inputs.js";
import { KnownFiles } from "./known-files.js";

/** Without git's rules, these are the likely places of what is not source. */
const NOT_SOURCE = ["**/.*/**/*", "**/__pycache__/**", "**/venv/**", "**/target/**"];

/** A project's files, less those that git ignores, and with those that its links lead to. */
export function projectFiles(root: string): string[] {
  const files = gitFiles(root);
  if (files.length === 0) return walk(root);
  // Installed packages, and a folder around the project, are too large to look through.
  const isSource = (target: string) => !target.split("/").includes("node_modules") && !isWithin(target, root);
  return [...files, ...new KnownFiles(files).unseenTargets.filter(isSource).filter(isFolder).flatMap(walk)];
}

/** None outside a repository. */
export function gitFiles(root: string): string[] {
  try {
    return filesIn(repositoryAt(root));
  } catch (error) {
    if (error instanceof CouldNotRun) return [];
    throw error;
  }
}

function walk(folder: string): string[] {
  return globFiles(folder, ["**"], NOT_SOURCE);
}

function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
}
