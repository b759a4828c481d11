import type { Secrets } from "../check/secrets.js";
import type { Outcome } from "../model/check.js";
import { originOf, textOf, type Source, type Span } from "../model/document.js";
import { checksOf, type Plan, type Step } from "../model/plan.js";
import type {
  AssertionResult,
  CommandResult,
  DocumentReport,
  Failure,
  SourceRange,
  StepResult,
} from "../model/report.js";
import { withoutEmpty } from "../model/reports.js";
import { shorten, withoutFinalNewline } from "../model/text.js";
import { KIB } from "../model/units.js";
import { namesOf } from "../plan/select.js";
import type { Attempt } from "./attempt.js";
import type { Fault } from "./judge.js";

// From the runner's own types to the fields of the JSON report.

const KEPT_AT_EACH_END = 512 * KIB;
const FRAME_LINES = 2;

export function describeStep(step: Step, source: Source): Pick<StepResult, "step" | "source"> {
  const nanoseconds = (milliseconds?: number) => (milliseconds ? Math.round(milliseconds * 1e6) : undefined);
  const names = [...new Set(step.actions.flatMap(namesOf))];
  return {
    step: withoutEmpty({
      number: step.number,
      title: step.title,
      description: step.description,
      command: step.blocks.map(({ code }) => textOf(code)).join("\n---\n"),
      lang: step.blocks[0] && (step.blocks[0].language || "bash"),
      expected: checksOf(step).map(({ pattern }) => pattern),
      executor: step.manual ? "manual" : "auto",
      timeout: nanoseconds(step.timeout),
      retry: step.retry || undefined,
      retry_delay: nanoseconds(step.delay),
      depends_on: step.depends,
      names: names.join() === "main" ? undefined : names,
      scope: step.blocks[0]?.attributes.single ? "single" : step.blocks[0]?.attributes.global ? "global" : undefined,
    }),
    source: withoutEmpty({
      heading: step.heading && rangeOf(step.heading, source),
      code_blocks: step.blocks.map(({ span }) => rangeOf(span, source)),
    }),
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

export function notRun({ leftOut, document }: Plan): DocumentReport["not_run"] {
  return leftOut.map(({ block, reason, remedy }) =>
    withoutEmpty({ line: originOf(document.source, block.span.start), lang: block.language, reason, remedy }),
  );
}

export function commandResult({ status, stdout, stderr }: Outcome, secrets: Secrets): CommandResult {
  // Masked first, or the cut could leave half a secret that nothing recognises.
  const keep = (text: string) => keepEnds(withoutFinalNewline(secrets.mask(text)));
  return withoutEmpty({ exit_code: status, stdout: keep(stdout), stderr: keep(stderr) });
}

export function assertionResults({ verdicts }: Attempt, source: Source): AssertionResult[] {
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

export function failureOf({ line, block }: Fault, source: Source, secrets: Secrets, rerun: string): Failure {
  const first = Math.max(line - FRAME_LINES, 1);
  const frame = source.lines
    .slice(first - 1, line + FRAME_LINES)
    .map((text, row) => ({ line: originOf(source, first + row), text: shorten(secrets.mask(text), 200) }));
  while (frame.at(-1)?.text.trim() === "" && first + frame.length - 1 > line) frame.pop();
  return withoutEmpty({ line: originOf(source, line), command: block && rangeOf(block.span, source), frame, rerun });
}

function rangeOf({ start, end }: Span, source: Source): SourceRange {
  return { start: { line: originOf(source, start) }, end: { line: originOf(source, end) } };
}

/** Going through bytes also copies the text, so that the report does not hold the whole output alive. */
function keepEnds(text: string): string {
  const size = Buffer.byteLength(text);
  if (size <= 2 * KEPT_AT_EACH_END) return text.toWellFormed();
  const head = Buffer.from(text.slice(0, KEPT_AT_EACH_END)).subarray(0, KEPT_AT_EACH_END);
  const tail = Buffer.from(text.slice(-KEPT_AT_EACH_END)).subarray(-KEPT_AT_EACH_END);
  return `${head.toString()}\n[… ${size - 2 * KEPT_AT_EACH_END} bytes left out …]\n${tail.toString()}`;
}
