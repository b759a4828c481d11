// Commands on PATH that lie outside the project and lead into it: those of `npm link`, pipx and `yarn run`.

import fs from "node:fs";
import { isAbsolute, join } from "node:path";
import { realPath } from "../../files/project-root.js";
import type { Copier } from "./copier.js";
import { namesIn } from "./tree.js";

/** A link in a folder of PATH, and the file that it ends at. */
export interface LinkedCommand {
  folder: string;
  name: string;
  real: string;
}

export function foldersOf(path = ""): string[] {
  return [...new Set(path.split(":").filter(isAbsolute))];
}

export function linkedCommands(folders: string[]): LinkedCommand[] {
  // /bin is often a link to /usr/bin, which has hundreds.
  const known = new Map<string, Omit<LinkedCommand, "folder">[]>();
  return folders.flatMap((folder) => {
    const real = realPath(folder);
    const links = known.get(real) ?? linksIn(real);
    known.set(real, links);
    return links.map((link) => ({ ...link, folder }));
  });
}

function linksIn(folder: string) {
  try {
    const links = fs.readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isSymbolicLink());
    return links.map(({ name }) => ({ name, real: realPath(join(folder, name)) }));
  } catch {
    return [];
  }
}

/** Gives PATH with a folder of such commands' copies before each folder that has any, which keeps their order. */
export function shadowCommands(inherited: Record<string, string>, links: LinkedCommand[], copier: Copier): string {
  const { relocator, layout } = copier;
  const shadowOf = (folder: string) => join(layout.commands, folder);
  for (const { folder, name, real } of links) {
    if (!relocator.moves(real) || relocator.path(folder) !== folder || !copier.has(real)) continue;
    fs.mkdirSync(shadowOf(folder), { recursive: true });
    fs.rmSync(join(shadowOf(folder), name), { force: true });
    fs.symlinkSync(copier.inCopy(real), join(shadowOf(folder), name));
  }
  // For as long as `yarn run` lasts, this folder has a script for each command of the project and its dependencies.
  const yarn = inherited.BERRY_BIN_FOLDER;
  if (yarn) for (const name of namesIn(yarn)) relocator.file(join(yarn, name), join(shadowOf(yarn), name));

  const hasShadow = (folder: string) => folder === yarn || links.some((link) => link.folder === folder);
  return (inherited.PATH ?? "")
    .split(":")
    .flatMap((folder) => [
      ...(hasShadow(folder) && fs.existsSync(shadowOf(folder)) ? [shadowOf(folder)] : []),
      relocator.variable(folder),
    ])
    .join(":");
}
