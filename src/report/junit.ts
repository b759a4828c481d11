import junit, { type TestCase } from "junit-report-builder";
import { stepLine } from "../model/build-report.js";
import type { RunResult } from "../model/report.js";
import { printable } from "../model/text.js";
import { groupBy } from "../model/values.js";
import {
  checkName,
  errorsOf,
  failureLine,
  failureText,
  headline,
  oneLine,
  place,
  placeOfProblem,
  stepName,
  warningsIn,
  whyNotRed,
} from "./wording.js";

/** The builder escapes only the first `]]>` of a text. `printable` leaves no U+0085, so that can stand in for each. */
const CDATA_END = "\u0085";

export function formatJunit({ documents, duration_ms }: RunResult): string {
  const builder = junit.newBuilder().name("mdrun");
  const data = (text = "") => printable(text).replaceAll("]]>", CDATA_END);
  for (const report of documents) {
    const { path } = report;
    const suite = builder
      .testSuite()
      .name(place(path))
      .time(report.duration_ms / 1000);
    const addCase = (name: string, file: string, line: number | undefined, milliseconds = 0) =>
      withLine(
        suite
          .testCase()
          .name(name)
          .className(place(path))
          .time(milliseconds / 1000)
          .file(place(file)),
        line,
      );
    for (const problem of errorsOf(report).filter(({ check }) => !check)) {
      const where = placeOfProblem(problem, path);
      const twins = errorsOf(report).filter((one) => placeOfProblem(one, path) === where);
      const ending = twins.indexOf(problem) > 0 ? ` (${twins.indexOf(problem) + 1})` : "";
      addCase(`Error in ${where}${ending}`, problem.path ?? path, problem.line).error(
        oneLine(problem.message.split("\n")[0] ?? ""),
        "error",
        data(`Location: ${where}\n${problem.message}`),
      );
    }
    // JUnit has no warnings, and not every reader shows a suite's own streams, so they go with the first case.
    const warnings = warningsIn(report).map((problem) => `WARN ${placeOfProblem(problem, path)}: ${problem.message}`);
    const nameOf = uniqueNames(report.steps, stepName);
    for (const result of report.steps) {
      const failed = result.status === "failed";
      const testCase = addCase(
        nameOf(result),
        path,
        failed ? failureLine(result) : stepLine(result),
        result.duration_ms,
      );
      testCase
        .standardOutput(data(result.stdout))
        .standardError(data([result.stderr ?? [], warnings.splice(0)].flat().join("\n")));
      if (result.status === "skipped") withSkipReason(testCase.skipped(), oneLine(result.skip_reason ?? ""));
      if (failed) testCase.failure(headline(result), "failure").stacktrace(data(failureText(path, result)));
    }
    const checks = report.checks ?? [];
    const nameOfCheck = uniqueNames(checks, checkName);
    for (const check of checks) {
      const { status, line, message = "" } = check;
      const testCase = addCase(nameOfCheck(check), path, line);
      testCase.standardError(data(warnings.splice(0).join("\n")));
      if (status === "skipped") withSkipReason(testCase.skipped(), oneLine(whyNotRed(check)));
      if (status === "failed")
        testCase
          .failure(oneLine(message.split("\n")[0] ?? ""), "failure")
          .stacktrace(data(`Location: ${place(path, line)}\n${message}`));
    }
  }
  const xml = builder.build().replace("<testsuites ", `<testsuites time="${duration_ms / 1000}" `);
  return `${xml.replaceAll(CDATA_END, "]]]]><![CDATA[>")}\n`;
}

/** GitLab keeps one case of each name. The first keeps its own, and with it its history. */
function uniqueNames<Case>(cases: Case[], nameOf: (one: Case) => string): (one: Case) => string {
  const groups = [...groupBy(cases, nameOf).values()];
  const endings = new Map(groups.flatMap((twins) => twins.map((one, at) => [one, at > 0 ? ` (${at + 1})` : ""])));
  return (one) => nameOf(one) + endings.get(one);
}

/** The builder's `skipped` takes no message. */
function withSkipReason(testCase: TestCase, message: string): void {
  const build = testCase.build.bind(testCase);
  testCase.build = (suite) => {
    const element = build(suite);
    for (const child of element.children as (typeof element)[])
      if (child.name === "skipped") child.att("message", message);
    return element;
  };
}

/** The builder has no method for this attribute. */
function withLine(testCase: TestCase, line: number | undefined): TestCase {
  if (line !== undefined) (testCase as unknown as { _attributes: Record<string, number> })._attributes.line = line;
  return testCase;
}
