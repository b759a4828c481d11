import type { TranscriptCommand } from "../model/document.js";
import type { Command } from "../model/plan.js";
import type { Entry } from "../model/report.js";

/** What becomes of a block. */
export interface Decision extends Pick<Entry, "reason" | "remedy" | "guess"> {
  state: "run" | "checked" | "written" | "skipped" | "left";
  /** It does not run, and is reported as a skipped step, with this reason. */
  skip?: string;
  /** Its author meant it to run, in a way that mdrun does not offer. */
  isDeclined?: boolean;
  /** It runs only as part of the blocks that use it. */
  isPrepared?: boolean;
  /** It was taken for the output of another block. */
  isOutput?: boolean;
  /** It is left because its code was held back, which is told already. */
  isExpected?: boolean;
  /** The file that it is the text of. */
  file?: { path: string; appends: boolean; onlyIfMissing?: boolean };
  /** The inputs of a session that is left, as no program is known for its prompt. */
  inputs?: TranscriptCommand[];
  /** The commands of a transcript that do not run. */
  heldCommands?: Map<TranscriptCommand, Decision>;
  /** The commands of a transcript that show a file which may have to be made. */
  shownFiles?: Map<TranscriptCommand, Command["shownFile"]>;
}

export const RUN: Decision = { state: "run" };
export const MARKED_SKIPPED = "marked to be skipped";

export function left(reason: string, remedy?: string): Decision {
  return { state: "left", reason, remedy };
}

/** It is a step, or part of one. */
export function isStep({ state, skip, isPrepared }: Decision): boolean {
  return (state === "run" && !isPrepared) || state === "written" || skip !== undefined;
}
