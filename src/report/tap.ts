import { withoutEmpty } from "../model/build-report.js";
import type { DocumentReport, RunResult, StepResult } from "../model/report.js";
import { printable } from "../model/text.js";
import {
  checkName,
  errorsOf,
  excerpt,
  failedAssertions,
  failureLine,
  headline,
  oneLine,
  place,
  placeOfProblem,
  stepName,
  warningsIn,
  whyNotRed,
} from "./wording.js";

interface Point {
  ok: boolean;
  name: string;
  skip?: string;
  diagnostics?: object;
}

/** TAP 14, flat: a point for each step, check and error, which every consumer can count. */
export function formatTap({ documents }: RunResult): string {
  const points = documents.flatMap(pointsOf);
  const escape = (text: string) =>
    oneLine(text)
      .replace(/[\\#]/g, "\\$&")
      .replace(/[\u2028\u2029]/g, " ")
      .replace(/\{\s*$/, "{.");
  const lines = points.flatMap(({ ok, name, skip, diagnostics }, index) => [
    `${ok ? "ok" : "not ok"} ${index + 1} - ${escape(name)}${skip === undefined ? "" : ` # SKIP ${escape(skip)}`}`,
    // JSON is YAML, and keeps any text on one line.
    ...(diagnostics
      ? ["  ---", ...Object.entries(diagnostics).map(([key, value]) => `  ${key}: ${asYaml(value)}`), "  ..."]
      : []),
  ]);
  const warnings = documents.flatMap((report) =>
    warningsIn(report).map(
      (problem) => `# WARN ${escape(`${placeOfProblem(problem, report.path)}: ${problem.message}`)}`,
    ),
  );
  return `${["TAP version 14", `1..${points.length}`, ...lines, ...warnings].join("\n")}\n`;
}

function asYaml(value: unknown): string {
  const json = JSON.stringify(value, (_, field: unknown) => (typeof field === "string" ? printable(field) : field));
  return json.replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029");
}

function pointsOf(report: DocumentReport): Point[] {
  const { path } = report;
  const errors = errorsOf(report)
    .filter(({ check }) => !check)
    .map((problem) => ({
      ok: false,
      name: placeOfProblem(problem, path),
      diagnostics: { message: problem.message, at: { file: problem.path ?? path, line: problem.line } },
    }));
  const steps = report.steps.map((result) => ({
    ok: result.status !== "failed",
    name: `${place(path)} ${stepName(result)}`,
    skip: result.status === "skipped" ? (result.skip_reason ?? "skipped") : undefined,
    diagnostics: result.status === "failed" ? diagnosticsOf(path, result) : undefined,
  }));
  const checks = (report.checks ?? []).map((check) => ({
    ok: check.status !== "failed",
    name: `${place(path)} ${checkName(check)}`,
    skip: check.status === "skipped" ? whyNotRed(check) : undefined,
    diagnostics:
      check.status === "failed" ? { message: check.message, at: { file: path, line: check.line } } : undefined,
  }));
  return [...errors, ...steps, ...checks];
}

function diagnosticsOf(path: string, result: StepResult): object {
  return withoutEmpty({
    message: headline(result),
    at: { file: path, line: failureLine(result) },
    exit_code: result.exit_code,
    assertions: failedAssertions(result).map(({ pattern, detail }) => ({ pattern, detail })),
    stdout: excerpt(result.stdout ?? ""),
    stderr: excerpt(result.stderr ?? ""),
    rerun: result.failure?.rerun,
  });
}
