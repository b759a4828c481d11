import type { Jq } from "../check/assertions/jq.js";
import type { Secrets } from "../check/secrets.js";
import type { Settings } from "../config/settings.js";
import type { MachinePool } from "../execute/machine-pool.js";
import type { Source } from "../model/document.js";
import type { Plan } from "../model/plan.js";
import type { Project } from "../model/project.js";
import type { Builds } from "./build.js";
import type { InternalOptions, RunOptions } from "./options.js";
import type { Copies } from "./scratch/reuse/copies.js";

/** A document that is ready to run. */
export interface PlannedDocument {
  plan: Plan;
  settings: Settings;
  /** The file as it was read, before its includes were expanded. */
  original: Source;
  /** A flag or the front matter asks for strict mode, which then covers all that runs on the host. */
  asksForStrict: boolean;
  /** Set under the rule `examples`. */
  project?: Project;
}

/** What all documents of a run share. */
export interface RunContext {
  options: RunOptions & InternalOptions;
  machines: MachinePool;
  copies: Copies;
  builds: Builds;
  jq: Jq;
  /** The values that any document or hook has had in a secret variable. */
  secrets: Secrets;
  /** Aborted by the caller's signal, or by the first failure under `failFast`. */
  stop: AbortController;
}
