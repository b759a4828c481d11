// Makes an item's entry from what it did in each run.

import type { Entry } from "./format.js";
import type { Item } from "./items.js";
import type { Outcome } from "./outcome.js";
import { storable } from "./portable.js";
import { explainsLines, fitsShown, hasSample, patternOf, varyingLines, withSamplesOf } from "./samples.js";
import { verdictOf } from "./verdict.js";

type Found = Pick<Entry, "state" | "value">;

/** The first run is the one that was reported. Nothing for what was no part of it, and had no entry. */
export function entryOf(item: Item, label: string, runs: [Outcome, ...Outcome[]], old?: Entry): Entry | undefined {
  const [first] = runs;
  const isAway = first.state === "unchecked" && first.absence !== "missed";
  if (isAway && old) return { ...old, id: item.id };
  if (first.absence === "left") return undefined;
  const { state, value } =
    old && staysTrue(item, runs, old) ? old : withEarlierSamples(item, findState(item, runs), old);
  const own = (state === "fails" && first.statement) || label;
  return { state, kind: item.kind, id: item.id, label: own, value, comments: old?.comments };
}

/** What a person declares has no sample in it, so any value will do. */
export function declared(entry: Entry, { given }: Outcome): Entry {
  return { ...entry, state: "varies", value: entry.kind === "result" ? storable(given ?? "") : entry.value };
}

/** Three runs may agree by chance, so what is known to vary is not worked out anew. */
function staysTrue(item: Item, runs: Outcome[], old: Entry): boolean {
  if (old.state === "works" || old.state === "unchecked") return false;
  const verdicts = runs.map((outcome) => verdictOf(item, outcome, old));
  if (verdicts.some(({ is, warning }) => is === "red" || is === "unguarded" || warning)) return false;
  return old.state === "varies" || verdicts.some(({ is }) => is === "known");
}

function findState(item: Item, runs: Outcome[]): Found {
  if (runs.some(({ state }) => state === "unchecked")) return { state: "unchecked" };
  const broken = runs.filter(({ state }) => state !== "works");
  if (broken.length === 0) return { state: "works" };
  const givens = runs.map(({ given = "" }) => given);
  if (item.kind === "result") {
    const value = patternOf(givens.map(storable));
    const isSteady = new Set(givens).size === 1 && !value.includes("[..]");
    return { state: isSteady ? "differs" : "varied", value };
  }
  const lines = item.kind === "output" ? linesThatExplain(givens, broken) : undefined;
  if (lines) return { state: "varied", value: lines.join("\n") };
  if (broken.length < runs.length && item.kind !== "output") return { state: "varied" };
  const errors = broken.flatMap(({ error }) => error ?? []);
  return { state: broken[0]?.state ?? "fails", value: errors.length > 0 ? patternOf(errors) : undefined };
}

/** Output that differs anyway is not guarded, so its samples are kept only where they are all that differs. */
function linesThatExplain(givens: string[], broken: Outcome[]): string[] | undefined {
  const shown = broken.flatMap(({ unmatched }) => unmatched?.shown ?? []);
  const lines = varyingLines(givens).filter((pattern) => shown.some((line) => fitsShown(pattern, line)));
  return broken.every(({ unmatched }) => explainsLines(lines, unmatched)) ? lines : undefined;
}

function withEarlierSamples({ kind }: Item, found: Found, old: Entry | undefined): Found {
  if (old?.state !== "varies" && old?.state !== "varied") return found;
  if (found.state === "works" || found.state === "unchecked") return found;
  const value = kind === "result" ? withSamplesOf(old.value ?? "", found.value ?? "") : found.value;
  return old.state === "varies" || (kind === "result" && hasSample(value ?? "")) ? { state: old.state, value } : found;
}
