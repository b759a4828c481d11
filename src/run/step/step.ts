// Takes one planned step to its result: executed, checked, recorded, judged, described.

import { setTimeout as sleep } from "node:timers/promises";
import type { Settings } from "../../config/settings.js";
import type { Shell } from "../../execute/shell/shell.js";
import { withoutEmpty } from "../../model/build-report.js";
import { shownOutput, type Correction } from "../../model/check.js";
import type { Block } from "../../model/document.js";
import type { Step } from "../../model/plan.js";
import type { StepResult } from "../../model/report.js";
import { clock } from "../../model/units.js";
import { observeCheck } from "../observed/observe.js";
import type { Reviser } from "../observed/reviser.js";
import type { OutputStream } from "../operator/stream.js";
import type { InternalOptions, RunOptions } from "../options.js";
import { stopReason } from "../stop.js";
import type { Workspace } from "../workspace.js";
import type { Attempt } from "./attempt.js";
import { Checker, type CheckTools } from "./check.js";
import { debugDetails } from "./debug.js";
import { describeResult, skippedResult, type Describing } from "./describe.js";
import { executeStep, type LookAhead } from "./execute.js";
import type { HeldBackNeeds } from "./held-back.js";
import { judge } from "./judge.js";
import { record } from "./record.js";

export interface StepRun {
  result: StepResult;
  corrections: Correction[];
  /** What each `exec` block printed, where the run is for rendering. */
  outputs: [Block, string][];
  /** The `cd` that kept it from passing. */
  failedCd?: Attempt["failedCd"];
  /** The shell that ran last. */
  shell?: Shell;
  /** The one that counts. */
  attempt: Attempt;
}

/** What the steps of one document share. Each stage gets its own part of it. */
export interface StepContext extends CheckTools, Describing {
  workspace: Workspace;
  settings: Settings;
  options: RunOptions & InternalOptions;
  signal: AbortSignal;
  /** Under the rule `examples`. */
  needs?: HeldBackNeeds;
  stream?: OutputStream;
  reviser?: Reviser;
}

export async function runStep(step: Step, context: StepContext, lookAhead?: LookAhead): Promise<StepRun> {
  const { workspace, settings, source, secrets, options } = context;
  const start = clock();
  const { attempt, judgement, attempts, isFinal } = await tryUntilPassed(step, context, lookAhead);
  const { fault, skipReason } = judgement;
  const failedCd = (fault ?? skipReason) ? attempt.failedCd : undefined;
  if (skipReason) {
    const result = secrets.maskAll(skippedResult(step, source, skipReason));
    return { result, corrections: [], outputs: [], failedCd, attempt };
  }

  if (isFinal) for (const { snapshot } of attempt.verdicts) if (snapshot) context.snapshots.store(snapshot);
  const result: StepResult = {
    ...describeResult(step, attempt, judgement, Math.round(clock() - start), context),
    attempts: attempts > 1 ? attempts : undefined,
    debug: await debugDetails(step, attempt, !!fault, attempt.shell ?? workspace.main, settings),
  };
  const shown = options.keepsOutputs
    ? attempt.runs.filter(({ action }) => action.block.attributes.exec !== undefined)
    : [];
  return {
    result: secrets.maskAll(withoutEmpty(result)),
    failedCd,
    shell: attempt.shell,
    attempt,
    corrections: isFinal ? attempt.corrections : [],
    outputs: shown.map(({ action, execution }) => [action.block, secrets.mask(shownOutput(execution))]),
  };
}

/** Gives the attempt that passed, or the last one. It is not final if the run was stopped before a retry. */
async function tryUntilPassed(step: Step, context: StepContext, lookAhead?: LookAhead) {
  const { workspace, settings, secrets, substitutions, stream, signal } = context;
  const tries = 1 + (step.retry ?? 0);
  for (let attempts = 1; ; attempts++) {
    const forgetWords = substitutions.checkpoint();
    const checker = new Checker(context);
    const executing = { workspace, hooks: settings, secrets, substitutions, checker, stream, lookAhead };
    const attempt = await executeStep(step, executing);
    stream?.end();
    context.needs?.excuse(attempt, checker.candidates);
    const candidates = checker.candidates.filter(
      (one) => !("failed" in one) || context.options.review || !context.reviser?.isKnown(observeCheck(one.failed)),
    );
    await record(step, attempt, candidates, context.options, attempts === tries);
    const judgement = judge(step, attempt, stopReason(signal));
    const isFinal = !judgement.fault || attempts === tries;
    if (!isFinal) await sleep(step.delay ?? 0, undefined, { signal }).catch(() => undefined);
    if (isFinal || signal.aborted) return { attempt, judgement, attempts, isFinal };
    forgetWords();
  }
}
