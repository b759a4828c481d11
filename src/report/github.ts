import { relative } from "node:path";
import type { RunResult } from "../model/report.js";
import { printable, shorten } from "../model/text.js";
import { formatDuration } from "../model/units.js";
import { errorsOf, excerpt, failureLine, failuresOf, failureText, stepName, totals, warningsIn } from "./wording.js";

/** GitHub drops a job summary over 1 MiB. */
const MOST_ROWS = 200;

/** Workflow commands, which GitHub shows beside the failing lines. */
export function formatAnnotations({ documents }: RunResult): string {
  return documents
    .flatMap((report) => [
      ...errorsOf(report).map(({ path = report.path, line, message }) =>
        command("error", path, line, "mdrun", message),
      ),
      ...report.steps
        .filter(({ status }) => status === "failed")
        .map((result) => {
          const output = excerpt([result.stdout, result.stderr].filter(Boolean).join("\n"), 0, 10);
          const story = failureText(report.path, result).replace(/^Location: .*\n/, "");
          return command(
            "error",
            report.path,
            failureLine(result),
            stepName(result),
            output ? `${story}\nOutput:\n${output}` : story,
          );
        }),
      ...warningsIn(report).map(({ path = report.path, line, message }) =>
        command("warning", path, line, "mdrun", message),
      ),
    ])
    .join("");
}

export function formatJobSummary({ ok, documents, summary, duration_ms }: RunResult): string {
  const failures = documents
    .flatMap(failuresOf)
    .map(({ where, reason, result }) => [where, result ? stepName(result) : "", reason]);
  const rows = documents.map(({ path, status, summary, duration_ms }) => [
    path,
    status,
    `${summary.passed}/${summary.total}`,
    formatDuration(duration_ms),
  ]);
  const counts = totals(summary, documents.flatMap(errorsOf).length).filter(Boolean).join(", ");
  return [
    `### ${ok ? "✅" : "❌"} mdrun: ${counts} in ${formatDuration(duration_ms)}\n`,
    ...(failures.length > 0 ? [table(["Where", "Step", "Why"], failures)] : []),
    table(["Document", "Result", "Passed", "Time"], rows),
  ].join("\n");
}

function command(level: string, file: string, line: number | undefined, title: string, message: string): string {
  const data = (text: string) => printable(text).replace(/[%\n]/g, encodeURIComponent);
  const property = (text: string) => data(text).replace(/[:,]/g, encodeURIComponent);
  return `::${level} file=${property(inRepository(file))}${line === undefined ? "" : `,line=${line}`},title=${property(title)}::${data(message)}\n`;
}

/** GitHub looks for an annotation's file from the repository's root, wherever the command ran. */
function inRepository(file: string): string {
  const path = relative(process.env.GITHUB_WORKSPACE ?? ".", file);
  return path.startsWith("../") ? file : path;
}

function table(head: string[], rows: string[][]): string {
  const cell = (text: string) =>
    shorten(printable(text).replaceAll("\n", " "), 300).replace(
      /[\\`*_[\]<>|&~$!#@:]/g,
      (char) => `&#${char.charCodeAt(0)};`,
    );
  const line = (cells: string[]) => `| ${cells.join(" | ")} |\n`;
  const more = rows.length > MOST_ROWS ? `\n…and ${rows.length - MOST_ROWS} more.\n` : "";
  return (
    line(head) +
    line(head.map(() => "---")) +
    rows
      .slice(0, MOST_ROWS)
      .map((row) => line(row.map(cell)))
      .join("") +
    more
  );
}
