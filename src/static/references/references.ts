// Confirms the scripts, targets, paths and links that a document names. It runs nothing, and fetches nothing.

import { basename, resolve } from "node:path";
import { isWithin } from "../../files/folders.js";
import { ancestorsOf, findProjectRoot } from "../../files/project-root.js";
import { textOf, type Line } from "../../model/document.js";
import { didYouMean } from "../../model/nearest.js";
import type { StaticCheck } from "../../model/observed/static-check.js";
import type { Plan } from "../../model/plan.js";
import { isSkippedByAuthor } from "../document.js";
import { commandsInBlocks, commandsInCode, type ShownCommand } from "./commands.js";
import { findLinked, findPath, kindOf, pathIn, pathOfLink, type Presence } from "./paths.js";
import { readProse } from "./prose.js";
import { scriptsIn } from "./scripts.js";
import { targetsIn } from "./targets.js";
import type { Task } from "./task.js";

interface Place {
  plan: Plan;
  root: string;
  /** The document's folder and those above it in the project. A reader may stand in any of them. */
  folders: string[];
}

/** One for each thing that is named, at the first line that names it. */
export function referenceChecks(plan: Plan): StaticCheck[] {
  const { root, documentFolder } = findProjectRoot(plan.document.source.path);
  const place = { plan, root, folders: ancestorsOf(documentFolder).filter((folder) => isWithin(root, folder)) };
  const { code, links } = readProse(plan.document);
  const commands = [...commandsInBlocks(plan), ...code.flatMap(commandsInCode)].sort((a, b) => a.line - b.line);
  const checks = new Map<string, StaticCheck>();
  for (const command of commands) {
    for (const task of [...scriptsIn(command.words), ...targetsIn(command.words)]) {
      const check = taskCheck(task, command, place);
      const earlier = checks.get(check.subject);
      if (!earlier || weightOf(check) > weightOf(earlier)) checks.set(check.subject, check);
    }
    for (const path of command.runs ? [] : command.words.flatMap((word) => pathIn(word) ?? []))
      add(checks, `path ${path}`, command, () => findPath(path, foldersFor(command, place).folders, root));
  }
  for (const link of links) {
    const path = pathOfLink(link.text);
    if (path) add(checks, `link ${path}`, link, () => findLinked(path, documentFolder, root));
  }
  return [...checks.values()];
}

function weightOf({ holds, severity }: StaticCheck): number {
  return holds ? 1 : Number(severity !== "nothing") * 2;
}

function add(checks: Map<string, StaticCheck>, subject: string, at: Line | ShownCommand, find: () => Presence): void {
  const presence = checks.has(subject) ? "ignored" : find();
  if (presence === "ignored") return;
  const holds = presence === "there";
  const message = holds ? undefined : `the ${subject} leads to no file; correct it`;
  const block = "block" in at ? at.block : undefined;
  checks.set(subject, { kind: "reference", line: at.line, block, subject, holds, message, severity: "nothing" });
}

function taskCheck(task: Task, command: ShownCommand, place: Place): StaticCheck {
  const { kind, name, file } = task;
  const { line, block } = command;
  const { folders, isElsewhere } = foldersFor(command, place, task.folder);
  const lookups = folders.map((folder) => task.lookIn(folder));
  const subject = `${kind} ${name}${task.folder ? ` in ${task.folder}` : ""}`;
  const check = { kind: "reference", line, block, subject, severity: "warning" } as const;
  if (lookups.some(({ is }) => is === "there")) return { ...check, holds: true };

  const others = lookups.flatMap((lookup) => ("others" in lookup ? lookup.others : []));
  const message = `${file} has no ${subject}${didYouMean(name, others) || "; correct the name"}`;
  const mayWork = isElsewhere || lookups.some(({ is }) => is === "unsure") || isDefinedByDocument(task, place.plan);
  const isExcused = command.runs || (block !== undefined && isSkippedByAuthor(block));
  return { ...check, holds: false, message, severity: mayWork || isExcused ? "nothing" : "warning" };
}

/** `isElsewhere` if the document has gone to a folder that the project does not have, such as a reader's own. */
function foldersFor({ moves }: ShownCommand, { folders, root }: Place, option?: string) {
  const isFolder = (path: string) => isWithin(root, path) && kindOf(path) === "folder";
  const enter = (bases: string[], way: string) => bases.map((base) => resolve(base, way)).filter(isFolder);
  // Each block may start anew.
  const moved = moves.reduce((reached: string[], way) => enter([...new Set([...reached, ...folders])], way), []);
  const starts = [...new Set([...moved, ...folders])];
  const ends = option === undefined ? starts : enter(starts, option);
  return { folders: ends, isElsewhere: ends.length === 0 || (moves.length > 0 && moved.length === 0) };
}

/** A tutorial shows the package.json or the Makefile that its reader is to have. */
function isDefinedByDocument({ kind, name }: Task, { document, steps }: Plan): boolean {
  const isManifest = kind === "script" ? /^package\.json$/ : /^(?:GNU)?makefile$/i;
  const writes = steps.flatMap(({ actions }) => actions.map(({ method }) => method.kind === "write" && method.path));
  const spellings = kind === "script" ? [`"${name}":`, `scripts.${name}=`] : [`\n${name}:`];
  return (
    writes.some((path) => path && isManifest.test(basename(path))) ||
    document.blocks.some(({ body }) => spellings.some((one) => `\n${textOf(body)}`.includes(one)))
  );
}
