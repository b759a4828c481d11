// Tells a result that describes its value from one that shows a wrong value.

import { describes } from "../../languages/descriptions.js";
import { isLiteral, isSetOff } from "../../model/literals.js";
import { asWritten, shownError, type ObservedResult, type ShownResult } from "../../model/results.js";
import { givenText, isNoValue } from "./fits.js";

const ONLY_WORDS = /^(?:[\p{L}'’,.!?()-]+ )+[\p{L}'’,.!?()-]+$|^<[\w -]+>$/u;

/** For a result that does not fit what its code gave. */
export function isDescription(result: ShownResult, visits: ObservedResult[]): boolean {
  const hasRemark = !isSetOff(result.remark ?? "");
  if (((isLiteral(result.text) || isNoValue(result.text)) && !hasRemark) || shownError(result.text)) return false;
  const text = hasRemark ? result.text + result.remark : result.text;
  // Where code gives text, any words may be that text as it once was.
  if (visits.some(({ isText, printed, isLogged }) => isText || (printed && !isLogged))) return false;
  // An object may print as words, such as `<Kettle hot>`.
  const printsAlike = visits.some(
    ({ value = "", printed }) => printed || ONLY_WORDS.test(value) || value.startsWith("<"),
  );
  if (!printsAlike && [text, asWritten(result)].some((one) => ONLY_WORDS.test(one))) return true;
  // Code that has lost its value is wrong, however the value was put.
  const isLost = ({ value = "" }: ObservedResult) => isNoValue(value) || /^(?:null|NaN|)$/.test(value);
  return describes(text) && !visits.some((visit) => isLost(visit) || describes(givenText(result, visit)));
}
