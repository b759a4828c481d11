// The make targets that a command names. A makefile is read as text: even `make -n` would run its $(shell …).

import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { escapeRegExp } from "../../model/text.js";
import { isPlainName, splitWords, type Lookup, type Task } from "./task.js";

interface Rules {
  targets: string[];
  variables: Map<string, string>;
  files: Set<string>;
  /** It makes rules that only make can list. */
  isDynamic: boolean;
}

const NAMES = ["GNUmakefile", "makefile", "Makefile"];
const VALUED = /^(?:-[CfIoW]|--directory|--file|--makefile)$/;
const ASSIGNMENT = /^(?:(?:export|override)\s+)*([\w.-]+)\s*(:{0,3}|[+?!])=\s*(.*)$/;
const VARIABLE = /\$[({]([\w.-]+)[)}]/g;
const LONGEST_VALUE = 100_000;

export function targetsIn([program = "", ...words]: string[]): Task[] {
  if (!/^g?make$/.test(program)) return [];
  const { options, operands } = splitWords(words, VALUED);
  const folder = options.get("-C") ?? options.get("--directory");
  const file = options.get("-f") ?? options.get("--file") ?? options.get("--makefile");
  // A number is that of `-j 4`.
  const names = operands.filter((word) => isPlainName(word) && !/^\d+$/.test(word));
  return names.map((name) => ({
    kind: "target",
    name,
    folder,
    file: file ?? "the Makefile",
    lookIn: (where) => lookUp(name, where, file),
  }));
}

function lookUp(name: string, folder: string, file = NAMES.find((one) => existsSync(join(folder, one)))): Lookup {
  const rules: Rules = { targets: [], variables: new Map(), files: new Set(), isDynamic: false };
  if (file) readRules(file, folder, rules);
  const matches = (target: string) => new RegExp(`^${escapeRegExp(target).replace("%", ".+")}$`).test(name);
  if (rules.targets.some((target) => target !== "%" && matches(target))) return { is: "there" };
  const isGenerated =
    !file && ["CMakeLists.txt", "configure", "configure.ac"].some((one) => existsSync(join(folder, one)));
  const isImplicit = [".c", ".cc", ".cpp"].some((ending) => existsSync(join(folder, name + ending)));
  const isOpen = rules.isDynamic || rules.targets.includes("%") || rules.targets.includes(".DEFAULT");
  return { is: isOpen || isGenerated || isImplicit ? "unsure" : "missing", others: rules.targets };
}

function readRules(file: string, folder: string, rules: Rules): void {
  const path = resolve(folder, file);
  if (rules.files.has(path)) return;
  rules.files.add(path);
  const expand = (text: string) =>
    text.replace(VARIABLE, (whole, name: string) => rules.variables.get(name) ?? whole).slice(0, LONGEST_VALUE);
  for (const line of statementsIn(path, rules)) {
    const [, variable, operator, value = ""] = ASSIGNMENT.exec(line) ?? [];
    const included = /^[-s]?include\s+(.*)/.exec(line)?.[1];
    const before = operator === "+" ? `${rules.variables.get(variable ?? "") ?? ""} ` : "";
    if (variable) rules.variables.set(variable, before + expand(value));
    else if (included) for (const one of expand(included).split(/\s+/)) readRules(one, folder, rules);
    else if (!/^(?:ifn?eq|ifn?def|else|endif|(?:un)?export|vpath|\$[({](?:error|warning|info))\b/.test(line)) {
      const [, targets = "", rest] = /^([^:]*?)&?(?:::?(.*))?$/.exec(expand(line)) ?? [];
      if (targets.includes("$")) rules.isDynamic = true;
      // `docs: OUT = site` sets a variable, and makes no rule.
      else if (rest !== undefined && !ASSIGNMENT.test(rest.trim())) rules.targets.push(...targets.trim().split(/\s+/));
    }
  }
}

/** The lines, less recipes, comments and definitions. */
function statementsIn(path: string, rules: Rules): string[] {
  try {
    return readFileSync(path, "utf8")
      .replace(/\\\r?\n/g, " ")
      .replace(/^ *(?:(?:export|override) +)*define\b[^]*?^ *endef\b/gm, "")
      .split("\n")
      .filter((line) => !line.startsWith("\t"))
      .map((line) => line.replace(/#.*/s, "").trim());
  } catch {
    // It may be made on the way, or be named by a pattern.
    rules.isDynamic = true;
    return [];
  }
}
