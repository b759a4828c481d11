import type { Block } from "../../model/document.js";
import { errorLine } from "../../model/observed/error-line.js";
import type { ObservedCheck, ObservedStep } from "../../model/observed/observed.js";
import type { Step } from "../../model/plan.js";
import type { StepResult } from "../../model/report.js";
import { KIB } from "../../model/units.js";
import type { Attempt, CommandRun } from "../step/attempt.js";
import { failureOf, faultMessage, type Describing } from "../step/describe.js";
import { judge } from "../step/judge.js";

/** Of what a check was given, this much is kept until its document ends. */
const LONGEST = 32 * KIB;

/** Without an attempt, the step did not run. */
export function observe(step: Step, result: StepResult, describing: Describing, attempt?: Attempt): ObservedStep {
  const runs = attempt?.runs ?? [];
  return {
    step,
    result,
    checks: attempt?.verdicts.map(observeCheck) ?? [],
    fault: attempt && result.status === "failed" ? ownFault(step, attempt, describing) : undefined,
    started: startedBlocks(runs),
    excuses: new Map(runs.flatMap(({ code, excuse }) => (excuse && code[0] ? [[code[0].line, excuse]] : []))),
    corrections: [],
    failureAt: (line, block) => failureOf(step, { line, block }, describing),
  };
}

export function observeCheck(verdict: Attempt["verdicts"][number]): ObservedCheck {
  const { check, matched, correction, proposal, uncorrected = verdict } = verdict;
  const { given = "", error, unmatched, detail, line = check.line } = uncorrected;
  // A slice would keep the whole text alive.
  const kept = given.length > LONGEST ? Buffer.from(given.slice(0, LONGEST)).toString() : given;
  return { check, matched, line, given: kept, error, unmatched, detail, correction, proposal };
}

/** The fault that the step would have if all its checks had passed. */
function ownFault(step: Step, attempt: Attempt, { source, secrets }: Describing): ObservedStep["fault"] {
  const { fault } = judge(step, { ...attempt, verdicts: [] }, undefined);
  if (!fault) return undefined;
  const failed = attempt.runs.findLast(
    ({ action, execution }) =>
      action.block === fault.block && (execution.status !== 0 || execution.error || execution.stopped),
  );
  const { line, block, message } = fault;
  const error = failed ? errorOf(failed) : (message.split("\n")[0] ?? "");
  return { message: secrets.mask(faultMessage(fault, source)), line, block, error: secrets.mask(error) };
}

function errorOf({ execution }: CommandRun): string {
  if (execution.stopped) return execution.stopped === "timeout" ? "timed out" : "stopped";
  return execution.error?.split("\n")[0] ?? errorLine(execution) ?? `status ${execution.status}`;
}

/** One command that counts is enough for a transcript. A script needs all of its parts. */
function startedBlocks(runs: CommandRun[]): Map<Block, string | undefined> {
  const started = new Map<Block, string | undefined>();
  for (const { action, execution, excuse } of runs) {
    const { block } = action;
    const [earlier, reason] = [started.get(block), excuse ?? execution.skipped];
    if (!started.has(block)) started.set(block, reason);
    else started.set(block, block.transcript ? earlier && reason : (earlier ?? reason));
  }
  return started;
}
