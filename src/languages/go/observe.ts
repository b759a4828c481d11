// What a block's run gave for each of its results.

import { isSetOff } from "../../model/literals.js";
import { asWritten, type ObservedResult } from "../../model/results.js";
import type { Claim } from "./claims.js";
import { plainNames, type BlockRun, type Value } from "./events.js";
import type { Probe } from "./messages.js";

/** One passage through a probe. */
interface Visit {
  printed: string;
  /** The part of it after the last other result. */
  latest: string;
  values: Value[];
}

const WORD = /[\p{L}\d]+/gu;

const statementProbe = (index: number) => 2 * index;
const outputProbe = (index: number) => 2 * index + 1;
const isOutputProbe = (id: number) => id % 2 === 1;

/** `firstRow` is that of the block's first line. */
export function probesFor(claims: Claim[], firstRow: number): Probe[] {
  return claims.flatMap(({ result, row, about }, index) => {
    if (!result.subject) return [];
    const statement = { id: statementProbe(index), row: firstRow + row, isOutput: false };
    return about.endsWith("output") ? [statement, { ...statement, id: outputProbe(index), isOutput: true }] : statement;
  });
}

export function observe(claims: Claim[], run: BlockRun, hasFailed: boolean): ObservedResult[] {
  const visits = visitsIn(run, hasFailed);
  return claims.flatMap((claim, index) => {
    const { line, nth } = claim.result;
    const own = visits.get(statementProbe(index)) ?? [];
    const observed = claim.about.endsWith("output")
      ? ofOutput(claim, visits.get(outputProbe(index)) ?? [], own, run)
      : own.map((visit) => (claim.about === "print" ? ofPrint(claim, visit) : ofValues(claim, visit)));
    return observed.map((one) => ({ ...one, line, nth }));
  });
}

function visitsIn({ probes, stdout, failedAt }: BlockRun, hasFailed: boolean): Map<number, Visit[]> {
  const visits = new Map<number, Visit[]>();
  const opened = new Map<number, number>();
  const closed = new Set<number>();
  // Where the last output comment, and the last result of another kind, left off.
  let [afterOutput, afterResult] = [0, 0];
  const close = (id: number, end: number, values: Value[]) => {
    const start = Math.max(opened.get(id) ?? 0, isOutputProbe(id) ? afterOutput : 0);
    const [printed = "", latest = ""] = [start, Math.max(start, afterResult)].map((from) =>
      plainNames(stdout.slice(from, end)),
    );
    (visits.get(id) ?? visits.set(id, []).get(id))?.push({ printed, latest, values });
    closed.add(id);
    if (isOutputProbe(id)) afterOutput = end;
    else if (!opened.has(id + 1)) afterResult = end;
  };
  for (const { kind, id, offset, values } of probes.slice(0, failedAt && lastStatementIn(probes) + 1)) {
    if (kind === "open") opened.set(id, offset);
    else close(id, offset, values);
  }
  // os.Exit runs no deferred call, so the probe of a whole function stays open.
  for (const id of hasFailed ? [] : opened.keys())
    if (isOutputProbe(id) && !closed.has(id)) close(id, stdout.length, []);
  return visits;
}

/** After it, a panic closes the probes of whole functions, which did not get to print the rest. */
function lastStatementIn(probes: BlockRun["probes"]): number {
  return probes.findLastIndex(({ id }) => !isOutputProbe(id));
}

type Observed = Omit<ObservedResult, "line">;

function ofOutput(claim: Claim, visits: Visit[], statements: Visit[], { stderr }: BlockRun): Observed[] {
  const { about, result, isTrailing } = claim;
  const sorted = (text: string) =>
    String(
      text
        .trim()
        .split(/\s*\n\s*/)
        .sort(),
    );
  if (visits.every(({ printed }) => printed === "") && result.text !== "") {
    const unchecked = "it was printed to stderr, and an output comment is about stdout";
    if (stderr !== "" && visits.length > 0) return [{ printed: stderr, unchecked }];
    if (statements.some(({ values }) => values.length > 0)) return statements.map((one) => ofValues(claim, one));
  }
  // Beside a statement in a loop, it is about each round, though it may end the function too.
  if (isTrailing && statements.length > visits.length) return statements.map((one) => ofPrint(claim, one));
  return visits.map(({ printed, latest }, at) => {
    const own = (isTrailing && statements[at]?.printed) || "";
    const isEqual =
      about === "unordered output" ? sorted(printed) === sorted(result.text) : printed.trim() === result.text;
    // The first is what --update writes.
    const [first, ...nearby] = [result.text.includes("\n") ? "" : own, printed, latest, own].filter(Boolean);
    return { printed: first ?? "", isEqual, nearby, isVerbatim: !isTrailing };
  });
}

function ofPrint(claim: Claim, { printed }: Visit): Observed {
  const [shown, given] = [asWritten(claim.result), printed.trim()];
  // As in `1h30m0s (a film)`.
  const isEqual = given !== "" && shown.startsWith(given) && isSetOff(shown.slice(given.length));
  return { printed, isEqual, unchecked: doubtAbout(claim, given) };
}

/** Words are a result that differs, and no remark, if at least half of them were printed. */
function doubtAbout({ mayBeProse, result }: Claim, given: string): string | undefined {
  const doubt = "it may be prose; write an arrow before a result";
  // As in `n is 3`.
  if (result.form === "bare" && /^\p{L}/u.test(result.text) && result.text.endsWith(` ${given}`)) return doubt;
  const [shown = [], words = []] = [asWritten(result), given].map((text): string[] => text.match(WORD) ?? []);
  const shared = shown.filter((word) => words.includes(word)).length;
  return mayBeProse && 2 * shared < shown.length ? doubt : undefined;
}

function ofValues(claim: Claim, { printed, values: all }: Visit): Observed {
  const { result } = claim;
  if (all.length === 0)
    return { printed, unchecked: printed ? doubtAbout(claim, printed) : "its statement gives and prints nothing" };
  // Authors leave out the error that did not happen.
  const values = all.length > 1 && all.at(-1)?.kind === "nil" ? all.slice(0, -1) : all;
  const isText = values.length === 1 && values[0]?.kind === "text";
  // The spaces and commas in a text are its own.
  const isEqual = !isText && [values, all].some((list) => fitsValues(withoutPunctuation(result.text), list));
  const asPrinted = values.map(({ printed }) => printed).join(" ");
  // One word beside a dropped text is no remark.
  const doubt = isText && !asWritten(result).includes(" ") ? undefined : doubtAbout(claim, asPrinted);
  const isOpaque = values.some(({ kind }) => kind === "opaque");
  return {
    printed,
    isEqual,
    value: values.map(spellingOf).join(", "),
    isText,
    spellings: [asPrinted, all.map(spellingOf).join(", ")],
    unchecked: isOpaque ? "a struct or pointer has no one spelling; print it, or show a field" : doubt,
  };
}

function spellingOf({ kind, printed, source }: Value): string {
  if (kind === "nil") return "nil";
  return kind === "text" ? source : printed;
}

/** Whether the text is some spelling of each value in turn. */
function fitsValues(shown: string, [value, ...rest]: Value[]): boolean {
  if (!value) return shown === "";
  const { kind, printed, source } = value;
  const [first = ""] = shown.split(" ");
  const isSameNumber =
    kind === "plain" && /^-?\d{1,15}(?:\.\d+)?$/.test(printed) && numberIn(first) === Number(printed);
  const spellings = [printed, source, ...(kind === "nil" ? ["nil"] : []), ...(isSameNumber ? [first] : [])];
  return spellings
    .map(withoutPunctuation)
    .some((one) => `${shown} `.startsWith(`${one} `) && fitsValues(shown.slice(one.length).trim(), rest));
}

function numberIn(word: string): number | undefined {
  if (word === "") return undefined;
  return /^'.'$/u.test(word) ? word.codePointAt(1) : Number(word.replaceAll("_", ""));
}

/** `["a", "b"]` is what Go prints as `[a b]`. */
function withoutPunctuation(text: string): string {
  return text
    .replace(/["`]|,(?= |$)|,(?=["`])/g, " ")
    .replace(/\s+/g, " ")
    .replace(/(?<=[[{:]) | (?=[\]}:])/g, "")
    .trim();
}
