import type { Block, Line } from "../../model/document.js";
import type { Problem } from "../../model/errors.js";
import { checksOf, type Step } from "../../model/plan.js";
import { SKIPPED_BY_STATUS } from "../conditions.js";
import { whyFailed, whyStopped } from "../hooks.js";
import { FAILED_FAST } from "../stop.js";
import type { Attempt, CommandRun } from "./attempt.js";
import { terminalHint } from "./terminal-hint.js";

export interface Fault {
  message: string;
  line: number;
  block?: Block;
  /** The lines through which the failing one was reached, outermost last. */
  callers?: Line[];
}

/** An attempt passed if it has neither a fault nor a reason to be skipped. */
export interface Judgement {
  fault?: Fault;
  skipReason?: string;
  warnings: Problem[];
}

/** `stop` is why the run is being stopped, if it is. */
export function judge(step: Step, attempt: Attempt, stop: string | undefined): Judgement {
  const { runs } = attempt;
  if (stop === FAILED_FAST && runs.some(({ execution }) => execution.stopped === "interrupt"))
    return { skipReason: FAILED_FAST, warnings: [] };
  if (attempt.skipsDocument) return { skipReason: SKIPPED_BY_STATUS, warnings: [] };
  const fault = faultOf(step, attempt);
  const warnings = warningsOf(step, attempt, !fault);
  const refused = runs.findLast((run) => run.refused && !run.excuse && run.action.block === fault?.block)?.refused;
  if (fault)
    return { fault: refused ? { ...fault, message: `${fault.message}; ${refused.message}` } : fault, warnings };
  const excuse = runs.find((run) => run.excuse)?.excuse;
  if (excuse) return { skipReason: excuse, warnings: [] };
  if (runs.length === 0) return { skipReason: "it only shows files, which were written", warnings };
  const wasReached = runs.some(({ execution }) => !execution.skipped);
  return { skipReason: wasReached ? undefined : runs[0]?.execution.skipped, warnings };
}

/** Why an attempt failed, and at which line. Nothing if it passed. */
function faultOf(step: Step, attempt: Attempt): Fault | undefined {
  const [block] = step.blocks;
  if (attempt.blocker) return { message: attempt.blocker, line: block?.span.start ?? step.line, block };
  for (const run of attempt.runs.filter(({ excuse }) => !excuse)) {
    const { execution, action, isStatusChecked } = run;
    if (run.isSetup) return faultAt(run, `[E004] the SETUP marker failed: ${whyFailed(execution, attempt.limits)}`);
    const stop = whyStopped(execution, attempt.limits);
    if (stop ?? execution.error) return faultAt(run, [stop, execution.error].filter(Boolean).join(": "));
    const [passedOver] = action.errexit ? (execution.passedOver ?? []) : [];
    if (passedOver)
      return { message: passedOver.message, line: lineToBlame(run, passedOver.where[0]), block: action.block };
    // In a numbered step, assertions alone decide where there are any.
    if (execution.status === 0 || isStatusChecked || (!action.statusCounts && checksOf(step).length > 0)) continue;
    return faultAt(
      run,
      `${action.method.kind === "validator" ? "[E005] " : ""}the command ended with status ${execution.status}`,
    );
  }
  const hidden = hiddenByStatusAssertion(step, attempt.runs);
  if (hidden) return faultAt(hidden, `the command ended with status ${hidden.execution.status}, which nothing asserts`);
  const failed = attempt.verdicts.filter(({ matched }) => !matched);
  const [first] = failed;
  if (!first) return undefined;
  const code = first.action?.method.kind === "validator" ? "[E006] " : "";
  const message = `${code}${failed.length === 1 ? "an assertion" : `${failed.length} assertions`} failed`;
  const isItsCommand = ({ action, code }: CommandRun) =>
    first.check.kind === "transcript" ? first.check.command.code === code : action === first.action;
  const run = attempt.runs.find(isItsCommand);
  const hint = run && terminalHint(run);
  return {
    message: hint ? `${message}; ${hint}` : message,
    line: first.line ?? first.check.line,
    block: first.action?.block ?? block,
  };
}

/** An assertion on the status sees a transcript's first failure, and must not excuse a different one after it. */
function hiddenByStatusAssertion(step: Step, runs: CommandRun[]): CommandRun | undefined {
  const [first, ...later] = runs.filter(({ execution }) => execution.status !== 0);
  if (!first || later.length === 0) return undefined;
  const checks = checksOf(step);
  if (!checks.some(({ kind }) => kind === "exit_code")) return undefined;
  const isExpected = (status: number) =>
    status === first.execution.status ||
    (status !== 126 &&
      status !== 127 &&
      checks.some((check) => check.kind === "exit_code" && check.negated && check.code !== status));
  const isLeftToAssertion = ({ code }: CommandRun) =>
    checks.some((check) => check.kind === "transcript" && check.command.code === code && !check.checksStatus);
  return later.find((run) => isLeftToAssertion(run) && !isExpected(run.execution.status));
}

function faultAt(run: CommandRun, message: string): Fault {
  const [where, ...callers] = run.execution.where;
  const from = where?.from ? ` (at ${where.from})` : "";
  const advice = run.execution.hint ?? terminalHint(run);
  const hint = advice ? `; ${advice}` : "";
  return { message: message + from + hint, line: lineToBlame(run, where), block: run.action.block, callers };
}

function lineToBlame({ action: { block }, code }: CommandRun, known: Line | undefined): number {
  return (known ?? onlyLineOf(code) ?? (block.transcript && code[0]))?.line ?? block.span.start;
}

function onlyLineOf(code: Line[]): Line | undefined {
  const lines = code.filter(({ text }) => text.trim() !== "");
  return lines.length === 1 ? lines[0] : undefined;
}

/** What a passing step may be hiding, and what the runner has to say of any step. */
function warningsOf(step: Step, attempt: Attempt, passed: boolean): Problem[] {
  const { runs, stepTeardown } = attempt;
  const warnings = runs.flatMap((run): Problem[] => {
    const { status, firstFailure, warning } = run.execution;
    const at = (message: string, where = run.execution.where) => [{ message, line: lineToBlame(run, where[0]) }];
    if (warning) return at(warning);
    if (!passed || run.action.statusCounts || run.isStatusChecked) return [];
    if (status !== 0)
      return at(
        `the step passed, but ended with status ${status}; assert it with "exit_code: ${status}", or use --errexit`,
      );
    if (!firstFailure || checksOf(step).length > 0) return [];
    return at(
      `this command failed with status ${firstFailure.status}, and the step went on; add an assertion, or use --errexit`,
      firstFailure.where,
    );
  });
  for (const run of runs.filter(({ action }) => !action.errexit))
    for (const { message, where } of run.execution.passedOver ?? [])
      warnings.push({ message, line: lineToBlame(run, where[0]) });
  // After a failure, a warning for each result that it cut off would bury it.
  warnings.push(...attempt.warnings, ...(passed ? attempt.unchecked : []));
  const failedTeardown = stepTeardown && (stepTeardown.status !== 0 || stepTeardown.stopped);
  return failedTeardown
    ? [...warnings, { message: `the step-teardown hook ended with status ${stepTeardown.status}`, line: step.line }]
    : warnings;
}
