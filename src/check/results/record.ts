// Works out what a wrong result should say instead.

import { isSetOff, maskStrings, splitRemark } from "../../model/literals.js";
import { shownError, shownPromise, type ObservedResult, type ShownResult } from "../../model/results.js";
import { hasUnprintable, withoutFinalNewline } from "../../model/text.js";
import { newComplaint } from "../complaints.js";
import type { CheckContext } from "../context.js";
import { ADDRESS, fitsAll, fitsWildcards, givenText, isNoValue } from "./fits.js";

/** These say that the example is broken, and not what it is meant to show. */
const BROKEN =
  /is not (?:a function|a constructor|defined)|has no attribute|^No module named|^Cannot find |undefined (?:local variable or )?method|uninitialized constant|cannot load such file/;
/** These end a `//` comment, and what follows would be code. Inside a string they can be escaped. */
const LINE_SEPARATOR = /[\u2028\u2029]/g;
const INNER_COMMENT = /\s(?:\/\/|#|\/\*) *\p{L}/u;

/** The lines of the new result. Nothing if the document cannot or should not show it. */
export function recordResult(
  result: ShownResult,
  visits: ObservedResult[],
  context: CheckContext,
): string[] | undefined {
  const { form, text, place } = result;
  const showsError = form === "doctest" ? text.startsWith("Traceback") : shownError(text) !== undefined;
  const isBroken = ({ error }: ObservedResult) => error !== undefined && (!showsError || BROKEN.test(error.message));
  if (visits.some(isBroken)) return undefined;

  const given = visits.map((visit) => inShownStyle(withoutFinalNewline(givenText(result, visit)), result, visit));
  const whole = (new Set(given).size === 1 ? given.slice(0, 1) : given).join("\n");
  if (!context.updatesFailures && (newComplaint(whole, text) || hasLostValue(whole, text))) return undefined;
  const masked = context.secrets.mask(whole, form === "doctest" ? "..." : "[..]").replace(ADDRESS, " at 0x...");
  const lines = masked === "" ? [] : masked.split("\n");
  const isUnwritable = (line: string) => hasUnprintable(line) || (context.isLegacyEncoding && /[^\0-\x7f]/.test(line));
  if (lines.some(isUnwritable)) return undefined;
  if (form === "doctest") return sessionLines(lines, text.split("\n"));

  const filled = lines.filter((line) => line.trim() !== "");
  const endsComment = form !== "answer" && place.continuation.trim() === "" && masked.includes("*/");
  const readsAsInput = filled.some((line) => result.answer?.input.test(line));
  if (filled.length === 0 || endsComment || readsAsInput || /^(\[\.\.\]|\.\.\.|…)$/.test(masked)) return undefined;
  const written = filled.join("\n");
  const asText = visits.map((visit) => ({ ...visit, isEqual: false }));
  if (!fitsAll({ ...result, text: written, lead: undefined, remark: undefined }, asText)) return undefined;
  if (form === "answer") return filled;
  const movesNeighbour = place.isCrowded && (filled.length > 1 || place.lines.length > 1);
  const isValue = visits.every(({ value }) => value !== undefined && !isNoValue(value)) && /^["'[{]/.test(written);
  if (movesNeighbour || losesWords(result, written) || (!isValue && written.search(LINE_SEPARATOR) >= 0))
    return undefined;
  return filled.map((line) => line.replace(LINE_SEPARATOR, (one) => `\\u${one.charCodeAt(0).toString(16)}`));
}

/** Whether the author's words inside or after the old value would be deleted, or be taken for part of the new one. */
function losesWords({ text, remark }: ShownResult, written: string): boolean {
  if (/^[[({]/.test(text) && INNER_COMMENT.test(maskStrings(text))) return true;
  if (!remark || written.endsWith(remark)) return false;
  // In `3 cups`, the words were printed too if the new text has words in their place.
  if (splitRemark(written).remark) return isSetOff(remark) || /\s(?:\/\/|#|\()/.test(remark);
  return splitRemark(written + remark).value !== written;
}

/** JavaScript gives these for a missing export or a wrong argument, where other languages throw. */
function hasLostValue(given: string, shown: string): boolean {
  return /^(?:undefined|NaN)$/.test(given) && !/^(?:undefined|NaN|null)$/.test(shown);
}

/** A string keeps the quotes, or the lack of them, that the document gave it, and a promise its wrapping. */
function inShownStyle(given: string, result: ShownResult, visit: ObservedResult): string {
  const { text, form } = result;
  const { isText, value, spellings, types } = visit;
  const promised = form !== "answer" && types?.includes("Promise") && shownPromise(text);
  if (promised)
    return promised.before + inShownStyle(given, { ...result, text: promised.value }, visit) + promised.after;
  if (!isText || given !== value || form === "answer") return given;
  if (text.startsWith('"') && /^'[^"']*'$/.test(given)) return `"${given.slice(1, -1)}"`;
  const [plain = ""] = spellings ?? [];
  const isWords = (one: string) => /^\p{L}[^\n]*\S$/u.test(one) && !/^(true|false|null|undefined|none|nan)$/i.test(one);
  return isWords(text) && isWords(plain) ? plain : given;
}

function sessionLines(lines: string[], old: string[]): string[] | undefined {
  if (/^\.\.\.( |$)/.test(lines[0] ?? "") || lines.some((line) => /^\s*>>>/.test(line))) return undefined;
  const patterns = old.filter((line) => line.includes("...") && line.trim() !== "...");
  const kept = lines.map((line) => patterns.find((pattern) => fitsWildcards(pattern, line)) ?? line);
  const written = kept.map((line) => (line.trim() === "" ? "<BLANKLINE>" : line));
  return keepGap(written, old);
}

/** A line of dots still stands for the lines between as many first and last ones as before. */
function keepGap(lines: string[], old: string[]): string[] {
  const gap = old.indexOf("...");
  const tail = old.length - gap - 1;
  if (gap <= 0 || old.lastIndexOf("...") !== gap || lines.length <= gap + tail) return lines;
  return [...lines.slice(0, gap), "...", ...lines.slice(lines.length - tail)];
}
