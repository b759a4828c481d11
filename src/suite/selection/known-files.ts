import { existsSync, lstatSync, readlinkSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { isWithin } from "../../files/folders.js";
import { realPath } from "../../files/project-root.js";

/** How many links in a row a path is traced through. Links that lead upward would give names without end. */
const MOST_LINKS = 3;

/** The files that git lists, and where the links among them lead. */
export class KnownFiles {
  /** The targets of those links behind which git sees nothing, as they are ignored or lie outside. */
  readonly unseenTargets: string[];
  private readonly withFolders = new Set<string>();
  private readonly links: { link: string; target: string }[];

  constructor(files: string[]) {
    for (const file of files)
      for (let path = file; !this.withFolders.has(path); path = dirname(path)) this.withFolders.add(path);
    this.links = files.filter(isLink).map((link) => ({ link, target: targetOf(link) }));
    this.unseenTargets = this.links.map(({ target }) => target).filter((path) => !this.has(path) && existsSync(path));
  }

  /** For a folder, whether a file in it is known. */
  has(path: string): boolean {
    return this.withFolders.has(path);
  }

  /** The path, and the other ways to it through links. It need not exist. */
  namesOf(path: string, depth = MOST_LINKS): string[] {
    const links = depth > 0 ? this.links.filter(({ target }) => isWithin(target, path)) : [];
    const nameThrough = ({ link, target }: (typeof links)[number]) =>
      join(link, relative(target, path), path.endsWith("/") ? "/" : "");
    return [path, ...links.flatMap((one) => this.namesOf(nameThrough(one), depth - 1))];
  }
}

function isLink(path: string): boolean {
  try {
    return lstatSync(path).isSymbolicLink();
  } catch {
    return false;
  }
}

/** Also where the target is gone. */
function targetOf(link: string): string {
  return realPath(existsSync(link) ? link : resolve(dirname(link), readlinkSync(link)));
}
