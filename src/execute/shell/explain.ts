import type { Line } from "../../model/document.js";
import { shorten } from "../../model/text.js";
import type { Execution, Remark } from "../execution.js";
import type { Scripts } from "../scripts.js";
import type { Note, Notes, PlaceNote, WatchNote } from "./drivers/notes.js";
import type { Analysis, Watch } from "./source/analysis.js";

/** What is known after code has run. */
export interface Evidence {
  code: readonly Line[];
  analysis: Analysis;
  notes: Notes;
  status: number;
  /** As in `Outcome`, or the limit or signal that stopped it. Nothing if it ran to its end. */
  endedBy?: string;
  /** What it printed where bash's messages go, with the scratch files' names still in it. */
  messages: string;
  /** The options that mdrun turned on. */
  options: readonly string[];
  isOldBash: boolean;
  /** Where the EXIT trap was set. */
  exitTrapLines: Line[];
}

type Explanation = Pick<Execution, "where" | "firstFailure" | "passedOver" | "hint">;

/** Errors after which bash drops the command and goes on, even under errexit. */
const DROPPED = /^(.*?: line \d+: )(.*(?:bad substitution|\(error token is .*\)|bad array subscript|no match: .*))$/gm;

/** Says which line failed, and what failed without ending the code. */
export async function explain(evidence: Evidence, scripts: Scripts, watches: readonly Watch[]): Promise<Explanation> {
  const { notes, status, analysis } = evidence;
  const reached = watchesReached(notes.ofCode, watches);
  const cause = status === 0 ? undefined : causeOf(evidence, reached);
  const others = reached.filter(({ note, watch }) => note !== cause && !watch.isQuiet);
  const isPassedOver = ({ note, watch }: Reached) =>
    note.hasErrexit || watch.kind === "exec" || (watch.kind === "substitution" && hasErrexit(evidence));
  const passedOver = [
    ...others.filter(isPassedOver).map(({ note, watch }) => ({ message: describe(watch, note), where: [watch.line] })),
    ...(analysis.newShell && status === 0 ? [newShell(analysis.newShell)] : []),
    ...(status === 0 ? droppedCommands(evidence, scripts) : []),
    ...(status === 0 ? failedInExitTrap(notes, evidence.exitTrapLines) : []),
  ];
  const first = notes.ofCode.find(
    (note) => note.kind === "failed" || others.some((one) => one.note === note && !isPassedOver(one)),
  );
  const placeOf = (note: Note) =>
    note.kind === "at" ? [watches[note.id]?.line ?? []].flat() : scripts.locate(note.places);
  const where = status === 0 ? [] : await whereFailed(evidence, cause, cause ? placeOf(cause) : [], scripts);
  return {
    where,
    firstFailure: first && { status: first.status || 1, where: placeOf(first) },
    passedOver: passedOver.length > 0 ? onePerLine(passedOver) : undefined,
    hint: status === 0 ? undefined : (hintFor(evidence, cause) ?? newShellBefore(where, analysis)),
  };
}

interface Reached {
  note: WatchNote;
  watch: Watch;
}

function watchesReached(notes: Note[], watches: readonly Watch[]): Reached[] {
  const all = notes.flatMap((note) => {
    const watch = note.kind === "at" ? watches[note.id] : undefined;
    return note.kind === "at" && watch ? { note, watch } : [];
  });
  return all.filter(({ note, watch }, index) => {
    if (watch.follows && all[index - 1]?.watch === watch.follows) return false;
    return note.status !== 0 || (watch.kind !== "and" && watch.kind !== "substitution");
  });
}

/** The note of the command that gave the code its status. */
function causeOf({ notes, status }: Evidence, reached: Reached[]): Note | undefined {
  const isResult = (note: Note) => reached.some((one) => one.note === note && one.watch.kind === "and");
  const ended = notes.ofCode.findLast(({ kind }) => kind === "ended");
  const last = ended ?? notes.ofCode.findLast((note) => note.kind === "failed" || isResult(note));
  return last?.status === status ? last : undefined;
}

async function whereFailed(
  evidence: Evidence,
  cause: Note | undefined,
  reported: Line[],
  scripts: Scripts,
): Promise<Line[]> {
  const { code, notes, endedBy, messages, status, exitTrapLines } = evidence;
  if (!cause && notes.ofExitTrap?.some((note) => note.kind !== "inner" && note.status === status)) return exitTrapLines;
  // A syntax error or an unset variable runs no trap, but bash's message names the line.
  const isUnreported = endedBy === "fatal" || endedBy === "dropped" || endedBy === "lost";
  const blamed = reported.length === 0 || isUnreported ? scripts.blamedIn(messages) : [];
  const where = blamed.length > 0 ? blamed : reported;
  if (cause?.kind === "at" || (code.length === 1 && where.length < 2))
    return where.length > 0 || endedBy ? where : code.filter(({ line }) => line > 0);

  const { beforeHeredoc, innerLine, lastCommand, lineOfCommand } = await import("./source/locate.js");
  const inner = notes.ofCode.findLast((note, index, all): note is PlaceNote => {
    return (
      note.kind === "inner" &&
      note.status === status &&
      !(all[index - 1]?.kind === "inner" && all[index - 1]?.status === status)
    );
  });
  const [innermost, ...innerCallers] = inner ? scripts.locate(inner.places) : [];
  // macOS's bash runs no ERR trap for a subshell.
  const [line = endedBy ? (innerCallers.at(-1) ?? innermost) : lastCommand(code), ...callers] = where;
  if (!line?.line) return [];
  if (evidence.isOldBash && inner && innermost && innerCallers.length > 0 && endedBy === "fatal") {
    const around = scripts.sourceOf(innermost) ?? code;
    return [lineOfCommand(around, around.indexOf(innermost), inner.command) ?? innermost, ...innerCallers];
  }
  const source = scripts.sourceOf(line) ?? code;
  const rowOf = (one?: Line) => source.findIndex((other) => other.line === one?.line && other.from === one.from);
  const row = rowOf(line);
  const outermost = innerCallers.at(-1 - callers.length) ?? innermost;
  const found = inner && innerLine(source, row, { command: inner.command, row: rowOf(outermost) });
  const named = evidence.isOldBash && cause?.kind === "failed" ? lineOfCommand(source, row, cause.command) : undefined;
  // The subshell called a function, in which the command failed.
  if (found && innermost && innerCallers.length > callers.length) return [innermost, found, ...callers];
  return [found ?? named ?? beforeHeredoc(source, row) ?? line, ...callers];
}

function hasErrexit({ options, analysis }: Evidence): boolean {
  return options.includes("errexit") || !!analysis.sets?.has("errexit");
}

function describe({ kind, text }: Watch, { status }: WatchNote): string {
  const command = `\`${shorten(text.replace(/\s+/g, " "), 60)}\``;
  const failed = `${command} failed with status ${status}`;
  switch (kind) {
    case "and":
      return `${failed}, and bash went on, as errexit passes over a command before &&; give it a line of its own, or end the list with || true`;
    case "negation":
      return `${command} failed, and bash went on, as errexit passes over a command after !; add || exit 1`;
    case "substitution":
      return `${failed}, and bash went on, as a declaration hides the status of $( ); assign the variable first, on a line of its own`;
    case "unchecked":
      return `${command} failed, and this bash went on, as before version 4.1 errexit passes over such a command; add || exit 1, or put a newer bash first on PATH`;
    case "exec":
      return `${command} replaced the shell, so the lines after it did not run; move them to a block of their own`;
  }
}

function newShell({ line, text }: NonNullable<Analysis["newShell"]>): Remark {
  const message = `\`${text}\` got no input and ended at once, so the lines after it did not run in that shell; give them to it as a heredoc, or remove it`;
  return { message, where: [line] };
}

/** A line that was written for the new shell may fail in the old one. */
function newShellBefore(where: Line[], { newShell: opener }: Analysis): string | undefined {
  return opener && opener.line.line < (where.at(-1)?.line ?? 0) ? newShell(opener).message : undefined;
}

function droppedCommands(evidence: Evidence, scripts: Scripts): Remark[] {
  if (!hasErrexit(evidence)) return [];
  return [...evidence.messages.slice(-65536).matchAll(DROPPED)].flatMap(([, place = "", error]) => {
    const where = scripts.blamedIn(place);
    return where.length > 0
      ? { message: `bash dropped this command and went on, even under errexit: ${error}`, where }
      : [];
  });
}

export function failedInExitTrap({ ofExitTrap }: Notes, where: Line[]): Remark[] {
  const failed = ofExitTrap?.find(({ kind }) => kind === "failed");
  return failed ? [{ message: `a command in this EXIT trap failed with status ${failed.status}`, where }] : [];
}

/** Names the option, where the code would have passed when pasted into a terminal. */
function hintFor(
  { options, analysis, notes, messages, status, endedBy }: Evidence,
  cause: Note | undefined,
): string | undefined {
  if (endedBy === "lost") return "bash dropped a statement after an error, and the rest of the block did not run";
  const isAdded = (option: string) => options.includes(option) && !analysis.sets?.has(option);
  const remedy = "which mdrun turns on and a terminal does not; set shell_options to leave it out";
  const lastMessage = messages.trimEnd().slice(-300);
  if (
    isAdded("nounset") &&
    /: (?:unbound variable|parameter not set)$/.test(lastMessage) &&
    (!cause || lastMessage.endsWith("variable")) &&
    status <= 2
  )
    return `an unset variable is an error only under -u, ${remedy}`;
  if (!isAdded("pipefail") || cause?.kind !== "failed") return undefined;
  const before = notes.ofCode[notes.ofCode.indexOf(cause) - 1];
  const isPipefail =
    cause.lastInPipe === 0 || (before?.kind === "inner" && before.status === status && before.lastInPipe === 0);
  return isPipefail ? `the pipeline's last command passed, so it fails only under pipefail, ${remedy}` : undefined;
}

function onePerLine(remarks: Remark[]): Remark[] {
  const byLine = new Map<number | undefined, Remark>();
  for (const remark of remarks) if (!byLine.has(remark.where[0]?.line)) byLine.set(remark.where[0]?.line, remark);
  return [...byLine.values()];
}
