import type { Block, Source, Span } from "../model/document.js";
import type { Plan } from "../model/plan.js";
import { printable, withoutFinalNewline } from "../model/text.js";
import { Edits } from "./edits.js";
import { addOutputBlock, growFence } from "./fences.js";

export interface Rendering {
  plan: Plan;
  /** What each `exec` block printed, where the document was run. */
  outputs?: Map<Block, string>;
  /** Masks them, with the secrets of the whole run. */
  secrets?: { mask(text: string): string };
  include(reference: string): { lines: { text: string }[] };
}

/** The document as readers should see it. Whatever is not mdrun's keeps its bytes. */
export function render({ plan, outputs, secrets, include }: Rendering): Source {
  const { document } = plan;
  const edits = new Edits(document.source);
  const steps = new Set(plan.steps.flatMap(({ blocks, manual }) => (manual ? [] : blocks)));
  for (const span of document.directives) removeComment(edits, span);
  for (const block of document.blocks) {
    if (edits.isRemoved(block.span.end)) continue;
    if (block.comment) removeComment(edits, block.comment);
    if (block.fence.marker === "") continue;
    if (block.attributes.hide) {
      removeBlock(edits, block.span);
      if (block.output && !block.isOutputApart) removeBlock(edits, block.output.span);
      continue;
    }
    // A line of Ruby may start with @@ too, in a block that is nothing to mdrun.
    if (steps.has(block) || block.keys.own.length > 0 || block.markers.length > 0 || block.attributes.sameAs)
      strip(edits, block);
    const [shown, afterExec] = includedLines(block, include);
    edits.insertAfter(block.span.end - 1, shown, block.fence.prefix);
    growFence(edits, block, shown);
    const output = outputs?.get(block);
    if (output === undefined || block.output || block.transcript || block.attributes.skipOutput) continue;
    const lines = output === "" ? [] : printable(withoutFinalNewline(secrets?.mask(output) ?? output)).split("\n");
    addOutputBlock(edits, block, lines.concat(afterExec));
  }
  return edits.apply();
}

function strip(edits: Edits, { span, info, readersInfo, hiddenLines, markers }: Block): void {
  const opening = edits.text(span.start);
  if (readersInfo !== info) edits.replace(span.start, opening.slice(0, opening.lastIndexOf(info)) + readersInfo);
  for (const line of hiddenLines) edits.remove(line);
  for (const marker of markers) edits.remove(marker.span.start, marker.span.end);
}

/** As in termbook, a file that a comma tag includes after `exec` is shown with the output. */
function includedLines(
  { attributes: { tags }, commaTags }: Block,
  include: Rendering["include"],
): [string[], string[]] {
  const exec = commaTags ? tags.findIndex(({ kind }) => kind === "exec") : -1;
  const linesOf = (some: typeof tags) =>
    some.flatMap((tag) => (tag.kind === "include-file" ? include(tag.value).lines.map(({ text }) => text) : []));
  return exec < 0 ? [linesOf(tags), []] : [linesOf(tags.slice(0, exec)), linesOf(tags.slice(exec))];
}

function isBlank(edits: Edits, line: number): boolean {
  return /^[\s>]*$/.test(edits.text(line));
}

function removeComment(edits: Edits, span: Span): void {
  const opensFence = /^[\s>]*(```|~~~)/.test(edits.text(span.end + 1));
  removeBlock(edits, span, !opensFence);
}

/** Leaves the text around it as it reads now: a list item keeps its bullet, and two paragraphs stay two. */
function removeBlock(edits: Edits, { start, end }: Span, keepsApart = true): void {
  const [lead = ""] = /^[^`~<]*/.exec(edits.text(start)) ?? [];
  let before = start - 1;
  while (before > 0 && edits.isRemoved(before)) before--;
  const [blankBefore, blankAfter] = [isBlank(edits, before), isBlank(edits, end + 1)];
  edits.remove(start, end);
  const hasBullet = /[^\s>]/.test(lead);
  if (hasBullet || (keepsApart && !blankBefore && !blankAfter)) edits.replace(start, lead.trimEnd());
  // The blank after the last line stands for the final newline.
  if ((hasBullet || blankBefore) && blankAfter && end + 1 < edits.source.lines.length) edits.remove(end + 1);
}
