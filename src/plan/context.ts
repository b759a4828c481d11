import type { Settings } from "../config/settings.js";
import type { Line } from "../model/document.js";
import type { BuildOptions } from "../model/plan.js";
import type { Project } from "../model/project.js";

export interface Selection {
  /** Run only the steps with these numbers, or in these ranges with both ends included. */
  steps?: (number | [from: number, to: number])[];
  /** Run only the steps from this number on. */
  from?: number;
  /** Run only the blocks with one of these names. */
  filter?: string[];
  /** Run in a container. */
  sandbox?: boolean;
}

/** Code stored by `prepare=`. The chapters of a book share one such map. */
export type Prepared = Map<string, { path: string; code: Line[] }>;

export interface PlanContext {
  settings: Settings;
  selection: Selection;
  isChapter: boolean;
  /** An .mdx or .markdown file that was found in a folder: under the released rules only its marked blocks run. */
  onlyMarked?: boolean;
  /** Set under the rule `examples`. */
  project?: Project;
  /** The system will refuse what only a guess would hold back. */
  isConfined?: boolean;
  prepared: Prepared;
  /** Gives the lines of an `include-file`, or throws an InputError. */
  include: (reference: string) => { path: string; lines: Line[] };
  /** Whether a chapter shows this mdBook directive on purpose. */
  isEscaped?: (directive: string) => boolean;
  build: BuildOptions;
  /** Output blocks will be added, so blocks must run as they will once they have one. */
  appendsOutput: boolean;
}

export type Rule = NonNullable<Settings["blocks"]>;
