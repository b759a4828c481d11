import type { ObservedCheck, ObservedStep } from "../../model/observed/observed.js";
import type { DocumentReport, StepResult } from "../../model/report.js";

/** Real paths, each with a name that is the same on every machine. */
export type PathNames = [path: string, name: string][];

/** Has a say in each step's verdict, before it is reported or stops the run. */
export interface Reviser {
  /** Is told of the throw-away folders and the confinement, before the first step. */
  start(paths: PathNames, confined: DocumentReport["confined"]): void;
  /** Whether `--update` is to leave this difference alone. */
  isKnown(check: ObservedCheck): boolean;
  /** A failure that is not final may yet be explained by another run. */
  revise(observed: ObservedStep): { result: StepResult; isFinal: boolean };
}
