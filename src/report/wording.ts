import { stepLine } from "../model/build-report.js";
import type { Problem } from "../model/errors.js";
import type {
  AssertionResult,
  CheckResult,
  DocumentReport,
  RunResult,
  SourceRange,
  Status,
  StepResult,
  Summary,
} from "../model/report.js";
import { printable, shorten } from "../model/text.js";

// What all formats say in the same words.

export function stepName({ step }: StepResult): string {
  return oneLine(`Step ${step.number}${step.title && `: ${step.title}`}`);
}

export function checkName({ kind, subject }: CheckResult): string {
  return oneLine(`Check (${kind}): ${subject}`);
}

/** For a check that does not hold, and is skipped. */
export function whyNotRed({ known, message }: CheckResult): string {
  return `${known ? "known" : "a warning"}: ${message}`;
}

export function oneLine(text: string): string {
  return printable(text).replaceAll("\n", " ");
}

export function failedAssertions({ assertions = [] }: StepResult): AssertionResult[] {
  return assertions.filter(({ matched, known }) => !matched && !known);
}

/** mdproof's reports have no `failure`. */
export function failureLine(result: StepResult): number {
  return result.failure?.line ?? failedAssertions(result)[0]?.source?.start.line ?? stepLine(result);
}

export function place(path: string, line?: number): string {
  return oneLine(line === undefined ? path : `${path}:${line}`);
}

export function placeOfRange(path: string, { start, end }: SourceRange): string {
  return `${place(path, start.line)}-${end.line}`;
}

export function placeOfProblem({ path, line }: Problem, documentPath: string): string {
  return place(path ?? documentPath, line);
}

/** One line on why a step failed. */
export function headline(result: StepResult): string {
  const [first] = failedAssertions(result);
  const reason =
    result.error?.split("\n")[0] ??
    (first ? "an assertion failed" : `the command ended with status ${result.exit_code}`);
  return shorten(oneLine(first && /assertions? failed$/.test(reason) ? `${reason}: ${first.pattern}` : reason), 300);
}

/** The whole story of a failed step, for the formats that carry the output apart from it. */
export function failureText(path: string, result: StepResult): string {
  const lines = [
    `Location: ${place(path, failureLine(result))}`,
    result.error ?? headline(result),
    ...failedAssertions(result).flatMap(({ pattern, detail, source }) => [
      `Assertion ${place(path, source?.start.line)} ${pattern}`,
      ...(detail ? [indent(detail, "  ")] : []),
    ]),
    ...(result.sub_commands ?? []).flatMap(({ command, exit_code, stderr }) =>
      exit_code === 0
        ? []
        : [
            `Sub-command ended with status ${exit_code}: ${command.split("\n")[0]}`,
            ...(stderr ? [indent(excerpt(stderr), "  ")] : []),
          ],
    ),
    ...(result.failure ? [`Rerun: ${result.failure.rerun}`] : []),
  ];
  return printable(lines.join("\n"));
}

export function totals({ total, passed, failed, skipped }: Summary, errors: number): string[] {
  return [
    `${passed}/${total} passed`,
    failed > 0 ? `${failed} failed` : "",
    skipped > 0 ? `${skipped} skipped` : "",
    errors > 0 ? `${errors} ${errors === 1 ? "error" : "errors"}` : "",
  ];
}

/** Of a whole run. Under a baseline, steps say little, so its blocks and checks are counted too. */
export function runTotals({ summary, documents }: Pick<RunResult, "summary" | "documents">): string[] {
  const counts = documents.flatMap(({ baseline }) => baseline ?? []);
  const sum = (field: "confirmed" | "known") => counts.reduce((all, one) => all + one[field], 0);
  return [
    ...totals(summary, documents.flatMap(errorsOf).length),
    counts.length > 0 ? `(${sum("confirmed")} confirmed, ${sum("known")} known)` : "",
  ];
}

/** A step whose faults are known is skipped in the JSON, and is shown as what it is. */
export function shownStatus({ status, known }: StepResult): Status | "known" {
  return known ? "known" : status;
}

/** A document's errors. mdproof's reports tell of a failed setup hook only in `hooks`. */
export function errorsOf({ errors, hooks }: DocumentReport): Problem[] {
  return errors ?? (hooks?.setup === "failed" ? [{ message: "the setup hook failed" }] : []);
}

/** A document's errors and failed steps, each in brief, for the lists that head or end a report. */
export function failuresOf(report: DocumentReport): { where: string; reason: string; result?: StepResult }[] {
  return [
    ...errorsOf(report).map((problem) => ({
      where: placeOfProblem(problem, report.path),
      reason: problem.message.split("\n")[0] ?? "",
    })),
    ...report.steps
      .filter(({ status }) => status === "failed")
      .map((result) => ({ where: place(report.path, failureLine(result)), reason: headline(result), result })),
  ];
}

export function warningsIn({ warnings = [], steps }: DocumentReport): Problem[] {
  return [...warnings, ...steps.flatMap((result) => result.warnings ?? [])];
}

export function indent(text: string, prefix: string): string {
  return text
    .split("\n")
    .map((line) => prefix + line)
    .join("\n");
}

/** The start and the end of an output, as much as fits on a screen. */
export function excerpt(text: string, head = 10, tail = 30): string {
  const lines = text.split("\n");
  const gap = lines.length - head - tail;
  const kept = gap > 1 ? [...lines.slice(0, head), `… ${gap} more lines …`, ...lines.slice(-tail)] : lines;
  return kept.map((line) => printable(shorten(line.replace(/\r$/, ""), 400))).join("\n");
}

const WIDE =
  /[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\u{20000}-\u{3fffd}]/u;

/** Cuts or pads a text to so many columns of a terminal. */
export function inColumn(text: string, width: number): string {
  if (/^[ -~]*$/.test(text)) return shorten(text, width).padEnd(width);
  const columnsOf = (char: string) => (/[\p{M}\u200b-\u200d]/u.test(char) ? 0 : 1 + Number(WIDE.test(char)));
  const measure = (chars: string[]) => chars.reduce((sum, char) => sum + columnsOf(char), 0);
  const chars = [...text.slice(0, 4 * width)];
  while (measure(chars) > width) chars.splice(-2, 2, "…");
  return chars.join("") + " ".repeat(width - measure(chars));
}
