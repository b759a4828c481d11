import type { Settings } from "../config/settings.js";
import type { Plan, Step } from "../model/plan.js";
import type { Project } from "../model/project.js";
import type { StepResult } from "../model/report.js";

export interface PlannedDocument {
  plan: Plan;
  settings: Settings;
  project?: Project;
}

export interface FinishedStep {
  step: Step;
  result: StepResult;
}
