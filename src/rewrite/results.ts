import type { Correction } from "../model/check.js";
import type { Fence, Line } from "../model/document.js";
import { isLiteral, splitRemark } from "../model/literals.js";
import type { ResultCheck, ShownResult } from "../model/results.js";
import type { Edits } from "./edits.js";

/**
 * Gives the text of the lines that it added, for which the block's fence may have to grow.
 * The results of one line must be corrected from left to right.
 */
export function correctResult(edits: Edits, { result, block }: ResultCheck, { lines = [] }: Correction): string[] {
  const texts = lines.filter((line) => typeof line === "string");
  if (result.place.after === undefined) correctComment(edits, result, texts);
  else correctSession(edits, block.fence, result.place.lines, result.place.after, texts);
  return texts;
}

export function escapeHtml(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function correctComment(edits: Edits, { place, form, lead = "", remark = "" }: ShownResult, texts: string[]): void {
  const [first, last] = [place.lines[0], place.lines.at(-1)];
  if (!first || !last) return;
  const [head = "", ...rest] = texts;
  // Columns count from the line's end, as a list's marker or an earlier correction may stand before them.
  const columnIn = (line: Line, column: number) => edits.text(line.line).length - (line.text.length - column);
  // Without an arrow only a literal is a result, so anything else would no longer be checked.
  const needsArrow = form === "bare" && (rest.length > 0 || !isLiteral(head));
  const written = texts.join("\n");
  const start = place.start - (written.startsWith(lead) ? lead.length : 0);
  const before = edits.text(first.line).slice(0, columnIn(first, start)) + (needsArrow ? "=> " : "");
  const bringsWords = written.endsWith(remark) || splitRemark(written).remark !== "";
  const tail = edits.text(last.line).slice(columnIn(last, place.end + (bringsWords ? remark.length : 0)));

  const lines = [before + head, ...rest.map((text) => place.continuation + text)];
  lines.push(`${lines.pop()}${tail}`);
  edits.replace(first.line, lines[0] ?? "");
  for (const { line } of place.lines.slice(1)) edits.remove(line);
  edits.insertAfter(first.line, lines.slice(1), prefixOf(edits, first));
}

function correctSession(edits: Edits, { html }: Fence, old: Line[], inputEnd: number, texts: string[]): void {
  const input = edits.source.lines[inputEnd - 1] ?? "";
  // A quote's `>` comes before the prompt, and Node's prompt is the last of them.
  const [, prefix = ""] =
    /^([\s>]*?(?:@@)?)(?:>>>|&gt;|\.{3,}|\||>(?! *>))(?:\s|&|$)/.exec(input) ?? /^(\s*)/.exec(input) ?? [];
  const [first] = old;
  for (const { line } of old) edits.remove(line);
  if (html) edits.insertAfter(inputEnd, texts.map(escapeHtml), prefix);
  else edits.insertAfter(inputEnd, texts, first ? prefixOf(edits, first) : prefix);
}

/** What keeps a line in its list or quote. */
function prefixOf({ source }: Edits, { line, text }: Line): string {
  const whole = source.lines[line - 1] ?? "";
  return whole.slice(0, Math.max(whole.length - text.length, 0));
}
