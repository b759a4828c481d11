import type { Verdict } from "../../check/verdict.js";
import type { Limits } from "../../execute/budget.js";
import type { Refused } from "../../execute/confine/refusals.js";
import type { Execution } from "../../execute/execution.js";
import type { Shell } from "../../execute/shell/shell.js";
import type { Check, Correction, Outcome } from "../../model/check.js";
import type { Line } from "../../model/document.js";
import type { Problem } from "../../model/errors.js";
import type { Action } from "../../model/plan.js";

export interface CommandRun {
  action: Action;
  code: Line[];
  execution: Execution;
  /** Whether some check has the say on this command's status. */
  isStatusChecked: boolean;
  /** The code is a SETUP marker's, which is among the runs only if it failed. */
  isSetup?: boolean;
  /** What confinement refused while it ran. */
  refused?: Refused;
  /** It failed for want of something that was held back. */
  excuse?: string;
}

/** What happened in one try at a step. */
export interface Attempt {
  limits: Limits;
  runs: CommandRun[];
  verdicts: (Verdict & { check: Check; action?: Action })[];
  corrections: Correction[];
  /** What the checks have to say besides their verdicts. */
  warnings: Problem[];
  /** Why a check could not be made. */
  unchecked: Problem[];
  stepSetup?: Execution;
  stepTeardown?: Execution;
  /** Why the step's own code did not run. */
  blocker?: string;
  /** A command said that the whole document is to be skipped. */
  skipsDocument?: boolean;
  /** The `cd` that it failed at. */
  failedCd?: { action: Action; line: number };
  /** The shell that ran last. */
  shell?: Shell;
}

/** The output of several commands as one; the first status that is not 0 is theirs. */
export function combine(runs: readonly CommandRun[]): Outcome {
  const join = (stream: "stdout" | "stderr") =>
    runs
      .map(({ execution }) => execution[stream])
      .filter(Boolean)
      .map((text, at, all) => (at === all.length - 1 || text.endsWith("\n") ? text : `${text}\n`))
      .join("");
  return {
    status: runs.find(({ execution }) => execution.status !== 0)?.execution.status ?? 0,
    stdout: join("stdout"),
    stderr: join("stderr"),
    results: runs.flatMap(({ execution }) => execution.results ?? []),
  };
}
