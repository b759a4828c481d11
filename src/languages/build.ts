// How a language that has no live process turns blocks into a program, and runs it.

import type { Outcome } from "../model/check.js";
import type { Block, Line } from "../model/document.js";
import type { Action, BuildOptions } from "../model/plan.js";

export interface Build {
  /** Whether a block makes one program with the others of its name. One that is `single` or `global` never does. */
  joins(block: Block): boolean;
  /** Words on a fence that skip a block in other languages, and that the builder obeys itself. */
  marks?: readonly string[];
  /** Loads the builder, which a run in other languages does without. */
  builder: () => Promise<Builder>;
}

export type Builder = (job: BuildJob, place: BuildPlace) => Promise<BuildOutcome>;

export interface BuildJob {
  /** The preamble and the code of all the blocks, with the language's `print` between each two. */
  code: Line[];
  /** One for each block. Their commands hold the results that are to be observed. */
  actions: readonly Action[];
  options: BuildOptions;
}

/** The machine and shell of the blocks' scope. */
export interface BuildPlace {
  /** Where steps start. */
  folder: string;
  /** A folder for the builder's files, which goes when the document ends. */
  scratch: string;
  /** Gives the file's path. Messages that name a line of it are traced to the document. */
  write(extension: string, code: readonly Line[]): string;
  /** Runs shell code whose output is not the blocks'. `failure` is what to say if it fails. */
  build(script: string, failure: string): Promise<BuildOutcome>;
  /** Runs shell code whose output is the blocks'. */
  run(script: string): Promise<BuildOutcome>;
}

export interface BuildOutcome extends Outcome {
  /** The lines to blame for a failure. */
  where: Line[];
  /** Why it failed, whatever its checks say. */
  error?: string;
  /** Nothing was run. */
  builtOnly?: boolean;
  /** Why it was held back. */
  skipped?: string;
  warning?: string;
}
