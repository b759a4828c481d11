import type { Colors } from "picocolors/types.js";
import type { Coverage } from "../model/report.js";
import { oneLine, place, placeOfProblem } from "./wording.js";

export function formatCoverage({ files, total, minimum, ok }: Coverage, { bold, dim, red, yellow }: Colors): string {
  const shown = files.filter(({ steps }) => steps > 0);
  const width = shown.reduce((widest, { file }) => Math.max(widest, place(file).length), 24);
  const row = (name: string, cells: (string | number)[]) =>
    ` ${name.padEnd(width)}${cells.map((cell, at) => String(cell).padStart([7, 9, 12, 7][at] ?? 0)).join("")}`;
  const figures = ({ steps, covered, assertions, score }: Coverage["total"]) => [
    steps,
    covered,
    assertions,
    `${score}%`,
  ];
  const rule = dim(` ${"─".repeat(width + 35)}`);
  const notes = files.flatMap(({ file, uncovered, substring_only, errors = [] }) => [
    ...uncovered.map(
      ({ line, number, title }) =>
        ` ${yellow("!")} ${place(file, line)}: Step ${number} (${oneLine(title)}) has no assertions`,
    ),
    ...(substring_only
      ? [` ${yellow("!")} ${place(file)}: all assertions are substrings; exit_code, regex or jq would check more`]
      : []),
    ...errors.map((problem) => `${bold(red("ERROR"))} ${placeOfProblem(problem, file)}: ${oneLine(problem.message)}`),
  ]);
  if (minimum !== undefined && total.score < minimum)
    notes.push(red(` Coverage of ${total.score}% is below the minimum of ${minimum}%.`));
  else if (!ok && total.steps === 0)
    notes.push(red(" There are no steps to cover; allow that with --pass-with-no-tests."));
  const table = [bold(" mdrun coverage report"), rule, row("File", ["Steps", "Covered", "Assertions", "Score"]), rule];
  const body = [...shown.map((file) => row(place(file.file), figures(file))), rule, bold(row("Total", figures(total)))];
  return `${[...table, ...body, ...(notes.length > 0 ? ["", ...notes] : [])].join("\n")}\n`;
}
