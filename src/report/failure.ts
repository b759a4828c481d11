import type { Colors } from "picocolors/types.js";
import type { Problem } from "../model/errors.js";
import type { Failure, StepResult } from "../model/report.js";
import { printable } from "../model/text.js";
import {
  excerpt,
  failedAssertions,
  failureLine,
  indent,
  oneLine,
  place,
  placeOfProblem,
  placeOfRange,
  stepName,
} from "./wording.js";

/** A failed step for a terminal: where, why, the code around it, what it printed, and how to run it again. */
export function formatFailure(path: string, result: StepResult, colors: Colors, word = "FAIL"): string {
  const { dim } = colors;
  const { failure, error, attempts } = result;
  const assertions = failedAssertions(result);
  const command = failure?.command ?? result.source.code_blocks?.[0];
  const lines = [failureHeading(path, result, colors, word)];
  const isOnlyAssertions = assertions.length > 0 && /^(an|\d+) assertions? failed$/.test(error ?? "");
  if (error && !isOnlyAssertions) lines.push(formatMessage(error, colors));
  if (attempts) lines.push(`  after ${attempts} attempts`);
  for (const { pattern, detail, source } of assertions) {
    lines.push(`Assertion ${place(path, source?.start.line)} ${oneLine(pattern)}`);
    if (detail) lines.push(formatDetail(detail, colors));
  }
  if (command) lines.push(`Command ${placeOfRange(path, command)}`);
  if (failure) lines.push("", formatFrame(failure, colors), "");
  // A diff has shown the output already.
  const isDiffed = isOnlyAssertions && assertions.every(({ detail }) => detail?.includes("\n"));
  lines.push(...formatOutput(isDiffed ? { stderr: result.stderr } : result, colors));
  if (
    !result.stdout &&
    !result.stderr &&
    result.step.executor !== "manual" &&
    !(isDiffed && assertions.every(({ type }) => type === "result")) &&
    !error?.includes("now it is not run")
  )
    lines.push(dim("  It printed nothing."));
  if (failure) lines.push(`  ${dim("Rerun:")} ${oneLine(failure.rerun)}`);
  return lines.join("\n");
}

export function failureHeading(path: string, result: StepResult, { bold, red, cyan }: Colors, word = "FAIL"): string {
  return `${bold(red(word))} ${cyan(place(path, failureLine(result)))} ${bold(stepName(result))}`;
}

export function formatError(
  problem: Problem,
  path: string,
  colors: Colors,
  word = problem.check ? "FAIL" : "ERROR",
): string {
  const where = placeOfProblem(problem, path);
  return `${colors.bold(colors.red(word))} ${where && `${where}: `}${formatMessage(problem.message, colors, "")}`;
}

export function formatWarning(problem: Problem, path: string, colors: Colors): string {
  return `${colors.yellow("WARN")} ${placeOfProblem(problem, path)}: ${formatMessage(problem.message, colors, "")}`;
}

export function formatOutput(streams: Pick<StepResult, "stdout" | "stderr">, { dim }: Colors, margin = "  "): string[] {
  return (["stdout", "stderr"] as const).flatMap((name) => {
    const text = streams[name];
    return text ? [dim(`${margin}${name}:`), indent(excerpt(text), dim(`${margin}│ `))] : [];
  });
}

/** The bar keeps a line of a hook's output from starting like a command to a CI runner. */
export function formatMessage(message: string, { dim }: Colors, margin = "  "): string {
  const [first, ...rest] = printable(message).split("\n");
  return [margin + first, ...rest.map((line) => dim("  │ ") + line)].join("\n");
}

function formatDetail(detail: string, { red, green, dim }: Colors): string {
  const [first, ...diff] = printable(detail).split("\n");
  const paints: Record<string, Colors["red"]> = { "-": red, "+": green };
  const paint = (line: string) => paints[line.charAt(0)]?.(line) ?? line;
  return [`  ${first}`, ...diff.map((line) => dim("  │ ") + paint(line))].join("\n");
}

function formatFrame({ frame = [], line: blamed }: Failure, { red, dim, bold }: Colors): string {
  const width = String(frame.at(-1)?.line).length;
  return frame
    .map(({ line, text }) => {
      const number = `${String(line).padStart(width)} │`;
      return (
        line === blamed ? `  ${red(`> ${number}`)} ${bold(oneLine(text))}` : `    ${dim(number)} ${oneLine(text)}`
      ).trimEnd();
    })
    .join("\n");
}
