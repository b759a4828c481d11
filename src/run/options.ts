import type { Config } from "../config/validate.js";
import type { RunEvent } from "../model/report.js";
import type { Selection } from "../plan/context.js";
import type { Operator, Reviewer } from "./operator/operator.js";

/** Each option does what the flag of the same name does. */
export interface RunOptions extends Selection {
  /** Files, folders, globs or books. Without any, the config's `include` or ./runbooks/. */
  paths?: string[];
  /** Keys of mdproof.json. They win over the file and over front matter. */
  config?: Config;
  configFile?: string;
  recursive?: boolean;
  chapters?: string[];
  /** Only the documents that changes since this git revision affect; `true` is HEAD. */
  changed?: string | boolean;
  /** Send `step-output` events as output comes. */
  stream?: boolean;
  dryRun?: boolean;
  failFast?: boolean;
  passWithNoTests?: boolean;
  update?: boolean;
  updateFailures?: boolean;
  updateSnapshots?: boolean;
  appendOutput?: boolean;
  /** Record what each example does in the baseline. */
  accept?: boolean;
  sandbox?: boolean;
  jobs?: number;
  shard?: { index: number; total: number };
  timings?: string;
  buildOnly?: boolean;
  /** Under the rule `examples`, make only the checks that run nothing. Under any other it is `buildOnly`. */
  noRun?: boolean;
  dub?: { build?: string; compiler?: string; arch?: string; dependencies?: string[]; recipe?: string[] };
  /** Ends the run early, with teardown and clean-up. */
  signal?: AbortSignal;
  onEvent?: (event: RunEvent) => void;
}

/** What the command line needs of a run beyond the public options. */
export interface InternalOptions {
  /** The words that start the command which reruns a step. */
  command?: string[];
  operator?: Operator;
  /** Is asked about the failures of each document, once it has run. */
  review?: Reviewer;
  /** Keep what `exec` blocks print, for rendering. */
  keepsOutputs?: boolean;
  /** A command may start before the event that ends the step before it. A library's caller does not expect that. */
  looksAhead?: boolean;
  /** Those of `paths` that stand for pages found in a folder. */
  onlyMarked?: string[];
}
