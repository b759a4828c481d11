import type { Conventions, Fence, Line, Span, Unread } from "../../model/document.js";
import type { Node } from "./remark.js";

export interface FencedCode {
  span: Span;
  fence: Fence;
  info: string;
  body: Line[];
}

/** Text that was parsed, whose first line is line `firstLine` of the document. */
export interface Text {
  lines: readonly string[];
  firstLine: number;
  conventions?: Conventions;
}

export const FENCE_LINE = /^[\s>]*(`{3,}|~{3,})(.*)$/s;

export function lineAt({ lines, firstLine }: Text, line: number): string {
  return lines[line - firstLine] ?? "";
}

/** Reads a code node back against the source, which has what remark drops. Indented code gives nothing. */
export function readFence(node: Node, text: Text): FencedCode | undefined {
  if (node.type !== "code") return undefined;
  const opening = lineAt(text, node.start);
  const [, marker, info = ""] = /^(`{3,}|~{3,}|:{3,})(.*)$/s.exec(opening.slice(node.column)) ?? [];
  if (marker === undefined) return undefined;

  const values = node.value.split("\n");
  const linesAfterOpening = node.end - node.start;
  const [, closing = "", rest = ""] = /^[\s>]*(`{3,}|~{3,}|:{3,})(.*)$/s.exec(lineAt(text, node.end)) ?? [];
  const endsInFence = linesAfterOpening > 0 && closing.startsWith(marker) && rest.trim() === "";
  const closed = endsInFence && (node.value === "" || values.length < linesAfterOpening);
  const body = values.slice(0, linesAfterOpening - Number(closed)).map((value, index) => {
    const line = node.start + 1 + index;
    // The parser may have been shown a disguised line of the same length.
    const source = lineAt(text, line);
    return { text: source.endsWith(value.trimStart()) ? value : source.slice(-value.length), line };
  });
  const prefix = opening
    .slice(0, node.column)
    .replace(/[^>\t]/g, " ")
    .replace(/>$/, "> ");
  return { span: { start: node.start, end: node.end }, fence: { marker, prefix, closed }, info: info.trim(), body };
}

/** Fences that CommonMark, and so a reader, takes for text: in HTML, in indented code, or deep in a paragraph. */
export function unreadFences({ type, value, start }: Node): Unread[] {
  const isHtml = type === "html" && !/^\s*<(!--|pre\b)/.test(value);
  if (!(isHtml || type === "code" || type === "paragraph") || !/```|~~~/.test(value)) return [];
  const unread: Unread[] = [];
  let open: string | undefined;
  value.split("\n").forEach((text, row) => {
    const [, marker, info = ""] = /^[\s>]*(`{3,}(?!.*`)|~{3,}(?!.*~))(.*)$/s.exec(text) ?? [];
    if (!marker || (open && !marker.startsWith(open))) return;
    const language = /^[\w+#-]*/.exec(info.trim())?.[0].toLowerCase() ?? "";
    if (!open) unread.push({ line: start + row, language, cause: isHtml ? "html" : "indent" });
    open = open ? undefined : marker;
  });
  return unread;
}
