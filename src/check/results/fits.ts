// Decides whether a shown result says what the code gave.

import { LANGUAGES } from "../../languages/table.js";
import { isLiteral } from "../../model/literals.js";
import { shownError, shownPromise, type ObservedResult, type ShownResult } from "../../model/results.js";
import { stripTerminalCodes } from "../../model/text.js";

const WILDCARD = /\[\.\.\]|\.\.\.|…/;
const STRING = /"((?:[^"\\\n]|\\.)*)"|'((?:[^'\\\n]|\\.)*)'|`([^`]*)`/g;
/** What a printed value has, and authors leave out: the size in `Map(1) {…}`, and the name in `[Function: f]`. */
const DETAILS = [/(?<=\w)\(\d+\)(?= [[{])/g, /(?<=\[(?:Async)?Function)(?:: [\w$ ]+| \(anonymous\))(?=\])/g];
/** Python prints an object's address, which is another in each run. */
export const ADDRESS = / at 0x[\da-f]+(?=>)/g;

/** Code that ran several times fits if it gave the result each time, or if the result lists what it gave. */
export function fitsAll(result: ShownResult, visits: ObservedResult[]): boolean {
  return readingsOf(result).some((text) => fitsEach({ ...result, text }, visits));
}

/** What reads as an author's words may be part of the value, as in `Result: 3 cups`. */
function readingsOf({ lead = "", text, remark = "" }: ShownResult): string[] {
  return [...new Set([text, text + remark, lead + text, lead + text + remark])];
}

function fitsEach(result: ShownResult, visits: ObservedResult[]): boolean {
  if (visits.every((visit) => fits(result, visit))) return true;
  if (visits.length === 1 || visits.some(({ error }) => error)) return false;
  const asValues = visits.map(({ value = "" }) => value);
  const lists = [visits.map((visit) => givenText(result, visit).trim()), asValues];
  return lists.some((list) => ["\n", ", ", " ", ", then "].some((joint) => isSameValue(result.text, list.join(joint))));
}

/** What a document would show for a visit. */
export function givenText({ form, text, answer }: ShownResult, visit: ObservedResult): string {
  const { value = "", error, isLogged, isText } = visit;
  const printed = stripTerminalCodes(visit.printed ?? "");
  if (form === "doctest") return error ? `Traceback (most recent call last):\n  ...\n${value}` : printed;
  if (error) return `${answer?.beforeError ?? ""}${error.names[0] ?? "Error"}: ${error.message}`;
  if (answer) return printed + answer.beforeValue + value;
  const showsQuotes = isText && /^["'`]/.test(text);
  const isByPrint = isLogged ? !showsQuotes : isNoValue(value) || value === "";
  return printed && isByPrint ? printed : value;
}

function fits(result: ShownResult, visit: ObservedResult): boolean {
  const { text, form, answer } = result;
  const { isEqual = false, value, printed = "", error } = visit;
  if (form === "doctest") return isEqual;
  if (error) return isEqual || fitsError(text, error, form === "bare");
  const promised = answer ? undefined : shownPromise(text);
  if (promised && visit.types?.includes("Promise")) return fits({ ...result, text: promised.value }, visit);
  if (answer) {
    if (isEqual && printed === "") return true;
    const isSilent = value === undefined || isNoValue(value);
    const answers = [value ?? "undefined", ...(isLiteral(text) ? [] : (visit.spellings?.slice(1) ?? []))];
    return (
      answers.some((one) => isSameValue(text, printed + answer.beforeValue + one)) ||
      (isSilent && isSameText(text, printed))
    );
  }
  if (visit.isVerbatim) return isEqual || [printed, ...(visit.nearby ?? [])].some((one) => isSameText(text, one));
  if ((isEqual && !promised) || (value !== undefined && isSameValue(text, value))) return true;
  if (printed && fitsPrinted(text, printed, visit)) return true;
  // JSON text is shown without the quotes around it, as it has its own.
  if (visit.isText && /^[[{].*"/s.test(text) && text === visit.spellings?.[0]) return true;
  // A literal says what type the value has, so 1 is not "1".
  const isPlain = isLiteral(text) && !WILDCARD.test(text);
  const spellings = isPlain ? [] : (visit.spellings ?? []);
  if (spellings.some((one) => isSameText(text, one) || (!visit.isText && isSameValue(text, one)))) return true;
  if (!isPlain && !visit.isText && visit.types?.includes(text)) return true;
  const isOnlyPrinting = value === undefined || isNoValue(value) || visit.isLogged === true;
  return isOnlyPrinting && (visit.nearby ?? []).some((one) => fitsPrinted(text, one, {}));
}

export function isNoValue(value: string): boolean {
  return LANGUAGES.some(({ noValue }) => noValue === value);
}

function fitsPrinted(text: string, printed: string, { isLogged, isText }: Partial<ObservedResult>): boolean {
  const lines = printed.trim().split("\n");
  if (["\n", ", ", " "].some((joint) => isSameText(text, lines.join(joint)))) return true;
  if (/[[{]/.test(text) && isSameValue(text, printed)) return true;
  const quoted = /^(["'`])(.*)\1$/s.exec(text)?.[2];
  if (quoted === undefined || (isLogged && !isText)) return false;
  return [quoted, text.replace(/^\s*(["'`])(.*)\1$/gm, "$2")].some((one) => isSameText(one, printed));
}

function fitsError(
  text: string,
  { names, message }: NonNullable<ObservedResult["error"]>,
  mayAbridge: boolean,
): boolean {
  // A stack, as the prompt prints one, is no part of the claim.
  const shown = shownError(text.replace(/\n\s+at [\s\S]*/, "").replace(/^Thrown:\s*/, "Uncaught "));
  if (!shown || (shown.name !== undefined && !names.includes(shown.name))) return false;
  const { message: written = "" } = shown;
  const fitsMessage = (claim: string) =>
    (mayAbridge && message.includes(claim)) ||
    [message, message.split("\n")[0] ?? ""].some((one) => isSameText(claim, one));
  return written === "" || [written, written.replace(/^(["'`])(.+)\1$/s, "$2")].some(fitsMessage);
}

/** Line by line, but for indents and blank lines, which a comment cannot show well. */
function isSameText(shown: string, given: string): boolean {
  const tidy = (text: string) =>
    stripTerminalCodes(text)
      .replace(/\s*\n\s*/g, "\n")
      .trim();
  return fitsWildcards(tidy(shown), tidy(given));
}

/** As two spellings of one value, whatever their quotes, spaces and last commas. */
function isSameValue(shown: string, given: string): boolean {
  const tidy = (text: string, leftOut: RegExp[] = []) => {
    const strings: string[] = [];
    const masked = stripTerminalCodes(text).replace(STRING, (whole) => {
      strings.push(whole.slice(1, -1).replace(/\\(["'])/g, "$1"));
      return "\0";
    });
    const tight = leftOut
      .reduce((rest, detail) => rest.replace(detail, ""), masked)
      .replace(/\[Object: null prototype\]|\s\/\/ .*/g, "")
      .replace(/(?<![\w$])(?:Object (?=\{)|Array (?=\[))/g, "")
      .replace(ADDRESS, " at 0x")
      .replace(/\s+/g, " ")
      .replace(/ ?([[\](){},:]|=>) ?/g, "$1")
      .replace(/,?(\.\.\.|…),?(?=[\]})]|(?<=,).)/g, "…")
      .replace(/,([\]})])|;$/g, "$1");
    let next = 0;
    return tight
      .trim()
      .replace(/\0/g, () => `"${strings[next++]}"`)
      .replace(/"([\w$]+)":/g, "$1:");
  };
  const unshown = DETAILS.filter((detail) => shown.search(detail) < 0);
  return [[], unshown].some((leftOut) => fitsWildcards(tidy(shown), tidy(given, leftOut)));
}

/** Dots stand for anything, unless the given text has such dots itself. `[..]` always does. */
export function fitsWildcards(shown: string, given: string): boolean {
  if (shown === given) return true;
  const [first = "", ...parts] = shown.split(WILDCARD.test(given) ? "[..]" : WILDCARD);
  const last = parts.pop();
  if (last === undefined || !given.startsWith(first)) return false;
  let at = first.length;
  for (const part of parts) {
    const found = given.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return given.length - last.length >= at && given.endsWith(last);
}
