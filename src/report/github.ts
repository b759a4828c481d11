import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { isWithin } from "../files/folders.js";
import { ancestorsOf, realPath } from "../files/project-root.js";
import type { DocumentReport, RunResult } from "../model/report.js";
import { printable, shorten } from "../model/text.js";
import { formatDuration } from "../model/units.js";
import {
  errorsOf,
  excerpt,
  failureLine,
  failuresOf,
  failureText,
  placeOfProblem,
  runTotals,
  stepName,
  warningsIn,
} from "./wording.js";

/** Of a step's errors GitHub annotates this many, and as many of its warnings. It drops the others without a word. */
const MOST_ANNOTATIONS = 10;
/** The bytes that each table may take. GitHub drops a job summary over 1 MiB. */
const ROOM = { failures: 600_000, warnings: 200_000, documents: 100_000 };

/** Workflow commands, which GitHub shows beside the failing lines. */
export function formatAnnotations({ documents }: RunResult): string {
  const limit = annotationLimit(documents);
  const notice = limit ? `::notice title=mdrun::${limit} The log and the job summary have the rest.\n` : "";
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
    .concat(notice)
    .join("");
}

function annotationLimit(documents: DocumentReport[]): string | undefined {
  const counts = { errors: documents.flatMap(failuresOf).length, warnings: documents.flatMap(warningsIn).length };
  const over = Object.entries(counts)
    .filter(([, count]) => count > MOST_ANNOTATIONS)
    .map(([what, count]) => `${MOST_ANNOTATIONS} of the ${count} ${what}`);
  return over.length > 0 ? `GitHub annotates only ${over.join(" and ")}.` : undefined;
}

export function formatJobSummary({ ok, documents, summary, duration_ms }: RunResult): string {
  const failures = documents
    .flatMap(failuresOf)
    .map(({ where, reason, result }) => [where, result ? stepName(result) : "", reason]);
  const warnings = documents.flatMap((report) =>
    warningsIn(report).map((warning) => [placeOfProblem(warning, report.path), warning.message]),
  );
  const limit = annotationLimit(documents);
  const rows = documents.map(({ path, status, summary, duration_ms }) => [
    path,
    status,
    `${summary.passed}/${summary.total}`,
    formatDuration(duration_ms),
  ]);
  const counts = runTotals({ summary, documents }).filter(Boolean).join(", ");
  return [
    `### ${ok ? "✅" : "❌"} mdrun: ${counts} in ${formatDuration(duration_ms)}\n`,
    ...(limit ? [`${limit}\n`] : []),
    ...(failures.length > 0 ? [table(["Where", "Step", "Why"], failures, ROOM.failures)] : []),
    ...(warnings.length > 0 ? [table(["Where", "Warning"], warnings, ROOM.warnings)] : []),
    table(["Document", "Result", "Passed", "Time"], rows, ROOM.documents),
  ].join("\n");
}

function command(level: string, file: string, line: number | undefined, title: string, message: string): string {
  const data = (text: string) => printable(text).replace(/[%\n]/g, encodeURIComponent);
  const property = (text: string) => data(text).replace(/[:,]/g, encodeURIComponent);
  return `::${level} file=${property(inRepository(file))}${line === undefined ? "" : `,line=${line}`},title=${property(title)}::${data(message)}\n`;
}

/** GitHub looks for an annotation's file from the repository's root, wherever that was checked out. */
function inRepository(file: string): string {
  const workspace = process.env.GITHUB_WORKSPACE && realPath(process.env.GITHUB_WORKSPACE);
  const path = realPath(file);
  const folders = ancestorsOf(dirname(path)).filter((folder) => !workspace || isWithin(workspace, folder));
  // In the workspace, a repository inside another is a submodule or a second checkout.
  const hasGit = (folder: string) => existsSync(join(folder, ".git"));
  const root = workspace ? (folders.findLast(hasGit) ?? workspace) : (ancestorsOf(realPath(".")).find(hasGit) ?? ".");
  return isWithin(root, path) ? relative(root, path) : file;
}

function table(head: string[], rows: string[][], room: number): string {
  const cell = (text: string) =>
    shorten(printable(text).replaceAll("\n", " "), 300).replace(
      /[\\`*_[\]<>|&~$!#@:]/g,
      (char) => `&#${char.charCodeAt(0)};`,
    );
  const line = (cells: string[]) => `| ${cells.join(" | ")} |\n`;
  let size = 0;
  const fitting = rows.map((row) => line(row.map(cell))).filter((text) => (size += Buffer.byteLength(text)) <= room);
  const more = fitting.length < rows.length ? `\n…and ${rows.length - fitting.length} more, in the log.\n` : "";
  return line(head) + line(head.map(() => "---")) + fitting.join("") + more;
}
