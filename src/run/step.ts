import { setTimeout as sleep } from "node:timers/promises";
import { shownOutput, type Correction } from "../model/check.js";
import { originOf, textOf, type Block } from "../model/document.js";
import type { Step } from "../model/plan.js";
import type { StepResult } from "../model/report.js";
import { withoutEmpty } from "../model/reports.js";
import { shellQuote } from "../model/text.js";
import { clock } from "../model/units.js";
import { attemptStep, combine, type Attempt } from "./attempt.js";
import { FAILED_FAST } from "./context.js";
import { faultOf, warningsOf, type Fault } from "./judge.js";
import { inFile } from "./load.js";
import { assertionResults, commandResult, describeStep, failureOf, skippedResult } from "./results.js";
import type { Stage } from "./stage.js";
import { readVariables } from "./variables.js";

export interface StepRun {
  result: StepResult;
  corrections: Correction[];
  /** What each `exec` block printed, where the run is for rendering. */
  outputs: [Block, string][];
}

/** Tries a step until it passes or its retries are used up. */
export async function runStep(step: Step, stage: Stage): Promise<StepRun> {
  const { signal } = stage.run.stop;
  const { source } = stage.planned.plan.document;
  const start = clock();
  const tries = 1 + (step.retry ?? 0);
  let attempt: Attempt;
  let fault: Fault | undefined;
  let attempts = 0;
  do {
    attempt = await attemptStep(step, stage, ++attempts === tries);
    fault = faultOf(step, attempt);
    if (fault && attempts < tries) await sleep(step.delay ?? 0, undefined, { signal }).catch(() => undefined);
  } while (fault && attempts < tries && !signal.aborted);

  const { runs } = attempt;
  const wasCutShort = signal.reason === FAILED_FAST && runs.some(({ execution }) => execution.stopped === "interrupt");
  const skipped = wasCutShort
    ? FAILED_FAST
    : !fault && runs.every(({ execution }) => execution.skipped) && runs[0]?.execution.skipped;
  if (skipped)
    return { result: stage.secrets.maskAll(skippedResult(step, source, skipped)), corrections: [], outputs: [] };

  const result: StepResult = {
    ...describeStep(step, source),
    status: fault ? "failed" : "passed",
    duration_ms: Math.round(clock() - start),
    ...describeAttempt(step, attempt, fault, stage),
    attempts: attempts > 1 ? attempts : undefined,
    debug: await debugOf(step, attempt, fault, stage),
  };
  const shown = stage.run.options.keepsOutputs
    ? runs.filter(({ action }) => action.block.attributes.exec !== undefined)
    : [];
  return {
    result: stage.secrets.maskAll(withoutEmpty(result)),
    corrections: attempt.corrections,
    outputs: shown.map(({ action, execution }) => [action.block, stage.secrets.mask(shownOutput(execution))]),
  };
}

function describeAttempt(step: Step, attempt: Attempt, fault: Fault | undefined, stage: Stage) {
  const { secrets, planned } = stage;
  const { source } = planned.plan.document;
  const { runs, stepSetup, stepTeardown, blocker } = attempt;
  const outcome = combine(runs);
  const caller = fault?.callers?.at(-1);
  const subCommands = runs.length > 1 ? runs : [];
  return {
    ...commandResult(
      blocker && outcome.status === 0 ? { ...outcome, status: stepSetup?.status || 1 } : outcome,
      secrets,
    ),
    error:
      fault && (fault.message + (caller ? `, called from line ${originOf(source, caller.line)}` : "")).toWellFormed(),
    assertions: assertionResults(attempt, source),
    sub_commands: subCommands.map(({ code, execution }) => ({
      command: textOf(code),
      ...commandResult(execution, secrets),
    })),
    step_setup: stepSetup && commandResult(stepSetup, secrets),
    step_teardown: stepTeardown && commandResult(stepTeardown, secrets),
    failure: fault && failureOf(fault, source, secrets, rerunCommand(step, stage)),
    warnings: warningsOf(step, attempt, !fault).map((warning) => inFile(source, warning)),
  };
}

/** The steps before it run too, as it may need what they leave. */
function rerunCommand({ number }: Step, { run, planned }: Stage): string {
  const first = Math.min(planned.plan.steps.find(({ skip }) => skip === undefined)?.number ?? number, number);
  const words = [
    ...(run.options.command ?? ["mdrun"]),
    "--steps",
    first === number ? `${number}` : `${first}-${number}`,
  ];
  return [...words, planned.target.path.replace(/^-/, "./-")]
    .map((word) => (/^--[\w-]+=[\w./-]+$/.test(word) ? word : shellQuote(word)))
    .join(" ");
}

async function debugOf(
  step: Step,
  attempt: Attempt,
  fault: Fault | undefined,
  stage: Stage,
): Promise<StepResult["debug"]> {
  const { keep_failed_artifacts, print_step_script, print_step_env, step_setup } = stage.planned.settings;
  const shell = attempt.shell ?? stage.main;
  if (!shell || !(keep_failed_artifacts || (fault && (print_step_script || print_step_env)))) return undefined;
  const [pwd = "", home = "", tmpdir = ""] = await readVariables(shell, ["PWD", "HOME", "TMPDIR"]).catch(() => []);
  const failedRun = attempt.runs.find(({ execution }) => execution.status !== 0 || execution.error);
  const code = failedRun ? textOf(failedRun.code) : describeStep(step, stage.planned.plan.document.source).step.command;
  return withoutEmpty({
    environment: { pwd, home, tmpdir },
    script:
      fault && print_step_script ? (attempt.stepSetup && attempt.runs.length === 0 ? step_setup : code) : undefined,
    env: fault && print_step_env ? `PWD=${pwd}\nHOME=${home}\nTMPDIR=${tmpdir}` : undefined,
  });
}
