import type { Block } from "../../../model/document.js";
import type { Project } from "../../../model/project.js";
import type { Decision } from "../../decision.js";
import type { Call, ShellCode } from "./calls.js";

/** A block, or one command of a transcript, that may have to be held back. */
export interface Candidate {
  block: Block;
  /** Nothing for a file, or for code in another language. */
  shell?: ShellCode;
  file?: Decision["file"];
}

/** What is known of the whole document. */
export interface Knowledge {
  project?: Project;
  /** The system will refuse what is only suspected here, and with `isOffline` any request to another host too. */
  isConfined?: boolean;
  isOffline?: boolean;
  /** Those that earlier commands have assigned, and the config's, each with the words that it may hold. */
  variables: Map<string, string[]>;
  /** A `git clone` was held back. */
  hasCloned?: boolean;
  /** A `cd` runs before this block. */
  hasMoved?: boolean;
  /** The scripts that are no whole programs, and the blocks of tabs that are for elsewhere, each with the reason. */
  fragments: Map<Block, string>;
  elsewhere: Map<Block, string>;
  /** Names that stand for a script which the document shows, with that script's line. */
  shownPrograms: Map<string, number>;
}

/** Gives the reason, if the candidate is of its kind. */
export type Hold = (candidate: Candidate, knowledge: Knowledge) => string | undefined;

/** The reason for the first call that has one. */
export function firstReason(shell: ShellCode | undefined, reasonFor: (call: Call) => string | false | undefined) {
  return shell?.calls.map(reasonFor).find((reason) => typeof reason === "string");
}
