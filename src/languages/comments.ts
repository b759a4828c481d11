// Decides which comments show a result, and how far each result reaches.

import type { Line } from "../model/document.js";
import { isLiteral, isOpen, maskStrings, splitRemark } from "../model/literals.js";
import type { ShownResult } from "../model/results.js";

/** One line of a comment, from after its mark. */
export interface CommentLine {
  source: Line;
  start: number;
  end: number;
  /** `//` or `#`; nothing inside a block comment. */
  mark: string;
}

const ARROW = /^\s*(?:=>|→|⇒|->(?=\s))\s*/;
/** The marks of comments in most languages. After a statement, `;` and `--` may be code. */
const ARROW_COMMENT = /(?:\/\/|#|(?<=^|\s)(?:--|;;?;?|%%?))(?=\s*(?:=>|→|⇒|->\s))/;
const LABEL = /^\s*(?:returns?|prints?|logs?|outputs?|result)(?::\s*|\s+)/i;
const THROWS = /^(?:(?:[Tt]hrows|[Rr]aises)(?: an error)?[.!]?$|(?:(?:[Tt]hrows|[Rr]aises):? )?\w*Error(?:$|: ))/;
const NO_VALUE = /^(?:\.\.\.|…)?$/;

/** A quick test that is true for every line on which a result may start. */
export const MAY_SHOW_RESULT =
  /(?:\/\/|#)\s*(?:=>|->|[→⇒"'`[({\d.+-]|b["']|true|false|null|undefined|NaN|Infinity|None|return|print|log|output|result|throws|raises|\w*error)|\/\*|(?:--|[;%])\s*(?:=>|->|[→⇒])/i;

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
 */
export function readClaim(comments: readonly CommentLine[]): ShownResult | undefined {
  const arrow = comments.findIndex((comment) => ARROW.test(contentOf(comment)));
  const bare = arrow === 0 ? undefined : bareClaim(arrow > 0 ? comments.slice(0, arrow) : comments);
  const followsRemark = arrow === 1 && !standsAlone(comments[0] as CommentLine);
  const isFirst = comments.slice(0, Math.max(arrow, 0)).every((comment) => contentOf(comment).trim() === "");
  if (arrow < 0 || (bare && !followsRemark)) return bare;
  // An arrow deep in prose is part of the prose, unless a literal follows it.
  const claim = arrowClaim(comments.slice(arrow));
  return isFirst || followsRemark || (claim && isLiteral(claim.text)) ? claim : undefined;
}

function arrowClaim([head, ...rest]: readonly CommentLine[]): ShownResult | undefined {
  if (!head) return undefined;
  const first = after(ARROW, head);
  const takesAll = contentOf(first).trim() === "" || head.mark === "";
  const parts = [first];
  let open = isOpen(contentOf(first));
  for (const next of rest) {
    const content = contentOf(next);
    const isAligned = /^ {3,}\S/.test(content) && content.search(/\S/) >= first.start - head.start;
    if (!takesAll && !open && !ARROW.test(content) && !isAligned) break;
    parts.push(after(ARROW, next));
    if (open || takesAll) open = isOpen(textOfParts(parts));
    if (takesAll && !open && isLiteral(textOfParts(parts)) && /^\s*[[{]/.test(textOfParts(parts))) break;
  }
  const claim = claimOf(parts, "arrow", head);
  return claim && !NO_VALUE.test(claim.text) ? claim : undefined;
}

function bareClaim(comments: readonly CommentLine[]): ShownResult | undefined {
  const [head, ...rest] = comments.slice(comments.findIndex((comment) => contentOf(comment).trim() !== ""));
  if (!head) return undefined;
  const parts = [after(LABEL, head)];
  for (const next of rest) {
    const text = textOfParts(parts);
    const isListed = standsAlone(head) && isLiteral(text) && isLiteral(contentOf(next));
    if (text.trim() !== "" && !isOpen(text) && !isListed) break;
    parts.push(next);
  }
  const whole = textOfParts(parts).trim();
  const isValue = isLiteral(whole.replace(/;$|\s+(?:\/\/|#) [^"'`]*$/, "")) || whole.split("\n").every(isLiteral);
  // Backticks in a comment are more often Markdown's than a template's.
  const isClaim = (isValue && !whole.startsWith("`")) || (!standsAlone(head) && THROWS.test(whole));
  return isClaim ? claimOf(parts, "bare", head) : undefined;
}

function claimOf(all: CommentLine[], form: ShownResult["form"], head: CommentLine): ShownResult | undefined {
  const isFilled = (part: CommentLine) => contentOf(part).trim() !== "";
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
    continuation: head.mark === "" ? indent : `${indent}${head.mark} => `,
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

function textOfParts(parts: readonly CommentLine[]): string {
  return parts.map(contentOf).join("\n");
}

function after(pattern: RegExp, comment: CommentLine): CommentLine {
  return { ...comment, start: comment.start + (pattern.exec(contentOf(comment))?.[0].length ?? 0) };
}

function standsAlone({ source, start }: CommentLine): boolean {
  return /^[\s/*#]*$/.test(source.text.slice(0, start));
}
