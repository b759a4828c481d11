import { existsSync, mkdirSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import type { Copier } from "./copier.js";
import { readPackagesFrom } from "./python/venv.js";
import { namesIn, textIn, writeFile } from "./tree.js";

/** Version managers look for these in the home folder, and in every folder above the current one. */
export const VERSION_FILES = [".tool-versions", ".python-version", ".node-version", ".ruby-version", ".nvmrc"];

/** At the lowest level, so that a tutorial's own `git config` wins. */
const GIT_CONFIG = "[user]\n\tname = mdrun\n\temail = mdrun@localhost\n[include]\n\tpath = /etc/gitconfig\n";

export function prepareHome(copier: Copier): void {
  const { home, gitConfig } = copier.layout;
  mkdirSync(home);
  writeFile(gitConfig, GIT_CONFIG);
  const versions = textIn(join(homedir(), ".tool-versions"));
  if (versions) writeFile(join(home, ".tool-versions"), versions);
  // What `pip install --user` put in the real home can still be imported.
  const libraries = [
    ...namesIn(join(homedir(), ".local/lib")).map((python) => `.local/lib/${python}/site-packages`),
    ...namesIn(join(homedir(), "Library/Python")).map(
      (version) => `Library/Python/${version}/lib/python/site-packages`,
    ),
  ];
  for (const folder of libraries.filter((one) => existsSync(join(homedir(), one))))
    readPackagesFrom(join(homedir(), folder), join(home, folder), copier);
}
