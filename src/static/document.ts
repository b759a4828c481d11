import type { Settings } from "../config/settings.js";
import type { Included } from "../files/include.js";
import type { Block } from "../model/document.js";
import type { Plan, Step } from "../model/plan.js";
import type { Project } from "../model/project.js";
import type { StepResult } from "../model/report.js";

export interface PlannedDocument {
  plan: Plan;
  settings: Settings;
  project?: Project;
  /** Reads a file as `include-file` does. Without it, paths are from the document's folder. */
  include?: (reference: string) => Included;
}

export interface FinishedStep {
  step: Step;
  result: StepResult;
}

/** `no_run` asks for a block to be compiled and not run. */
export function isSkippedByAuthor({ attributes, skipMark }: Block): boolean {
  return !!attributes.skip || (skipMark !== undefined && skipMark !== "no_run");
}
