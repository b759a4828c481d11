// The table of verdicts: what an outcome means, given what was accepted.

import type { Entry } from "./format.js";
import type { Item } from "./items.js";
import type { Outcome } from "./outcome.js";
import { storable } from "./portable.js";
import { explainsLines, fitsPattern, fitsShown, hasSample, patternOf, varyingLines, withSamplesOf } from "./samples.js";

export interface Verdict {
  /** What is `unguarded` works, and `--accept` would record that. `idle` neither counts for the document nor against it. */
  is: "confirmed" | "unguarded" | "known" | "red" | "warned" | "idle";
  remark?: string;
  warning?: string;
  /** It is known only because a value in it varies, so that value was not checked. */
  isSample?: boolean;
}

const WORKED = "it worked when the baseline was accepted";
export const SAMPLE: Verdict = { is: "known", isSample: true, remark: "it varies from run to run" };

/** Without an entry, the verdict is that of a run with no baseline. */
export function verdictOf(item: Item, outcome: Outcome, entry: Pick<Entry, "state" | "value"> | undefined): Verdict {
  if (outcome.state === "works") {
    if (entry?.state === "varies" || entry?.state === "varied") return { is: "idle" };
    return { is: entry?.state === "works" ? "confirmed" : "unguarded" };
  }
  if (outcome.state === "unchecked") {
    const isLost = entry?.state === "works" && outcome.absence === "missed";
    return isLost
      ? { is: "red", remark: `${WORKED}, and now it is not run: ${outcome.reason?.replace(/; run it with .*/s, "")}` }
      : { is: "idle" };
  }
  switch (entry?.state) {
    case undefined:
      return { is: "red" };
    case "works":
      return { is: "red", remark: WORKED };
    case "unchecked":
      return {
        is: "known",
        warning: "this fails, and was not checked when the baseline was accepted; see it with --review",
      };
    case "varies":
    case "varied":
      return ofVarying(item, outcome, entry.value);
    case "differs":
    case "fails":
      return item.kind === "result" ? ofDifferingResult(outcome, entry.value) : ofFailure(outcome, entry.value);
  }
}

/** Whether a second run could show that only samples differ. */
export function mayBeSample({ kind }: Item, { state, unmatched }: Outcome): boolean {
  if (state !== "differs") return false;
  return kind === "result" || (kind === "output" && !!unmatched && unmatched.shown.length === unmatched.printed.length);
}

/** Whether all that differs from the document is what differs between runs. The first run is the one that is judged. */
export function isSample({ check }: Item, runs: Outcome[]): boolean {
  const givens = runs.flatMap(({ given }) => given ?? []);
  if (check?.kind !== "result") return explainsLines(varyingLines(givens), runs[0]?.unmatched);
  return new Set(givens).size > 1 && fitsShown(patternOf(givens), check.result.text);
}

/** The same, for what differs from an entry. */
export function isSampleBeside({ kind }: Item, runs: Outcome[], { state, value = "" }: Entry): boolean {
  const givens = runs.flatMap(({ given }) => given ?? []);
  if (kind !== "result" || state === "works" || new Set(givens).size < 2) return false;
  const values = givens.map(storable);
  return fitsPattern(withSamplesOf(patternOf(values), value), values[0] ?? "");
}

function ofVarying({ kind }: Item, { given = "", error, unmatched }: Outcome, pattern = ""): Verdict {
  if (kind !== "result" && kind !== "output") return { ...SAMPLE, isSample: false };
  // A person who marks no word means the whole value, but no error in its place.
  const isFree = !hasSample(pattern) && (error === undefined || pattern.includes(error));
  const fits =
    kind === "result" ? fitsPattern(pattern, storable(given)) : explainsLines(pattern.split("\n"), unmatched);
  return isFree || fits ? SAMPLE : { is: "red", remark: `more differs than what varies in the baseline: ${pattern}` };
}

function ofDifferingResult({ given = "" }: Outcome, accepted = ""): Verdict {
  if (storable(given) === accepted) return { is: "known" };
  return { is: "red", remark: `when the baseline was accepted it gave: ${accepted || "(nothing)"}` };
}

function ofFailure({ error }: Outcome, accepted: string | undefined): Verdict {
  if (error === undefined || (accepted !== undefined && fitsPattern(accepted, error))) return { is: "known" };
  const before = accepted === undefined ? "only its output differed" : `it was: ${accepted}`;
  return {
    is: "known",
    warning: `this known failure has another error now: ${error}\nWhen it was accepted, ${before}`,
  };
}
