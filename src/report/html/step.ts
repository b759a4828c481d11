import type { AssertionResult, StepResult } from "../../model/report.js";
import { formatDuration } from "../../model/units.js";
import { excerpt, failureLine, place, shownStatus, stepName } from "../wording.js";
import { escapeHtml } from "./escape.js";

export const MARKS = { passed: "✓", failed: "✗", skipped: "○", known: "≈" };

/** The lines of the document at which a step fails, or is known to. */
export function linesToMark(result: StepResult): Map<number, "failed" | "known"> {
  const marks = new Map<number, "failed" | "known">();
  const knownFault = /^known: .*?\bline (\d+) fails/.exec(result.skip_reason ?? "")?.[1];
  if (knownFault) marks.set(Number(knownFault), "known");
  for (const { matched, known, source } of result.assertions ?? [])
    if (!matched && source) marks.set(source.start.line, known ? "known" : "failed");
  return result.status === "failed" ? marks.set(failureLine(result), "failed") : marks;
}

/** The verdict, time, checks and output that stand beside a step's code. */
export function verdictHtml(path: string, result: StepResult): string {
  const { status, error, skip_reason, assertions = [], warnings = [], failure } = result;
  const [failed, shown] = [status === "failed", shownStatus(result)];
  const when = status === "skipped" ? (skip_reason ?? "") : formatDuration(result.duration_ms);
  const streams = (["stdout", "stderr"] as const).map((name) => {
    const text = result[name];
    const isShort = text !== undefined && text.length < 400;
    return text
      ? `<details${failed || isShort ? " open" : ""}><summary>${name}</summary><pre>${escapeHtml(excerpt(text, 100, 400))}</pre></details>`
      : "";
  });
  return [
    `<p class="head"><b class="${shown}">${MARKS[shown]} ${shown}</b> <span>${escapeHtml(stepName(result))}</span> <small>${escapeHtml(when)}</small></p>`,
    failed
      ? `<p class="why"><code>${escapeHtml(place(path, failureLine(result)))}</code> ${escapeHtml(error ?? "")}</p>`
      : "",
    ...warnings.map(({ message }) => `<p class="why skipped">${escapeHtml(message)}</p>`),
    assertions.length > 0 ? `<ul>${assertions.map(assertionHtml).join("")}</ul>` : "",
    ...streams,
    failure ? `<p class="why"><small>Rerun: <code>${escapeHtml(failure.rerun)}</code></small></p>` : "",
  ].join("");
}

function assertionHtml({ matched, known, pattern, detail = "" }: AssertionResult): string {
  const mismatch = known ? "known" : "failed";
  const status = matched ? "passed" : mismatch;
  const [first = "", ...diff] = detail.split("\n");
  const lines = diff.map((line) => {
    const tag = { "-": "del", "+": "ins" }[line.charAt(0)] ?? "span";
    return `<${tag}>${escapeHtml(line)}</${tag}>`;
  });
  const diffHtml = lines.length > 0 ? `<pre class="diff">${lines.join("")}</pre>` : "";
  return `<li><b class="${status}">${MARKS[status]}</b> <code>${escapeHtml(pattern)}</code> <small>${known ? "known: " : ""}${escapeHtml(first)}</small>${diffHtml}</li>`;
}
