// Under the rule `examples`, a project's own commands are on PATH, and Python finds its package, as if it were installed.

import { closeSync, existsSync, openSync, readSync } from "node:fs";
import { basename, join } from "node:path";
import { isWithin } from "../files/folders.js";
import { ancestorsOf } from "../files/project-root.js";
import type { Project } from "../model/project.js";
import { shellQuote } from "../model/text.js";
import { sitecustomize } from "./python-path/sitecustomize.js";

/** Gives a real path as the shell's machine has it. */
type Locate = (path: string) => string;

export interface Commands {
  /** Shell code that writes a launcher for each command, and sets PATH. */
  script: string;
  /** Where there is nothing to write, it is enough to put these first on PATH. */
  folders?: string[];
}

/** The launchers are to go into `folder`. Nothing if the project has no commands. */
export function commandsOf(project: Project, folder: string, locate: Locate): Commands | undefined {
  const launchers = Object.entries({
    ...pythonLaunchers(project, locate),
    ...packageLaunchers(project, folder, locate),
  });
  // The commands above the project, as those of an installed package's dependencies, are in no copy.
  const installed = commandFolders(project).map((path) => (isWithin(project.root, path) ? locate(path) : path));
  if (launchers.length + installed.length === 0 && !project.python) return undefined;
  const write = ([name, script]: [string, string]) => {
    const path = shellQuote(`${folder}/${name}`);
    return `command printf '#!/bin/sh\\n%s\\n' ${shellQuote(script)} >${path} && command chmod +x ${path}`;
  };
  const script = [
    `command mkdir -p ${shellQuote(folder)}`,
    ...launchers.map(write),
    `export PATH=${shellQuote([folder, ...installed].join(":"))}:"$PATH"`,
    ...(project.python ? pythonPathScript(locate(project.python.folder), `${folder}/.python`) : []),
  ].join("\n");
  return { script, folders: launchers.length === 0 && !project.python ? installed : undefined };
}

/** In PYTHONPATH itself, the project's folder would come before the standard library. */
function pythonPathScript(projectFolder: string, folder: string): string[] {
  const code = sitecustomize("add_own_package", [`${projectFolder}/src`, projectFolder]);
  return [
    `command mkdir -p ${shellQuote(folder)}`,
    `command printf %s ${shellQuote(code)} >${shellQuote(`${folder}/sitecustomize.py`)}`,
    `export PYTHONPATH=${shellQuote(folder)}"\${PYTHONPATH:+:$PYTHONPATH}"`,
  ];
}

/** The folders that `npm run` adds, and the project's virtual environment unless another is active. */
export function commandFolders({ root, package: own, python }: Pick<Project, "root" | "package" | "python">): string[] {
  const modules = ancestorsOf(own?.folder ?? root).map((folder) => join(folder, "node_modules/.bin"));
  const environments = process.env.VIRTUAL_ENV || !python ? [] : [".venv/bin", "venv/bin"];
  return [...modules, ...environments.map((name) => join(python?.folder ?? root, name))].filter(existsSync);
}

function packageLaunchers({ package: own }: Project, folder: string, locate: Locate): Record<string, string> {
  const bins = Object.entries(own?.bins ?? {});
  if (!own || bins.length === 0) return {};
  const launchers = bins.map(([name, file]) => {
    const path = join(own.folder, file);
    return [name, `exec ${interpreterOf(path)} ${shellQuote(locate(path))} "$@"`] as const;
  });
  return { npx: npxLauncher(own.name, Object.keys(own.bins), folder), ...Object.fromEntries(launchers) };
}

/** npm makes a `bin` executable as it installs it, so in the project it often is not. */
function interpreterOf(path: string): string {
  const start = Buffer.alloc(256);
  try {
    const descriptor = openSync(path, "r");
    readSync(descriptor, start);
    closeSync(descriptor);
  } catch {
    // The build or a step may yet make it; if none does, Node names the missing file.
    return "node";
  }
  const line = /^#!([^\r\n\0]*)/.exec(start.toString())?.[1];
  if (line === undefined) return /\.[cm]?js$/.test(path) ? "node" : "";
  const words = line.trim().split(/\s+/);
  return words
    .filter((word) => word !== "-S")
    .map(shellQuote)
    .join(" ");
}

/** The real npx would fetch the published package, or install this one first. */
function npxLauncher(name: string, commands: string[], folder: string): string {
  const main = commands.length === 1 ? commands[0] : commands.find((command) => command === basename(name));
  const branch = (word: string, command: string) =>
    `${shellQuote(word)}|${shellQuote(`${word}@`)}*) shift; exec ${shellQuote(`${folder}/${command}`)} "$@" ;;`;
  return [
    "own() {",
    "while case $1 in -y|--yes|--no|--no-install|-q|--quiet|--) ;; *) false ;; esac; do shift; done",
    "case $1 in",
    ...commands.map((command) => branch(command, command)),
    ...(main === undefined ? [] : [branch(name, main)]),
    "esac",
    "}",
    'own "$@"',
    "IFS=:; set -f",
    `for folder in $PATH; do [ -x "$folder/npx" ] && [ "\${folder%.commands}" = "$folder" ] && exec "$folder/npx" "$@"; done`,
    'echo "npx: command not found" >&2; exit 127',
  ].join("\n");
}

function pythonLaunchers({ python }: Project, locate: Locate): Record<string, string> {
  const { folder = ".", scripts = {} } = python ?? {};
  const program = `import functools, importlib, sys
folder, target = sys.argv[1:3]
del sys.argv[:3]
sys.path[:1] = [folder + "/src", folder]
module, _, name = target.split("[")[0].strip().partition(":")
sys.exit(functools.reduce(getattr, name.split("."), importlib.import_module(module))())`;
  return Object.fromEntries(
    Object.entries(scripts).map(([name, target]) => [
      name,
      `exec python3 -c ${[program, locate(folder), target, name].map(shellQuote).join(" ")} "$@"`,
    ]),
  );
}
