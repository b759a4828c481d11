import type { Problem } from "./errors.js";
import type { CheckResult, DocumentReport, RunResult, Status, StepResult, Summary } from "./report.js";

function summarize(steps: readonly StepResult[]): Summary {
  const summary = { total: steps.length, passed: 0, failed: 0, skipped: 0 };
  for (const { status } of steps) summary[status]++;
  return summary;
}

/** Its status and summary follow from the rest, whatever `rest` says of them. */
export function documentReport(path: string, steps: StepResult[], rest: Partial<DocumentReport> = {}): DocumentReport {
  const summary = summarize(steps);
  const hasErrors = !!rest.errors?.length || rest.hooks?.setup === "failed";
  const status = statusOf(steps, rest.checks, hasErrors);
  const facts = Object.entries(rest).filter(([key]) => !["status", "summary", "steps"].includes(key));
  return withoutEmpty({
    version: "1",
    runbook: path.slice(path.lastIndexOf("/") + 1) || path,
    path,
    status,
    duration_ms: 0,
    summary,
    ...Object.fromEntries(facts),
    steps,
  });
}

function statusOf(steps: StepResult[], checks: CheckResult[] = [], hasErrors: boolean): Status {
  if (hasErrors || steps.some(({ status }) => status === "failed")) return "failed";
  return steps.some(works) || checks.some(showsCode) ? "passed" : "skipped";
}

/** A step with a difference may confirm other results. */
function works({ status, known, assertions = [] }: StepResult): boolean {
  return status === "passed" || ((known === true || status === "failed") && assertions.some(({ matched }) => matched));
}

/** A link that leads somewhere says nothing of a document's code. */
function showsCode({ kind, status }: CheckResult): boolean {
  return status === "passed" && kind !== "reference";
}

/** Among examples, writing a file is no test. */
export function somethingWorks({ steps, results, checks = [] }: DocumentReport, countsReferences = false): boolean {
  if (checks.some((check) => (countsReferences ? check.status === "passed" : showsCode(check)))) return true;
  return steps.some((result) => works(result) && !(results && result.step.writes !== undefined));
}

/** With an error of the whole run. */
export function withError(report: DocumentReport, problem: Problem): DocumentReport {
  return { ...report, status: "failed", errors: [...(report.errors ?? []), problem] };
}

/** What goes wrong outside any step is a report too, so that every format shows it. */
export function errorReport(path: string, problem: Problem): DocumentReport {
  return documentReport(path, [], { errors: [problem] });
}

export function runResult(documents: DocumentReport[], duration_ms: number): RunResult {
  return {
    ok: documents.every(({ status }) => status !== "failed"),
    documents,
    summary: summarize(documents.flatMap(({ steps }) => steps)),
    duration_ms,
  };
}

/** The line that a step starts on: its first block's, or for a manual step its heading's. */
export function stepLine({ source }: StepResult): number {
  return (source.code_blocks?.[0] ?? source.heading)?.start.line ?? 1;
}

const ALWAYS_PRESENT = new Set(["steps", "title", "pattern", "runbook", "path"]);

export function withoutEmpty<T extends object>(fields: T): T {
  const kept: Record<string, unknown> = {};
  for (const key in fields) {
    const value = fields[key];
    const empty = value === undefined || value === "" || (Array.isArray(value) && value.length === 0);
    if (!empty || ALWAYS_PRESENT.has(key)) kept[key] = value;
  }
  return kept as T;
}
