import { join } from "node:path";

/** The parts of the one temporary folder that a document gets. */
export interface Layout {
  top: string;
  home: string;
  tmp: string;
  /** Stands for `/`: the copy of /a/b is at a/b below it. So `..` and links between folders lead where they did. */
  mirror: string;
  /** Links to the packages that are not copied. Node finds it, as it is above the mirror. */
  modules: string;
  /** Copies of the commands on PATH that lead into the project, under the paths of their folders. */
  commands: string;
  /** Goes first in PYTHONPATH. */
  python: string;
  gitConfig: string;
}

export function layoutIn(top: string): Layout {
  return {
    top,
    home: join(top, "home"),
    tmp: join(top, "tmp"),
    // The spare levels take a step that has more `..` in a path than the project has parents.
    mirror: join(top, "copy/of/the/files"),
    modules: join(top, "copy/node_modules"),
    commands: join(top, "commands"),
    python: join(top, "python"),
    gitConfig: join(top, "gitconfig"),
  };
}
