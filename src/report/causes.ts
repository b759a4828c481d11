// Explains the failures of a run of examples, where many often have one cause.

import type { Colors } from "picocolors/types.js";
import { errorLine, withoutPlaces } from "../model/observed/error-line.js";
import type { DocumentReport, StepResult } from "../model/report.js";
import { groupBy } from "../model/values.js";
import { failureHeading, formatFailure, formatWarning } from "./failure.js";
import { failedAssertions, failureLine, placeOfProblem, warningsIn } from "./wording.js";

interface Failed {
  path: string;
  result: StepResult;
}

/** The values that differ come first, as they are most often drift. Of each cause, only the first failure is told in full. */
export function formatByCause(documents: DocumentReport[], colors: Colors): string[] {
  const failed = documents.flatMap(({ path, steps }) =>
    steps.filter(({ status }) => status === "failed").map((result) => ({ path, result, error: errorOf(result) })),
  );
  const ordered = failed.toSorted((a, b) => Number(a.error !== undefined) - Number(b.error !== undefined));
  const groups = groupBy(ordered, ({ result, error }) => error ?? differenceOf(result));
  return [...groups.values()].map((group) => formatGroup(group, colors));
}

/** Each message once, with the other places that have it. */
export function formatWarnings(documents: DocumentReport[], colors: Colors): string[] {
  const all = documents.flatMap((report) => warningsIn(report).map((problem) => ({ problem, path: report.path })));
  return [...groupBy(all, ({ problem }) => problem.message).values()].flatMap(([first, ...others]) => {
    const places = others.map(({ problem, path }) => placeOfProblem(problem, path));
    const also = places.length > 0 ? colors.dim(`\n  Also at ${places.join(", ")}`) : "";
    return first ? formatWarning(first.problem, first.path, colors) + also : [];
  });
}

function formatGroup([first, ...others]: Failed[], colors: Colors): string {
  const explained = first ? [formatFailure(first.path, first.result, colors)] : [];
  if (others.length === 0) return explained.join("");
  const heading = colors.dim(`  ${others.length} more with the same cause:`);
  return [...explained, heading, ...others.map(({ path, result }) => failureHeading(path, result, colors))].join("\n");
}

function differenceOf(result: StepResult): string {
  return [...new Set(failedAssertions(result).map(({ pattern, detail }) => detail ?? pattern))].join("\n");
}

/** Nothing where some value differs without an error. */
function errorOf(result: StepResult): string | undefined {
  const { error = "", exit_code, failure } = result;
  const assertions = failedAssertions(result);
  const thrown = assertions.map(({ type, detail = "" }) => {
    if (type === "result")
      return /^the result differs \(- shown, \+ thrown\)[^]*\n\+ ([\w.]+(?:: .*)?)$/m.exec(detail)?.[1];
    return exit_code === 0 ? undefined : errorLine(result);
  });
  if (thrown.includes(undefined)) return undefined;
  const isOwnFault = assertions.length === 0 || !/assertions? failed/.test(error);
  // Without a message, only the same line of code is the same cause.
  const blamed = failure?.frame.find(({ line }) => line === failureLine(result))?.text.trim();
  const own = isOwnFault
    ? [(exit_code === 0 ? undefined : errorLine(result)) ?? (exit_code === 0 ? error : `${error} ${blamed}`)]
    : [];
  return [...new Set([...own, ...thrown].map((text = "") => withoutPlaces(text)))].join("\n");
}
