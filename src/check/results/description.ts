// Tells a result that describes its value from one that shows a wrong value.

import { describingStyle, NOUN_PHRASE } from "../../languages/descriptions.js";
import { isLiteral, isSetOff } from "../../model/literals.js";
import { asWritten, shownError, type ObservedResult, type ShownResult } from "../../model/results.js";
import { givenText, isNoValue } from "./fits.js";

const ONLY_WORDS = /^(?:[\p{L}'’,.!?()-]+ )+[\p{L}'’,.!?()-]+$|^<[\w -]+>$/u;

/** For a result that does not fit what its code gave. */
export function isDescription(result: ShownResult, visits: ObservedResult[]): boolean {
  const hasRemark = !isSetOff(result.remark ?? "");
  if ((isLiteral(result.text) && !hasRemark) || shownError(result.text)) return false;
  const text = hasRemark ? result.text + result.remark : result.text;
  const gaveText = visits.some(({ isText, printed }) => isText || printed);
  // An object may print as words, such as `<Kettle hot>`.
  const printsAlike = visits.some(({ value = "" }) => ONLY_WORDS.test(value) || value.startsWith("<"));
  if (!gaveText && !printsAlike && [text, asWritten(result)].some((one) => ONLY_WORDS.test(one))) return true;

  // Code that has lost its value is wrong, however the value was put.
  const given = visits.map((visit) => givenText(result, visit).replace(/^["']/, ""));
  if (given.some((one) => isNoValue(one.trim()) || /^(?:null|NaN|)$/.test(one.trim()))) return false;
  const style = describingStyle(text);
  // Text in the same style, or with the same words, is this text after a change.
  const words = new Set(wordsOf(text));
  const isAlike = (one: string) =>
    style?.test(one) || (gaveText && style === NOUN_PHRASE && wordsOf(one).some((word) => words.has(word)));
  return style !== undefined && !given.some(isAlike);
}

function wordsOf(text: string): string[] {
  return text.toLowerCase().match(/\p{L}{3,}/gu) ?? [];
}
