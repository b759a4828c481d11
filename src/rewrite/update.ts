import { decodeSource, encodeSource, LARGEST_DOCUMENT, readSource } from "../files/source.js";
import { writeAtomically } from "../files/write.js";
import { expectedLines, type Correction } from "../model/check.js";
import { originOf, type Block, type Line, type Source } from "../model/document.js";
import { InputError } from "../model/errors.js";
import { formatSize } from "../model/units.js";
import { Edits } from "./edits.js";
import { addOutputBlock, growFence, markSkipped } from "./fences.js";
import { correctResult, escapeHtml } from "./results.js";

export interface BlockChanges {
  /** The blocks to mark. */
  skipped: Block[];
  bodies: { block: Block; lines: string[] }[];
}

/** The file with these corrections. `original` is the file as it was read, and `source` the text that was parsed. */
export function corrected(source: Source, original: Source, corrections: Correction[], changes?: BlockChanges): Source {
  const edits = editsFor(source, corrections);
  for (const { block, lines } of changes?.bodies ?? []) replaceBody(edits, block, lines);
  for (const block of changes?.skipped ?? []) markSkipped(edits, block);
  const borrowed = edits.touchedLines.find(
    (line) => source.lines[line - 1] !== original.lines[originOf(source, line) - 1],
  );
  if (borrowed !== undefined) {
    throw new InputError("this expected output comes from an included file; correct it there", borrowed);
  }
  const updated = encodeSource(edits.apply(original));
  if (updated.length > LARGEST_DOCUMENT) {
    throw new InputError(`updating would take this file over the limit of ${formatSize(LARGEST_DOCUMENT)}; print less`);
  }
  return decodeSource(updated, original.path);
}

export function replaceFile(original: Source, updated: Source): void {
  if (!encodeSource(readSource(original.path)).equals(encodeSource(original))) {
    throw new InputError("this file changed during the run, so it was not updated; run again");
  }
  writeAtomically(original.path, encodeSource(updated));
}

function replaceBody(edits: Edits, block: Block, lines: string[]): void {
  const { body, fence, span } = block;
  if (fence.isReadOnly) throw new InputError("this block's lines hold HTML tags; correct it by hand", span.start);
  for (const { line } of body) edits.remove(line);
  edits.insertAfter(body.at(-1)?.line ?? span.start, fence.html ? lines.map(escapeHtml) : lines, fence.prefix);
  growFence(edits, block, lines);
}

function editsFor(source: Source, corrections: Correction[]): Edits {
  const edits = new Edits(source);
  const added = new Map<Block, string[]>();
  for (const correction of corrections) {
    const { target, lines = [] } = correction;
    const fresh = lines.filter((line) => typeof line === "string");
    const block = (target.kind === "output" && target.block.output) || target.block;
    if (target.kind === "append") addOutputBlock(edits, block, fresh);
    else if (target.kind === "result")
      added.set(block, (added.get(block) ?? []).concat(correctResult(edits, target, correction)));
    else {
      correct(edits, block, correction);
      added.set(block, (added.get(block) ?? []).concat(fresh));
    }
  }
  for (const [block, lines] of added) growFence(edits, block, lines);
  return edits;
}

function correct(edits: Edits, block: Block, { target, lines, status }: Correction): void {
  if (target.kind === "append" || target.kind === "result") return;
  const old = expectedLines(target);
  if (target.kind === "output") return replaceLines(edits, old, lines ?? old, block.span.start, block.fence.prefix);
  if (target.kind === "expect") {
    const { start, end } = target.marker.span;
    if (start !== end && old[0]?.line !== start)
      return replaceLines(edits, old, lines ?? old, start, block.fence.prefix);
    // Text on the opening line has to move below it.
    edits.replace(start, edits.text(start).replace(/(<!--EXPECT).*/s, "$1"));
    if (end > start) edits.remove(start + 1, end);
    return edits.insertAfter(
      start,
      [...(lines ?? old).map((line) => (typeof line === "string" ? line : line.text)), "-->"],
      block.fence.prefix,
    );
  }

  const { code, status: shown } = target.command;
  const commandEnd = code.at(-1)?.line ?? block.span.start;
  const prefix =
    block.fence.prefix + (block.hiddenLines.includes(commandEnd) ? "@@" : "") + (block.prompt?.indent ?? "");
  if (lines) replaceLines(edits, old, block.fence.html ? lines.map(asHtml) : lines, commandEnd, prefix);
  if (status === undefined) return;
  if (shown) edits.remove(shown.line);
  if (status !== 0) edits.insertAfter(shown?.line ?? old.at(-1)?.line ?? commandEnd, [`[${status}]`], prefix);
}

function asHtml(line: Line | string): Line | string {
  return typeof line === "string" ? escapeHtml(line) : line;
}

/** Lines that stay are not touched, and neither are markers that stand between them. */
function replaceLines(edits: Edits, old: Line[], lines: (Line | string)[], start: number, prefix: string): void {
  const kept = new Set(lines);
  const lastShown = old.findLast(({ text }) => text.trim() !== "")?.line ?? 0;
  for (const line of old) if (!kept.has(line) && line.line <= lastShown) edits.remove(line.line);
  let after = start;
  for (const line of lines) {
    if (typeof line === "string") edits.insertAfter(after, [line], prefix);
    else after = line.line;
  }
}
