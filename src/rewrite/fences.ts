import type { Block } from "../model/document.js";
import type { Edits } from "./edits.js";

/** A fence like `marker` that none of the lines would close. */
function fenceAround(lines: readonly string[], marker = "```"): string {
  const char = marker.charAt(0);
  const run = new RegExp(`^[\\s>]*(${char}+)`);
  return char.repeat(
    lines.reduce((length, line) => Math.max(length, (run.exec(line)?.[1]?.length ?? 0) + 1), marker.length),
  );
}

/** Lengthens a block's fences where its new lines would close them. */
export function growFence(edits: Edits, { span, fence }: Block, lines: readonly string[]): void {
  if (fence.marker === "") return;
  const grown = fenceAround(lines, fence.marker);
  if (grown === fence.marker) return;
  for (const line of fence.closed ? [span.start, span.end] : [span.start])
    edits.replace(line, edits.text(line).replace(/`{3,}|~{3,}/, grown));
}

export function addOutputBlock(edits: Edits, { span, fence }: Block, lines: readonly string[]): void {
  // Inside an admonish fence, one of the other character cannot close it.
  const marker = fenceAround(lines, fence.enclosing?.startsWith("`") ? "~~~" : "```");
  edits.insertAfter(
    span.end,
    [...(fence.closed ? [] : [fence.marker]), "", `${marker}output`, ...lines, marker],
    fence.prefix,
  );
}

/** In a comment, so that readers see no change. Where none can stand above the block, it goes on the fence. */
export function markSkipped(edits: Edits, { span, fence, comment }: Block): void {
  if (comment) return edits.replace(comment.start, edits.text(comment.start).replace(/mdrun:/i, "$& skip"));
  const opening = edits.text(span.start);
  const lead = opening.slice(0, opening.indexOf(fence.marker));
  const startsListItem = /[^\s>]/.test(lead);
  if (startsListItem) return edits.replace(span.start, `${opening.trimEnd()} skip`);
  const mark = /\.mdx$/i.test(edits.source.path) ? "{/* mdrun: skip */}" : "<!-- mdrun: skip -->";
  const isIndented = fence.marker === "" && !fence.html;
  const prefix = isIndented ? fence.prefix.replace(/(?: {4}|\t)$/, "") : fence.prefix;
  edits.insertBefore(span.start, fence.marker === "" ? [mark, ""] : [mark], prefix);
}
