// Finds the inline code and the links of a document's prose.

import type { Document, Line } from "../../model/document.js";

const COMMENT = /<!--[^]*?(?:-->|$)/g;
/** A span is short and ends with its paragraph, so a stray backtick costs little. */
const CODE_SPAN = /(?<![`\\])(`{1,8})(?!`)((?:(?!\n[\s>]*\n)[^]){1,500}?)(?<!`)\1(?!`)/g;
const TARGET = String.raw`<([^<>\n]{1,500})>|((?:[^\s()]|\([^\s()]{0,200}\)){1,500})`;
const LINK = new RegExp(
  [
    String.raw`\]\(\s*(?:${TARGET})(?=\s*[)"'(])`,
    String.raw`^[ >]*\[(?!\^)[^\]\n]{1,200}\]:[ \t]+(?:${TARGET})(?=[ \t]*(?:$|["'(]))`,
    String.raw`\s(?:href|src)=["']([^"'\n]{1,500})["']`,
  ].join("|"),
  "gm",
);

export function readProse(document: Document): { code: Line[]; links: Line[] } {
  const blank = (text: string) => text.replace(/[^\n]/g, " ");
  const text = proseOf(document);
  // A comment may be shown in code, and code may be commented out.
  const comments = [...text.replace(CODE_SPAN, blank).matchAll(COMMENT)];
  const ends = [0, ...comments.map((one) => one.index + one[0].length)];
  const visible = ends.map((end, at) => text.slice(end, comments[at]?.index) + blank(comments[at]?.[0] ?? "")).join("");
  const links = found(visible.replace(CODE_SPAN, blank), LINK, (match) => match.slice(1).find(Boolean));
  return { code: found(visible, CODE_SPAN, (match) => match[2]?.replace(/\n[\s>]*/g, " ").trim()), links };
}

function proseOf({ source, blocks, frontMatterLines }: Document): string {
  const lines = [...source.lines].fill("", 0, frontMatterLines);
  for (const { span, isFrame } of blocks) {
    if (!isFrame) lines.fill("", span.start - 1, span.end);
    else for (const line of [span.start, span.end]) lines[line - 1] = "";
  }
  return lines.join("\n");
}

function found(text: string, pattern: RegExp, pick: (match: RegExpExecArray) => string | undefined): Line[] {
  let [line, counted] = [1, 0];
  return [...text.matchAll(pattern)].map((match) => {
    for (; counted <= match.index; counted++) if (text[counted] === "\n") line++;
    return { line, text: pick(match) ?? "" };
  });
}
