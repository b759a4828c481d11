import { isShell } from "../../model/languages.js";
import { FENCE_LINE, readFence, type FencedCode, type Text } from "../markdown/fences.js";
import type { Node } from "../markdown/remark.js";
import { firstStatement, promptOf } from "../session/prompts.js";
import { openHeredoc } from "../shell/lines.js";

// mdproof and mdBook each have a syntax that departs from CommonMark. It is handled by disguising lines and letting remark read them again.

/** The delimiter of the heredoc that a shell block's closing fence stands in. */
export function heredocAtClose({ info, body, fence }: FencedCode, { conventions }: Text): string | undefined {
  const language = /^[^\s,{]*/.exec(info)?.[0].toLowerCase() ?? "";
  if (
    !fence.closed ||
    !(language === "" || isShell(language)) ||
    promptOf(firstStatement(body)?.text ?? "", conventions?.prompts)
  )
    return undefined;
  return openHeredoc(body.map(({ text }) => text.replace(/^@@/, "")));
}

/** In mdproof's documents, a fence line inside a heredoc does not close the block. */
export function repairHeredoc(node: Node, lines: string[], text: Text): boolean {
  const code = readFence(node, text);
  const delimiter = code && heredocAtClose(code, text);
  if (delimiter === undefined) return false;
  const fenceRows: number[] = [];
  for (let row = node.end - text.firstLine; row < lines.length; row++) {
    const line = lines[row] ?? "";
    if (FENCE_LINE.test(line)) fenceRows.push(row);
    // A second heredoc of this name means that the first was never ended, and must not swallow the steps between.
    if (openHeredoc([line]) === delimiter) return false;
    if (line.replace(/^[\s>]*/, "") !== delimiter) continue;
    for (const fenceRow of fenceRows) lines[fenceRow] = (lines[fenceRow] ?? "").replace(/[`~]/, "x");
    return fenceRows.length > 0;
  }
  return false;
}

/** Opens a `<!--[internal] … [/internal]-->` comment, so that its blocks are seen. Returns its last line. */
export function repairInternalSection(node: Node, lines: string[], firstLine: number): number | undefined {
  if (node.type !== "html" || !/^\s*<!--\s*\[internal\]/.test(node.value)) return undefined;
  const start = node.start - firstLine;
  const closer = /\[\/internal\]\s*-->/;
  let end = start;
  while (end < lines.length && !closer.test(lines[end] ?? "")) end++;
  if (end === lines.length || end === start) return undefined;
  lines[start] = (lines[start] ?? "").replace(/<!--.*/s, "___");
  lines[end] = (lines[end] ?? "").replace(closer, "");
  return end + firstLine;
}
