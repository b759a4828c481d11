import type { Secrets } from "../../check/secrets.js";
import { withoutEmpty } from "../../model/build-report.js";
import type { Outcome } from "../../model/check.js";
import { inFile, originOf, textOf, type Source } from "../../model/document.js";
import type { Step } from "../../model/plan.js";
import type { AssertionResult, CommandResult, Failure, StepResult } from "../../model/report.js";
import { shorten, withoutFinalNewline } from "../../model/text.js";
import { KIB } from "../../model/units.js";
import { describeStep, rangeOf } from "../../plan/record/describe.js";
import { combine, type Attempt } from "./attempt.js";
import type { Fault, Judgement } from "./judge.js";

const KEPT_AT_EACH_END = 512 * KIB;
const FRAME_LINES = 2;

/** What describing a step takes. */
export interface Describing {
  source: Source;
  secrets: Secrets;
  /** The command that runs the step again. */
  rerun(step: Step): string;
}

/** A judged attempt, as the fields of the JSON report. */
export function describeResult(
  step: Step,
  attempt: Attempt,
  { fault, warnings }: Judgement,
  duration_ms: number,
  describing: Describing,
): StepResult {
  const { source, secrets } = describing;
  const { runs, stepSetup, stepTeardown } = attempt;
  const subCommands = runs.length > 1 ? runs : [];
  return {
    ...describeStep(step, source),
    status: fault ? "failed" : "passed",
    duration_ms,
    ...commandResult(outcomeOf(attempt), secrets),
    error: fault && faultMessage(fault, source),
    assertions: assertionResults(attempt, source),
    sub_commands: subCommands.map(({ code, execution }) => ({
      command: textOf(code),
      ...commandResult(execution, secrets),
    })),
    step_setup: stepSetup && commandResult(stepSetup, secrets),
    step_teardown: stepTeardown && commandResult(stepTeardown, secrets),
    failure: fault && failureOf(step, fault, describing),
    warnings: warnings.map((warning) => inFile(source, warning)),
  };
}

export function skippedResult(step: Step, source: Source, reason: string): StepResult {
  return {
    ...describeStep(step, source),
    status: "skipped",
    duration_ms: 0,
    exit_code: 0,
    skip_reason: step.skip ?? reason,
  };
}

/** A step that was kept from running has no status of 0. */
function outcomeOf({ runs, blocker, stepSetup }: Attempt): Outcome {
  const outcome = combine(runs);
  return blocker && outcome.status === 0 ? { ...outcome, status: stepSetup?.status || 1 } : outcome;
}

export function faultMessage({ message, callers }: Fault, source: Source): string {
  const caller = callers?.at(-1);
  return (caller ? `${message}, called from line ${originOf(source, caller.line)}` : message).toWellFormed();
}

function commandResult({ status, stdout, stderr }: Outcome, secrets: Secrets): CommandResult {
  // Masked first, or the cut could leave half a secret that nothing recognises.
  const keep = (text: string) => keepEnds(withoutFinalNewline(secrets.mask(text)));
  return withoutEmpty({ exit_code: status, stdout: keep(stdout), stderr: keep(stderr) });
}

function assertionResults({ verdicts }: Attempt, source: Source): AssertionResult[] {
  return verdicts.map(({ check, matched, detail, line = check.line, correction }) =>
    withoutEmpty({
      pattern: check.pattern,
      type: check.kind,
      matched,
      negated: ("negated" in check && check.negated) || undefined,
      detail: (correction ? "updated" : detail)?.toWellFormed(),
      source: rangeOf({ start: line, end: line }, source),
    }),
  );
}

export function failureOf(
  step: Step,
  { line, block }: Pick<Fault, "line" | "block">,
  { source, secrets, rerun }: Describing,
): Failure {
  const first = Math.max(line - FRAME_LINES, 1);
  const frame = source.lines
    .slice(first - 1, line + FRAME_LINES)
    .map((text, row) => ({ line: originOf(source, first + row), text: shorten(secrets.mask(text), 200) }));
  while (frame.at(-1)?.text.trim() === "" && first + frame.length - 1 > line) frame.pop();
  return withoutEmpty({
    line: originOf(source, line),
    command: block && rangeOf(block.span, source),
    frame,
    rerun: rerun(step),
  });
}

/** Going through bytes also copies the text, so that the report does not hold the whole output alive. */
function keepEnds(text: string): string {
  const size = Buffer.byteLength(text);
  if (size <= 2 * KEPT_AT_EACH_END) return text.toWellFormed();
  const head = Buffer.from(text.slice(0, KEPT_AT_EACH_END)).subarray(0, KEPT_AT_EACH_END);
  const tail = Buffer.from(text.slice(-KEPT_AT_EACH_END)).subarray(-KEPT_AT_EACH_END);
  return `${head.toString()}\n[… ${size - 2 * KEPT_AT_EACH_END} bytes left out …]\n${tail.toString()}`;
}
