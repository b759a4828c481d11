// The variables that steps start with in the copy.

import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { cacheVariables } from "../../execute/build.js";
import { sitecustomize } from "../python-path/sitecustomize.js";
import type { Copier } from "./copier.js";
import type { Needs } from "./needs.js";
import { foldersOf, linkedCommands, shadowCommands } from "./path.js";
import { copyOuterEnvironments } from "./python/venv.js";
import { writeFile } from "./tree.js";

type Variables = Record<string, string>;

/** Where version managers keep their programs. Their shims would look in the fresh home, and find none. */
const TOOL_HOMES = {
  ASDF_DATA_DIR: ".asdf",
  COREPACK_HOME: ".cache/node/corepack",
  GOENV_ROOT: ".goenv",
  MISE_DATA_DIR: ".local/share/mise",
  MISE_GLOBAL_CONFIG_FILE: ".config/mise/config.toml",
  NODENV_ROOT: ".nodenv",
  PYENV_ROOT: ".pyenv",
  RBENV_ROOT: ".rbenv",
  RUSTUP_HOME: ".rustup",
  VOLTA_HOME: ".volta",
};

/** These would lead programs past the fresh home, to the user's own settings and caches. */
const LEADS_HOME = new RegExp(
  `^(${[
    "XDG_(CONFIG|CACHE|DATA|STATE|BIN)_HOME|ZDOTDIR|HISTFILE|OLDPWD|CDPATH|GIT_CONFIG_(GLOBAL|NOSYSTEM)|GNUPGHOME",
    "npm_config_(userconfig|cache|prefix|global_prefix)|PNPM_HOME|CARGO_(HOME|TARGET_DIR)|GOPATH|GOBIN",
    "PYTHONUSERBASE|PIPX_(HOME|BIN_DIR)|KUBECONFIG|GH_CONFIG_DIR",
  ].join("|")})$`,
  "i",
);

export async function scratchEnvironment(inherited: Variables, needs: Needs, copier: Copier): Promise<Variables> {
  const { project } = needs;
  const { layout } = copier;
  const kept = Object.fromEntries(Object.entries(inherited).filter(([name]) => !LEADS_HOME.test(name)));
  const tools = Object.entries(TOOL_HOMES).map(([name, path]) => [name, join(homedir(), path)] as const);
  const usesPnpm = existsSync(join(project.root, "node_modules/.pnpm"));
  return {
    ...Object.fromEntries(tools.filter(([, path]) => existsSync(path))),
    ...cacheVariables((command) => needs.ask(({ mentions }) => mentions.texts.some((text) => command.test(text)))),
    // `pnpm run` would see that the project has moved, and install everything again.
    ...(usesPnpm && { pnpm_config_verify_deps_before_run: "false" }),
    // Of a shared folder, such as the home, only a little is in the copy.
    ...(project.kind === "shared" ? kept : await intoCopy(kept, project.root, copier)),
    ...Object.fromEntries(["TMPDIR", "TMP", "TEMP"].map((name) => [name, layout.tmp])),
    HOME: layout.home,
    PWD: copier.inCopy(project.start),
    GIT_CONFIG_SYSTEM: layout.gitConfig,
    // The temporary folder may itself lie in a repository.
    GIT_CEILING_DIRECTORIES: layout.top,
  };
}

/** PATH, VIRTUAL_ENV, NODE_OPTIONS and the like may name the project's folders, or others that lead there. */
async function intoCopy(variables: Variables, root: string, copier: Copier): Promise<Variables> {
  const { layout, relocator, noted } = copier;
  const folders = foldersOf(variables.PATH);
  const links = linkedCommands(folders);
  if (noted.hasPython) {
    const named = [variables.VIRTUAL_ENV, variables.UV_PROJECT_ENVIRONMENT].flatMap(foldersOf);
    const bins = new Set([...folders, ...links.map(({ real }) => dirname(real))]);
    await copyOuterEnvironments([...named, ...[...bins].map(dirname)], root, copier);
  }
  const moved = Object.fromEntries(Object.entries(variables).map(([name, value]) => [name, relocator.variable(value)]));
  if (variables.PATH) moved.PATH = shadowCommands(variables, links, copier);
  if (noted.hasPython) {
    // Any other Python may have an editable install too: conda's, pyenv's, or one that a step names by its path.
    writeFile(join(layout.python, "sitecustomize.py"), sitecustomize("import_from_copy", root, layout.mirror));
    moved.PYTHONPATH = [layout.python, moved.PYTHONPATH].filter(Boolean).join(":");
  }
  return moved;
}
