// What passes between mdrun and planner/main.go. A row is a line of `Job.source`, counted from 1.

import type { HoldKind } from "../../model/plan.js";

export interface Job {
  /** The path of a file with the code of all the blocks, which Go's messages are to name. */
  source: string;
  /** The text of planner/runtime/runtime.go. */
  runtime: string;
  /** Where the program is to be put. */
  program: string;
  /** A folder in the scratch copy, and the one that it is a copy of. */
  copy?: string;
  original?: string;
  blocks: BlockJob[];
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

/** The planner prints one for each block. That of a block in the program is empty. */
export interface Verdict {
  message?: string;
  row?: number;
  /** Without it, the message is an error. */
  hold?: HoldKind;
}
