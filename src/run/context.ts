import type { Jq } from "../check/jq.js";
import type { Secrets } from "../check/secrets.js";
import type { Machines } from "../execute/machines.js";
import type { Block } from "../model/document.js";
import type { DocumentReport } from "../model/report.js";
import type { Builds } from "./build.js";
import type { Loaded } from "./load.js";
import type { RunOptions } from "./options.js";

/** What the command line needs of a run beyond the public options. */
export interface Internals {
  /** The words that start the command which reruns a step. */
  command?: string[];
  /** Gets each document as it ends, and the chapters that were not selected. */
  onDocument?: (finished: Finished) => void;
  /** Keep what `exec` blocks print, for rendering. */
  keepsOutputs?: boolean;
}

export interface Finished {
  loaded: Loaded;
  report?: DocumentReport;
  outputs?: Map<Block, string>;
  secrets?: Secrets;
}

/** What all documents of a run share. */
export interface RunContext {
  options: RunOptions & Internals;
  machines: Machines;
  builds: Builds;
  jq: Jq;
  /** Aborted by the caller's signal, or by the first failure under `failFast`. */
  stop: AbortController;
}

export const INTERRUPTED = "the run was interrupted";
export const FAILED_FAST = "an earlier failure stopped the run";
