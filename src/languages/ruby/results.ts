// Finds the comments that may show a result. When the block runs, Ruby's parser says which of them are comments at
// all, and what statement each is about.

import type { Line } from "../../model/document.js";
import { isLiteral, maskStrings, splitRemark } from "../../model/literals.js";
import type { ShownResult } from "../../model/results.js";
import { readClaim, type CommentLine } from "../comments.js";

/** After code an arrow comes first, as an earlier `#` may be in a regular expression. */
const COMMENT = [/(?<=^\s*)#/, /#(?= ?=>)/, /(?<=\s)#(?![{@$])/];
/** Values that other languages do not have, before the author's words about them. */
const OWN_VALUE = /^(?:nil|:\w+[?!]?|#<.*>)(?=[\s,;.])/s;
const OWN_SCALAR = /\bnil\b|(?<![\w:]):\w+[?!]?/g;
const RAISES = /^(?:raises (?:an? )?[A-Z][\w:]*|[A-Z][\w:]* is raised)$/;

interface Run {
  /** The last row of code before or beside the comments, counted from 0. */
  row: number;
  statement: string;
  lines: CommentLine[];
}

export function rubyResults(code: readonly Line[]): ShownResult[] {
  return runsOf(code).flatMap(({ row, statement, lines }): ShownResult | [] => {
    const claim = readClaim(lines) ?? ownBareClaim(lines[0] as CommentLine);
    // Under a statement, a comment without an arrow is as likely to be about the next one.
    if (!claim || (claim.form === "bare" && claim.place.lines[0] !== code[row])) return [];
    return { ...withRemark(claim), statement, subject: row < 0 ? undefined : { kind: "row", row: row + 1 } };
  });
}

function runsOf(code: readonly Line[]): Run[] {
  const runs: Run[] = [];
  let [codeRow, commentRow, statement] = [-1, -2, ""];
  for (const [row, source] of code.entries()) {
    const { text } = source;
    const masked = maskStrings(text);
    const column = COMMENT.map((mark) => masked.search(mark)).find((index) => index >= 0);
    const before = text.slice(0, column).trim();
    if (before) [codeRow, statement] = [row, before];
    if (column === undefined) continue;
    const line = { source, start: column + 1, end: text.length, mark: "#" };
    if (commentRow === row - 1 && !before) runs.at(-1)?.lines.push(line);
    else runs.push({ row: codeRow, statement, lines: [line] });
    commentRow = row;
  }
  return runs;
}

/** A comment that is only a value or an error, in a spelling that other languages do not have. */
function ownBareClaim({ source, start, end }: CommentLine): ShownResult | undefined {
  const content = source.text.slice(start, end);
  const text = content.trim();
  if (!RAISES.test(text) && !isLiteral(maskStrings(text).replace(OWN_SCALAR, "0").replaceAll("=>", ":")))
    return undefined;
  const from = start + content.indexOf(text);
  const continuation = `${/^\s*/.exec(source.text)?.[0] ?? ""}# => `;
  const place = { lines: [source], start: from, end: from + text.length, continuation };
  return { line: source.line, statement: "", text, form: "bare", place };
}

function withRemark(claim: ShownResult): ShownResult {
  const { text, place } = claim;
  const [value] = OWN_VALUE.exec(text) ?? [];
  const remark = value && splitRemark(`null${text.slice(value.length)}`).remark;
  return remark ? { ...claim, text: value, remark, place: { ...place, end: place.end - remark.length } } : claim;
}
