import { FENCE_LINE, type Text } from "../markdown/fences.js";
import type { Node } from "../markdown/remark.js";
import { promptOf } from "../session/prompts.js";
import { continuationOf, quoteIndent, type Wrapper } from "./wrappers.js";

const TAG = /^[\s>]*<(\/?)([A-Z][\w.]*)(?=[\s>]|$)/;

/** Tells whether a line stands in a JSX component. In an .mdx file all do, as MDX has no indented code anywhere. */
export function componentTest({ lines, firstLine }: Text, isMdx: boolean): (line: number) => boolean {
  if (isMdx) return () => true;
  const inside = new Set<number>();
  if (!lines.some((line) => line.includes("</") && TAG.test(line))) return () => false;
  const open: { name: string; row: number }[] = [];
  let fence: string | undefined;
  lines.forEach((line, row) => {
    const marker = FENCE_LINE.exec(line)?.[1];
    if (marker && (!fence || marker.startsWith(fence))) fence = fence ? undefined : marker;
    const [, closes, name] = (fence ? null : TAG.exec(line)) ?? [];
    if (name && !closes) open.push({ name, row });
    const opener = closes ? open.findLastIndex((one) => one.name === name) : -1;
    if (opener >= 0) for (let at = open.splice(opener)[0]?.row ?? row; at <= row; at++) inside.add(at + firstLine);
  });
  return (line) => inside.has(line);
}

/** Has remark see a fence that is indented in a component, or follows its tag at once. */
export function repairComponent(node: Node, lines: string[], { firstLine, conventions }: Text): Wrapper | undefined {
  const { type, start, end, column, value } = node;
  const row = start - firstLine;
  const prefix = continuationOf((lines[row] ?? "").slice(0, column));
  const wrapper = { start, end, placement: "component" } as const;
  if (type === "code") {
    const isIndented = /^(?: {4}|\t)/.test((lines[row] ?? "").slice(column));
    const holdsBlock = value
      .split("\n")
      .some((line) => FENCE_LINE.test(line) || (/^ {4}/.test(line) && promptOf(line, conventions?.prompts)));
    const isSession = promptOf(value, conventions?.prompts) !== undefined && !value.startsWith("    ");
    return isIndented && holdsBlock && !isSession && quoteIndent(lines, row, end - firstLine, prefix)
      ? wrapper
      : undefined;
  }
  if ((type !== "html" && type !== "paragraph") || /^\s*<(!--|pre\b)/.test(value)) return undefined;
  const fenceRow = value.split("\n").findIndex((line) => /^\s*(```[^`]*|~~~.*)$/.test(line));
  if (fenceRow < 1) return undefined;
  // A blank line ends the HTML or the paragraph, and what is left of it is looked at again.
  const blanked = row + (type === "html" ? 0 : fenceRow - 1);
  lines[blanked] = blanked === row ? (lines[row] ?? "").slice(0, column) : prefix;
  return wrapper;
}
