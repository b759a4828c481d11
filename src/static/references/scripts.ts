// The package scripts that a command names.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { readManifest } from "../manifest.js";
import { isPlainName, splitWords, type Lookup, type Task } from "./task.js";

const FOLDER_OPTIONS = ["--prefix", "-C", "--dir", "--cwd"];
const VALUED = /^(?:--prefix|-C|--dir|--cwd|--loglevel|--reporter)$/;
/** With these, the script is another package's, or need not be there. */
const ELSEWHERE = /^(?:-w|-ws|--workspaces?|-F|--filter|-r|--recursive|-g|--global|--if-present|-T|--top-level)$/;
const NPM_SHORTHANDS = new Map([..."test start stop".split(" ").map((one) => [one, one] as const), ["t", "test"]]);
/** The commands of yarn and pnpm themselves. Any other word is a script, or a program of a dependency. */
const BUILT_IN = new Set(
  `add approve-builds audit autoclean bin cache check config constraints create dedupe deploy dlx doctor env exec explain
  fetch global help i import info init install install-test it licenses link list ln login logout ls node npm outdated owner
  pack patch patch-commit patch-remove plugin policies prune publish rb rebuild remove rm root search self-update set setup
  stage store tag team un uninstall unlink unplug up update upgrade upgrade-interactive version versions view why
  workspace workspaces`.split(/\s+/),
);

export function scriptsIn([program = "", ...words]: string[]): Task[] {
  if (program === "node") return words[0] === "--run" ? scriptNamed(words[1], false) : [];
  if (!/^(?:npm|pnpm|yarn|bun)$/.test(program)) return [];
  const { options, operands } = splitWords(words, VALUED);
  if ([...options.keys()].some((option) => ELSEWHERE.test(option))) return [];
  const folder = FOLDER_OPTIONS.map((option) => options.get(option)).find(Boolean);
  const [command = "", operand] = operands;
  const mayBeProgram = program !== "npm";
  if (/^run(?:-script)?$/.test(command)) return scriptNamed(operand, mayBeProgram, folder);
  if (program === "npm") return scriptNamed(NPM_SHORTHANDS.get(command), false, folder);
  const isOwnCommand = BUILT_IN.has(command) && !(program === "yarn" && /^(?:deploy|setup)$/.test(command));
  return program === "bun" || isOwnCommand ? [] : scriptNamed(command, true, folder);
}

function scriptNamed(name: string | undefined, mayBeProgram: boolean, folder?: string): Task[] {
  if (!isPlainName(name)) return [];
  const lookIn = (where: string): Lookup => {
    const { scripts, dependencies, devDependencies } = readManifest(where);
    const others = Object.keys(scripts ?? {});
    if (others.includes(name) || (name === "start" && existsSync(join(where, "server.js")))) return { is: "there" };
    const isListed = Object.hasOwn({ ...Object(dependencies), ...Object(devDependencies) } as object, name);
    const isProgram = isListed || [name, `node_modules/.bin/${name}`].some((path) => existsSync(join(where, path)));
    return { is: mayBeProgram && isProgram ? "unsure" : "missing", others };
  };
  return [{ kind: "script", name, folder, file: "package.json", lookIn }];
}
