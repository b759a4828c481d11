// Compares the results that a document shows with those that its code gave.

import { isLiteral } from "../../model/literals.js";
import { asWritten, shownError, type ObservedResult, type ResultCheck, type ShownResult } from "../../model/results.js";
import { shorten } from "../../model/text.js";
import type { CheckContext } from "../context.js";
import type { Verdict } from "../verdict.js";
import { isDescription } from "./description.js";
import { fitsAll, givenText } from "./fits.js";
import { recordResult } from "./record.js";

const byLine = new WeakMap<ObservedResult[], Map<number, ObservedResult[]>>();

export function checkResult(check: ResultCheck, context: CheckContext): Verdict {
  const { result } = check;
  const visits = visitsOf(result, context);
  const given = visits.map((visit) => givenText(result, visit).trimEnd()).join("\n");
  if (visits.length > 0 && fitsAll(result, visits)) return { matched: true, given };
  const unchecked = whyUnchecked(result, visits);
  if (unchecked) return { matched: false, unchecked: `this result was not checked: ${unchecked}` };
  const lines = context.updates ? recordResult(result, visits, context) : undefined;
  const thrown = visits.find(({ error }) => error)?.error;
  const error = thrown && `${thrown.names[0] ?? "Error"}: ${thrown.message}`;
  if (lines) return { matched: true, given, error, correction: { target: check, lines } };
  return { matched: false, given, error, detail: difference(result, given, error ? "thrown" : "given", context) };
}

function visitsOf({ subject, line, nth }: ShownResult, { outcome }: CheckContext): ObservedResult[] {
  if (subject?.kind === "command") return [{ line, printed: outcome.stdout, nearby: [outcome.stderr] }];
  const all = outcome.results ?? [];
  let visits = byLine.get(all);
  if (!visits) {
    byLine.set(all, (visits = new Map<number, ObservedResult[]>()));
    for (const visit of all) visits.set(visit.line, [...(visits.get(visit.line) ?? []), visit]);
  }
  return visits.get(line)?.filter((visit) => visit.nth === nth) ?? [];
}

function whyUnchecked(result: ShownResult, visits: ObservedResult[]): string | undefined {
  const { subject, form, text } = result;
  if (!subject) return "there is no statement that it can be about; move it to one at the top level";
  if (visits.length === 0) return "its code was never reached";
  if ("readsArguments" in subject && subject.readsArguments) return "it depends on the program's arguments";
  const doubt = visits.find(({ unchecked }) => unchecked)?.unchecked;
  if (doubt) return doubt;
  if (visits.some(({ isOpaque }) => isOpaque))
    return "its state is private, so mdrun cannot compare it; show a property or a printed form";
  if (form === "doctest" || form === "answer" || visits.some(({ error }) => error)) return undefined;
  if (form === "bare" && !isLiteral(text) && shownError(text))
    return "nothing was thrown; write an arrow if it must be";

  const gaveText = visits.some(({ isText, printed }) => isText || printed);
  if (form === "bare" && subject.kind === "command" && !gaveText) return "the command printed nothing";
  return isDescription(result, visits) ? "it reads as prose; show the value itself" : undefined;
}

function difference(result: ShownResult, given: string, what: string, { secrets }: CheckContext): string {
  const marked = (mark: string, text: string) =>
    shorten(secrets.mask(text.trimEnd() || "(nothing)"), 2000).replace(/^/gm, `${mark} `);
  return `the result differs (- shown, + ${what})\n${marked("-", asWritten(result))}\n${marked("+", given)}`;
}
