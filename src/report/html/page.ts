// The HTML report: one page that shows each document with its verdicts.

import { stepLine } from "../../model/build-report.js";
import type { Line } from "../../model/document.js";
import type { DocumentReport, Entry, Page, RunResult, StepResult } from "../../model/report.js";
import { formatDuration } from "../../model/units.js";
import {
  checkName,
  errorsOf,
  failuresOf,
  place,
  placeOfProblem,
  runTotals,
  shownStatus,
  stepName,
  whyNotRed,
} from "../wording.js";
import { escapeHtml } from "./escape.js";
import { renderProse } from "./prose.js";
import { linesToMark, MARKS, verdictHtml } from "./step.js";
import style from "./style.css?raw";

/** remark's time on one whole document grows faster than its size; a larger one is shown as its steps alone. */
const LARGEST_PAGE = 300_000;

export function formatHtml(result: RunResult, pages?: Map<string, Page>): string {
  const { ok, documents, duration_ms } = result;
  const ordered = documents.toSorted((a, b) => Number(b.status === "failed") - Number(a.status === "failed"));
  const counts = escapeHtml(runTotals(result).filter(Boolean).join(", "));
  const failures = ordered.flatMap(failureLinks);
  const status = ok ? "passed" : "failed";
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>mdrun: ${counts}</title>
<style>${style}</style>
<header>
<h1><b class="${status}">${MARKS[status]}</b> ${counts} <small>mdrun · ${formatDuration(duration_ms)}</small></h1>
${failures.length > 0 ? `<ol class="failures">${failures.join("")}</ol>` : ""}
</header>
<main>
${ordered.map((report, index) => documentHtml(report, index, pages?.get(report.path), report.status === "failed" || documents.length === 1)).join("\n")}
</main>
</html>
`;
}

function failureLinks(report: DocumentReport, index: number): string[] {
  return failuresOf(report).map(({ where, reason, result }) => {
    const id = result ? `d${index}s${report.steps.indexOf(result)}` : `d${index}`;
    return `<li><a href="#${id}">${escapeHtml(where)}</a> ${escapeHtml(result ? `${stepName(result)} — ${reason}` : reason)}</li>`;
  });
}

function documentHtml(report: DocumentReport, index: number, page: Page | undefined, isOpen: boolean): string {
  const { path, status, summary, steps } = report;
  const unplaced = new Map(steps.map((result, at) => [result, `d${index}s${at}`]));
  const card = (code: Line[], result: StepResult, note = "") => {
    const id = unplaced.get(result);
    unplaced.delete(result);
    return `<section class="block ${shownStatus(result)}" id="${id}">${codeHtml(code, result, note)}<div class="verdict">${verdictHtml(path, result)}</div></section>`;
  };
  const owners = new Map(
    steps.flatMap((result) => (result.source.code_blocks ?? []).map(({ start }) => [start.line, result] as const)),
  );
  const entries = new Map(report.entries?.toReversed().map((entry) => [entry.line, entry]));
  const heldIn = (result: StepResult) =>
    (result.status === "skipped" ? [] : (report.entries ?? []))
      .filter(({ state, step }) => state === "left" && step !== undefined && steps[step] === result)
      .map(({ line, reason }) => `line ${line} ${reason}`);
  const aboutOutput = (line: number) =>
    entries.get(line)?.state === "checked" ? steps.findLast((result) => stepLine(result) < line) : undefined;
  const blockHtml = (at: number) => {
    const { line = 0, code = [], hidden = false } = page?.blocks[at] ?? {};
    const result = owners.get(line);
    // Readers never see a hidden block, so it appears only when it has something to answer for.
    if (hidden && result?.status !== "failed") return (result && unplaced.delete(result), "");
    const isLast = result && unplaced.has(result) && result.source.code_blocks?.at(-1)?.start.line === line;
    return isLast
      ? card(code, result, [hidden ? "hidden from readers" : [], heldIn(result)].flat().join("; "))
      : `<section class="block ${result ? shownStatus(result) : ""}">${codeHtml(code, result ?? aboutOutput(line), result ? "" : stateOf(entries.get(line)))}</section>`;
  };
  const hasPage = page !== undefined && page.markdown.length <= LARGEST_PAGE;
  const prose = hasPage ? renderProse(page.markdown, blockHtml) : "";
  const rest = [...unplaced.keys()]
    .filter((result) => !hasPage || shownStatus(result) !== "skipped")
    .map((result) => card(codeOf(result), result));
  const problems = [
    ...errorsOf(report).map((problem) => ["failed", problem] as const),
    ...(report.warnings ?? []).map((problem) => ["skipped", problem] as const),
  ].map(
    ([kind, problem]) =>
      `<pre class="problem ${kind}">${escapeHtml(`${placeOfProblem(problem, path)}: ${problem.message}`)}</pre>`,
  );
  const checks = (report.checks ?? []).map((check) => {
    const shown = check.known ? "known" : check.status;
    return `<li><b class="${shown}">${MARKS[shown]}</b> <code>${escapeHtml(place(path, check.line))}</code> ${escapeHtml(checkName(check))} <small>${escapeHtml(check.known ? whyNotRed(check) : "")}</small></li>`;
  });
  const checksHtml =
    checks.length > 0
      ? `<section class="verdict"><h2>Checks that run nothing</h2><ul>${checks.join("")}</ul></section>`
      : "";
  return `<details class="document" id="d${index}"${isOpen ? " open" : ""}>
<summary><b class="${status}">${MARKS[status]}</b> ${escapeHtml(path)} <small>${summary.passed}/${summary.total} passed · ${formatDuration(report.duration_ms)}</small></summary>
<article>${problems.join("")}${prose}${rest.join("")}${checksHtml}</article>
</details>`;
}

/** What became of a block that is no step. */
function stateOf(entry: Entry | undefined): string {
  if (!entry) return "";
  const { state, kind, reason, remedy } = entry;
  if (entry.only_checked) return `not run, and only checked: ${entry.only_checked.join(", ")}`;
  if (state === "checked") return "expected output of the block above";
  if (state !== "left") return `${state}: ${reason}`;
  return `${kind === "output" ? "not checked" : "not run"}: ${reason}${remedy ? ` (use ${remedy})` : ""}`;
}

/** Without its document, only a block that has no markers among its lines is known line by line. */
function codeOf({ step, source: { code_blocks: [block, ...others] = [] } }: StepResult): Line[] {
  const texts = step.command?.split("\n") ?? [];
  const isWhole = block && others.length === 0 && block.end.line - block.start.line - 1 === texts.length;
  return texts.map((text, row) => ({ text, line: isWhole ? block.start.line + 1 + row : 0 }));
}

function codeHtml(code: Line[], result: StepResult | undefined, note = ""): string {
  const marks = result && linesToMark(result);
  const lines = code.map(({ text, line }) => {
    const mark = marks?.get(line);
    return mark ? `<mark class="${mark}">${escapeHtml(text)}</mark>` : escapeHtml(text);
  });
  return `<div class="code"><pre>${lines.join("\n")}</pre>${note && `<small>${escapeHtml(note)}</small>`}</div>`;
}
