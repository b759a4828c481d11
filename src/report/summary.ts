// The lines above the totals, on all that was not tested.

import { canonicalLanguage } from "../languages/table.js";
import { isShell } from "../model/languages.js";
import type { DocumentReport } from "../model/report.js";
import { plural, shorten } from "../model/text.js";
import { oneLine, place } from "./wording.js";

export function notRunLines(documents: DocumentReport[], isDryRun = false): string[] {
  const blocks = documents.flatMap(({ not_run = [] }) => not_run);
  if (blocks.length === 0) return [];
  const remedies = [...new Set(blocks.flatMap(({ remedy }) => remedy ?? []))].sort();
  const languages = counted(
    blocks.map(({ lang = "unlabelled" }) => shorten(isShell(lang) ? "bash" : canonicalLanguage(lang), 20)),
  );
  // A page that is not among the steps above at all comes first.
  const places = documents
    .toSorted((a, b) => Number(a.steps.length > 0) - Number(b.steps.length > 0))
    .flatMap(({ path, not_run = [] }) => not_run.slice(0, 1).map(({ line }) => place(path, line)));
  const where = `${places.length < blocks.length ? "from" : "at"} ${places.slice(0, 3).join(", ")}${places.length > 3 ? ", …" : ""}`;
  const examples = documents.flatMap(({ entries = [] }) => entries).filter(({ example }) => example).length;
  const advice = [
    ...(remedies.length > 0 ? [`Turn on with ${remedies.join(", or with ")}`] : []),
    ...(isDryRun ? [] : ["--dry-run says why"]),
  ];
  return [
    oneLine(`Not run: ${languages}, ${where}.${advice.length > 0 ? ` ${advice.join("; ")}.` : ""}`),
    ...(examples > 0
      ? [`mdrun try would test ${plural(examples, "more block")}, with no edits and in a copy of the project.`]
      : []),
  ];
}

export function heldBackLines(documents: DocumentReport[]): string[] {
  const reasons = documents.flatMap(({ steps, entries = [] }) => [
    ...steps.map(({ skip_reason }) => skip_reason),
    ...entries
      .filter(({ step }) => step !== undefined && !steps[step]?.skip_reason?.startsWith("held back"))
      .map(({ reason }) => reason),
  ]);
  const kinds = reasons.flatMap((reason) => /^held back \((\w+)\)/.exec(reason ?? "")?.[1] ?? []);
  if (kinds.length === 0) return [];
  const advice = kinds.some((kind) => kind !== "confinement")
    ? " To run one, mark it exec; to run a kind, use --allow KIND."
    : "";
  return [`Held back: ${counted(kinds)}.${advice}`];
}

export function resultsLines(documents: DocumentReport[]): string[] {
  const counts = documents.flatMap(({ results }) => results ?? []);
  const sum = (field: "checked" | "unchecked") => counts.reduce((total, one) => total + one[field], 0);
  return counts.length > 0 ? [`Shown results: ${sum("checked")} checked, ${sum("unchecked")} not checked.`] : [];
}

export function checkLines(documents: DocumentReport[]): string[] {
  const held = documents.flatMap(({ checks = [] }) => checks).filter(({ status }) => status === "passed");
  const blocks = documents.flatMap(({ path, entries = [] }) =>
    entries.filter(({ only_checked }) => only_checked).map(({ line }) => place(path, line)),
  );
  const where = `${blocks.slice(0, 3).join(", ")}${blocks.length > 3 ? ", …" : ""}`;
  return [
    ...(blocks.length > 0 ? [`Only checked, and not run: ${plural(blocks.length, "block")}, at ${where}.`] : []),
    ...(held.length > 0 ? [`Checks that hold: ${counted(held.map(({ kind }) => kind))}.`] : []),
  ];
}

export function confinementLines(documents: DocumentReport[]): string[] {
  const ran = documents.filter(({ environment }) => environment);
  const levels = new Set(ran.map(({ confined }) => confined ?? "not"));
  // Nobody expects a runbook to be confined without having asked for it.
  if (!ran.some(({ confined, results }) => confined ?? results)) return [];
  if (levels.size === 1 && levels.has("fully"))
    return ["Confined: the system kept the steps from your files, servers and processes."];
  if (levels.size === 1 && levels.has("not")) return ["Not confined: the steps had your rights and your network."];
  return ["Confined only in part: some steps had more of your rights than confinement gives."];
}

/** The ways on, after examples have failed or been mended. */
export function adviceLines(documents: DocumentReport[]): string[] {
  const unguarded = documents.reduce((sum, { baseline }) => sum + (baseline?.unguarded ?? 0), 0);
  const hasFailedExamples = documents.some(
    ({ results, summary, checks }) =>
      results && (summary.failed > 0 || checks?.some(({ status }) => status === "failed")),
  );
  if (hasFailedExamples)
    return [
      "Next, add --review to go through the failures, --update to correct the document, or --accept to record them as known.",
    ];
  return unguarded > 0
    ? [`${unguarded} more ${unguarded === 1 ? "works" : "work"} than the baseline says; --accept would now guard that.`]
    : [];
}

function counted(names: string[]): string {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts].map(([name, count]) => `${count} ${name}`).join(", ");
}
