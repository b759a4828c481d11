// How a language that has no live process turns blocks into a program, and runs it.

import type { Outcome } from "../model/check.js";
import type { Block, Line } from "../model/document.js";
import type { Action, BuildOptions, HoldKind } from "../model/plan.js";

export interface Build {
  /** Whether a block makes one program with the others of its name. One that is `single` or `global` never does. */
  joins(block: Block): boolean;
  /** Whether a block is built and not run, so that the output and results that it shows are not checked. */
  onlyBuilds?(block: Block): boolean;
  /** Words on a fence that skip a block in other languages, and that the builder obeys itself. */
  marks?: readonly string[];
  /** Where the toolchain keeps what it builds in a project. The builder has no use for that folder. */
  outputFolder?: string;
  /** For shell steps in a scratch copy, whose toolchain would start anew in the fresh home. See `BuildPlace.cache`. */
  stepsCache?: { usedBy: RegExp; variables(cache: string): Record<string, string> };
  /** Loads the builder, which a run in other languages does without. */
  builder: () => Promise<Builder>;
}

/** Gives one outcome for each of the job's actions, or the program's, whose output is then parted at the prints. */
export type Builder = (job: BuildJob, place: BuildPlace) => Promise<BuildOutcome | BuildOutcome[]>;

export interface BuildJob {
  /** The preamble and the code of all the blocks, with the language's `print` between each two. */
  code: Line[];
  /** One for each block. Their commands hold the results that are to be observed. */
  actions: readonly Action[];
  options: BuildOptions;
  /** The jobs of this language and scope that follow with no other block between, and so may be built with this one. */
  ahead: readonly BuildJob[];
  /** Whether the block is an unmarked example, which the builder is to hold back for this kind of reason. */
  mayHold(action: Action, kind: HoldKind): boolean;
}

/** The machine and shell of the blocks' scope. */
export interface BuildPlace {
  /** Where steps start. */
  folder: string;
  /** The document's real, absolute path. */
  document: string;
  /** Its folder for the steps: in the copy if there is one, and in a container where steps start. */
  documentFolder: string;
  /** The steps run in a scratch copy on the host. */
  isCopy: boolean;
  /** A folder for this language that outlasts runs. It may not exist yet. None in a container, or if it is not private. */
  cache?: string;
  /** A folder for the builder's files, which goes when the document ends. */
  scratch: string;
  /** Gives the file's path. Messages that name a line of it are traced to the document. */
  write(extension: string, code: readonly Line[]): string;
  /** Runs shell code whose output is not the blocks'. `failure` is what to say if it fails. */
  build(script: string, failure: string): Promise<BuildOutcome>;
  /** Runs shell code whose output is the blocks'. */
  run(script: string, options?: RunOptions): Promise<BuildOutcome>;
}

export interface RunOptions {
  /** By default the streams are merged where the blocks' checks need that. */
  mergesStreams?: boolean;
  /** Changes whole lines of the output for one who watches it as it comes. */
  tidy?: (lines: string) => string;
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
