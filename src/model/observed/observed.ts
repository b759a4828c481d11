// What a step did, in more detail than its result has: the evidence for a baseline, a second run or an update.

import type { Check, Correction } from "../check.js";
import type { Block } from "../document.js";
import type { Step } from "../plan.js";
import type { Failure, StepResult } from "../report.js";

export interface ObservedStep {
  step: Step;
  /** As it would be reported with no baseline. */
  result: StepResult;
  /** One for each of the result's assertions, in their order. A step that was skipped may have some too. */
  checks: ObservedCheck[];
  /** Why it failed, whatever its checks say. `error` is the one line of its output that says most. */
  fault?: { message: string; line: number; block?: Block; error: string };
  /** The blocks that were started, each with the reason if it did not do its work. */
  started: Map<Block, string | undefined>;
  /** Why single commands of a transcript do not count, by their first lines. */
  excuses: Map<number, string>;
  corrections: Correction[];
  failureAt(line: number, block?: Block): Failure;
}

export interface ObservedCheck extends Evidence {
  check: Check;
  matched: boolean;
  /** The line to blame. */
  line: number;
  /** It matches only once this is written. */
  correction?: Correction;
  /** Under `--review`, what `--update` would write. */
  proposal?: Correction;
  /** How it differed, before any correction. */
  detail?: string;
}

export interface Evidence {
  /** The value or the output that was compared with the shown one. */
  given?: string;
  /** What the code threw, or how the command failed, where the document shows no such thing. */
  error?: string;
  /** The lines of output that differ: those that are only shown, and those that were only printed. */
  unmatched?: { shown: string[]; printed: string[] };
}
