// What passes between mdrun and planner/main.go. Rows count the lines of all the blocks of a unit, from 1.

import type { HoldKind } from "../../model/plan.js";

export interface Job {
  /** The file that Go's messages are to name, with a row. */
  source: string;
  /** The text of planner/runtime/runtime.go. */
  runtime: string;
  /** A folder to keep programs in. */
  programs: string;
  /** A folder in the scratch copy, and the one that it is a copy of. */
  copy?: string;
  original?: string;
  /** The blocks of each program, of which the first is the preamble. */
  units: BlockJob[][];
}

export interface BlockJob {
  code: string;
  /** The row of its first line. */
  row: number;
  probes: Probe[];
  mayHold: HoldKind[];
}

/** Asks for an `open` and a `close` event around the statement that ends on a row. */
export interface Probe {
  id: number;
  row: number;
  /** It opens where the statement's function starts. */
  isOutput: boolean;
}

/** The planner prints a list of these: for the first unit, and for as many after it as can be built now. */
export interface Reply {
  program: string;
  verdicts: Verdict[];
  /** What go said, if it did not build the program. */
  error?: string;
}

/** That of a block in the program is empty. */
export interface Verdict {
  message?: string;
  row?: number;
  /** Without it, the message is an error. */
  hold?: HoldKind;
}
