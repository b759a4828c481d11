// Decides which comments show a result, and how far each result reaches.

import type { Line } from "../model/document.js";
import { isLiteral, isOpen, isSetOff, maskStrings, splitRemark } from "../model/literals.js";
import type { ShownResult } from "../model/results.js";

/** One line of a comment, from after its mark. */
export interface CommentLine {
  source: Line;
  start: number;
  end: number;
  /** `//` or `#`; nothing inside a block comment. */
  mark: string;
}

/** `#>` is how pytest-examples and knitr mark what was printed. After a space, `>` would quote. */
const ARROW_SIGN = String.raw`(?:\s*(?:=>|==>(?!.*<==)|[→⇒⟶⇨]|--?>(?=\s))|>(?=\s))`;
const ARROW = new RegExp(String.raw`^${ARROW_SIGN}\s*`);
/** The marks of comments in most languages. After a statement, `;` and `--` may be code. */
const ARROW_COMMENT = new RegExp(String.raw`(?:\/\/|#|(?<=^|\s)(?:--|;;?;?|%%?)(?!>))(?=${ARROW_SIGN})`);
const WORD_BEFORE = "returns?|prints?|logs?|outputs?|result|yields|gives|evaluates to|resolves (?:to|with)";
const LABEL = new RegExp(String.raw`^\s*(?:${WORD_BEFORE})(?::\s*|\s+)`, "i");
/** Alone in its comment, it announces the lines below. */
const HEADING = /^\s*(?:(?:expected |console )?output|prints|logs):\s*$/i;
const ERROR_NAME = String.raw`(?:\w+\.)*\w*(?:Error|Exception)`;
const SAYS_THROWS = String.raw`(?:(?:[Ww]ill )?(?:[Tt]hrow|[Rr]aise)s?|Uncaught)`;
const THROWS = new RegExp(
  String.raw`^(?:${SAYS_THROWS}(?: an (?:error|exception))?[.!]?$|(?:${SAYS_THROWS}(?::| an?)? )?${ERROR_NAME}(?:[.!]?$|: | - |[ (]["']))`,
);
/** On a line of its own, a vaguer comment is more likely about the code below it. */
const NAMES_ERROR = new RegExp(String.raw`^(?:Uncaught ${ERROR_NAME}\b|[A-Z]\w*(?:Error|Exception): )`);
const NO_VALUE = /^(?:\.\.\.|…)?$/;

/** A quick test that is true for every line on which a result may start. */
export const MAY_SHOW_RESULT = new RegExp(
  String.raw`(?:\/\/|#|--|[;%])${ARROW_SIGN}|\/\*|(?:\/\/|#)\s*(?:["'\x60[({\d.+-]|b["']|true|false|null|undefined|NaN|Infinity|None|` +
    String.raw`${WORD_BEFORE}|(?:expected|console) output|${SAYS_THROWS}|${ERROR_NAME})`,
  "i",
);

/** In code that mdrun cannot parse, only an arrow is sure to be a result. It has no subject, so it is only counted. */
export function arrowsIn(code: readonly Line[]): ShownResult[] {
  return code.flatMap((source) => {
    const { 0: mark, index } = ARROW_COMMENT.exec(maskStrings(source.text)) ?? {};
    if (mark === undefined || index === undefined) return [];
    return readClaim([{ source, start: index + mark.length, end: source.text.length, mark }]) ?? [];
  });
}

/**
 * The result in the comment lines that follow a piece of code. A remark on the code's own line may come before it.
 * Without `takesListing`, the lines under a heading such as `Output:` are a result only if they are literals.
 */
export function readClaim(comments: readonly CommentLine[], takesListing = true): ShownResult | undefined {
  const listed = takesListing ? listing(comments) : undefined;
  if (listed) return listed;
  const arrow = comments.findIndex((comment) => ARROW.test(contentOf(comment)));
  const bare = arrow === 0 ? undefined : bareClaim(arrow > 0 ? comments.slice(0, arrow) : comments);
  const followsRemark = arrow === 1 && !standsAlone(comments[0] as CommentLine);
  const isFirst = comments.slice(0, Math.max(arrow, 0)).every((comment) => contentOf(comment).trim() === "");
  if (arrow < 0 || (bare && !followsRemark)) return bare;
  // An arrow deep in prose is part of the prose, unless a literal follows it.
  const claim = arrowClaim(comments.slice(arrow));
  return isFirst || followsRemark || (claim && isLiteral(claim.text)) ? claim : undefined;
}

function listing(comments: readonly CommentLine[]): ShownResult | undefined {
  const [head, ...rest] = comments.slice(Math.max(comments.findIndex(isFilled), 0));
  if (!head || !HEADING.test(contentOf(head)) || rest.some((line) => ARROW.test(contentOf(line)))) return undefined;
  // A sentence after a value in brackets is the author's.
  const end = rest.findIndex((line, row) => {
    const before = /^\s*\p{Lu}\p{Ll}* \p{L}/u.test(contentOf(line)) ? textOfParts(rest.slice(0, row)) : "";
    return /^\s*[[{]/.test(before) && isLiteral(before);
  });
  return claimOf(end < 0 ? rest : rest.slice(0, end), "arrow", head, " ");
}

function arrowClaim([head, ...rest]: readonly CommentLine[]): ShownResult | undefined {
  if (!head) return undefined;
  const whole = after(ARROW, head);
  const isPrinted = contentOf(head).startsWith(">");
  const first = isPrinted || !isFilled(after(LABEL, whole)) ? whole : after(LABEL, whole);
  const takesAll = !isFilled(first) || head.mark === "";
  const parts = [first];
  let open = isOpen(contentOf(first));
  for (const next of rest) {
    const content = contentOf(next);
    const isAligned = /^ {3,}\S/.test(content) && content.search(/\S/) >= whole.start - head.start;
    if (!takesAll && !open && !ARROW.test(content) && !isAligned) break;
    parts.push(after(ARROW, next));
    if (open || takesAll) open = isOpen(textOfParts(parts));
    if (takesAll && !open && isLiteral(textOfParts(parts)) && /^\s*[[{]/.test(textOfParts(parts))) break;
  }
  const claim = claimOf(parts, "arrow", head, isPrinted ? "> " : " => ");
  const lead = head.source.text.slice(whole.start, first.start) || undefined;
  return claim && !NO_VALUE.test(claim.text) ? { ...claim, lead } : undefined;
}

function bareClaim(comments: readonly CommentLine[]): ShownResult | undefined {
  const [head, ...rest] = comments.slice(comments.findIndex(isFilled));
  if (!head) return undefined;
  const parts = [after(LABEL, head)];
  let isList = standsAlone(head);
  for (const next of rest) {
    const last = parts.at(-1) as CommentLine;
    isList &&= !isFilled(last) || isLiteral(contentOf(last));
    const text = isList && isLiteral(contentOf(next)) ? "" : textOfParts(parts);
    if (text.trim() !== "" && !isOpen(text)) break;
    parts.push(next);
  }
  const whole = textOfParts(parts).trim();
  const isValue = isExplainedLiteral(whole) || whole.split("\n").every(isLiteral);
  // Backticks in a comment are more often Markdown's than a template's.
  const isClaim = (isValue && !whole.startsWith("`")) || (standsAlone(head) ? NAMES_ERROR : THROWS).test(whole);
  return isClaim ? claimOf(parts, "bare", head, " => ") : undefined;
}

function isExplainedLiteral(text: string): boolean {
  const { value, remark } = splitRemark(text);
  // "1 - open the lid" and "2." number the steps of an example.
  return isLiteral(value) && isSetOff(remark) && !/^\d+(?:\.$|,| [-–—])/.test(text);
}

/** `joint` stands between the comment's mark and each further line of a value. */
function claimOf(
  all: CommentLine[],
  form: ShownResult["form"],
  head: CommentLine,
  joint: string,
): ShownResult | undefined {
  const parts = all.slice(all.findIndex(isFilled), all.findLastIndex(isFilled) + 1);
  const [first, last] = [parts[0], parts.at(-1)];
  if (!first || !last) return undefined;
  const whole = textOfParts(parts).trim();
  const { value: text, remark } = splitRemark(whole);
  const indent = /^\s*/.exec(head.source.text)?.[0] ?? "";
  const place = {
    lines: parts.map(({ source }) => source),
    start: first.start + contentOf(first).search(/\S/),
    end: last.start + contentOf(last).trimEnd().length - remark.length,
    continuation: head.mark === "" ? indent : `${indent}${head.mark}${joint}`,
  };
  const statement = head.source.text
    .slice(0, head.start)
    .replace(/(?:\/[/*]|#|--|;|%)+$/, "")
    .trim();
  return { line: first.source.line, statement, text, remark: remark || undefined, form, place };
}

function contentOf({ source, start, end }: CommentLine): string {
  return source.text.slice(start, end);
}

function isFilled(comment: CommentLine): boolean {
  return contentOf(comment).trim() !== "";
}

function textOfParts(parts: readonly CommentLine[]): string {
  return parts.map(contentOf).join("\n");
}

function after(pattern: RegExp, comment: CommentLine): CommentLine {
  return { ...comment, start: comment.start + (pattern.exec(contentOf(comment))?.[0].length ?? 0) };
}

function standsAlone({ source, start }: CommentLine): boolean {
  return /^[\s/*#]*$/.test(source.text.slice(0, start));
}
