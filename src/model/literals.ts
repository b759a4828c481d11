// Tells a written value from prose, in any of the languages, without loading a parser.

const STRING = /(?<!\w)(?:[rb]{1,2})?(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`(?:[^`\\]|\\.)*`)/gs;
const NUMBER = /[-+]?(?:0[xob][\da-f_]+|(?:\d[\d_]*(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?)n?/.source;
const KEYWORD = "true|false|null|undefined|NaN|-?Infinity|True|False|None";
const SCALAR = new RegExp(`^(?:"_*"|${NUMBER.replace("a-f", "a-fA-F")}|${KEYWORD})`);
const SCALARS = new RegExp(`"_*"|(?<![\\w$])(?:${NUMBER}|${KEYWORD})(?![\\w$])`, "g");
const KEY = /(?<=[{,]\s*)[\p{L}_$][\p{L}\d_$]*\s*:/gu;
/** What may follow a value to explain it. */
const SET_OFF = /^[;.]?(?:\s+(?:\/\/|#|\(|[-–—] +\p{L}|<-|←).*|,\s+\p{L}[\p{L} ]+ .*)?$/su;
/** Not those that go on to another value, as in "1 or 2". */
const WORDS = /^[,;.:]?\s+(?!(?:or|to|and|through)\b)\p{L}/u;
/** What stands before the brackets of `Map(1) {…}`, `Pot {…}` or `new Date(…)`. */
const CLASS_NAME = /^(?:new )?[A-Z][\w.]*(?:(?:\(\d+\))? ?(?=[[{])|(?=\())/;

export function isLiteral(text: string): boolean {
  const masked = maskStrings(text.trim());
  if (masked === "" || firstValueLength(masked) !== masked.length) return false;
  const skeleton = masked.replace(KEY, "").replace(SCALARS, "0");
  // "(1)" numbers a remark, and "[...]" leaves one out.
  return !/^\(0?\)$|^[[({]\s*(\.\.\.|…)\s*[\])}]$/.test(skeleton) && /^(?:[\s0,:[\](){}…]|\.\.\.)+$/.test(skeleton);
}

/** The value that a text starts with, and the words on its last line that explain it. Other text is all `value`. */
export function splitRemark(text: string): { value: string; remark: string } {
  const masked = maskStrings(text);
  const named = CLASS_NAME.exec(masked)?.[0].length ?? 0;
  const length = named + firstValueLength(masked.slice(named));
  const [value, rest] = [text.slice(0, length), masked.slice(length)];
  const isValue = length > named && (named > 0 || isLiteral(value) || /^[[{]/.test(value));
  const isRemark = !rest.includes("\n") && (isSetOff(rest) || WORDS.test(rest));
  return isValue && isRemark ? { value, remark: text.slice(length) } : { value: text, remark: "" };
}

/** Whether punctuation parts a remark from its value. Plain words may also be the rest of what was printed. */
export function isSetOff(remark: string): boolean {
  return SET_OFF.test(remark);
}

/** Whether a bracket is still open at the end. */
export function isOpen(text: string): boolean {
  const masked = maskStrings(text);
  const count = (pattern: RegExp) => masked.match(pattern)?.length ?? 0;
  return count(/[[({]/g) > count(/[\])}]/g);
}

/** Keeps the length, so that positions stay true. */
export function maskStrings(text: string): string {
  return text.replace(STRING, (string) => `"${"_".repeat(string.length - 2)}"`);
}

function firstValueLength(masked: string): number {
  if (!/^[[({]/.test(masked)) return SCALAR.exec(masked)?.[0].length ?? 0;
  let depth = 0;
  for (const { 0: bracket, index } of masked.matchAll(/[[\](){}]/g)) {
    depth += "[({".includes(bracket) ? 1 : -1;
    if (depth === 0) return index + 1;
  }
  return 0;
}
