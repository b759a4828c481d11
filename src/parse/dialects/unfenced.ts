import type { Line, Unread } from "../../model/document.js";
import { lineAt, type FencedCode, type Text } from "../markdown/fences.js";
import type { Node } from "../markdown/remark.js";
import { readDeclaredSession } from "../session/declared.js";
import { firstStatement, promptOf } from "../session/prompts.js";
import { rowAt } from "../shell/syntax.js";
import { continuationOf } from "./wrappers.js";

const ENTITIES: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'", nbsp: " ", dollar: "$" };
const PRE = /<pre\b[^<>]*>(.*?)(?:<\/pre>|$)/gis;
/** As GitHub and the highlighters name it, on the `<pre>` or on a `<code>` that opens it. */
const LANGUAGE = /^<pre\b(?:[^<>]*>\s*<code\b)??[^<>]*?\blang(?:uage-|-|=["']?)([\w+#-]+)/i;

/** An indented code block that holds a session. It has no language, so nothing else in one can be told from text. */
export function readIndented(node: Node, text: Text): FencedCode | undefined {
  const body = node.value.split("\n").map((value, row) => ({ text: value, line: node.start + row }));
  if (!isSession(body, text)) return undefined;
  const opening = lineAt(text, node.start);
  const lead = opening.slice(0, opening.length - (body[0]?.text.length ?? 0));
  const fence = { marker: "", prefix: continuationOf(lead), closed: true };
  return { span: { start: node.start, end: node.end }, fence, info: "", body };
}

/** The sessions in the `<pre>` elements of some HTML. */
export function readPre(node: Node, text: Text): FencedCode[] {
  return preElements(node).flatMap(({ span, body }) => {
    if (!isSession(body, text)) return [];
    // Rewriting a line that also holds a tag would remove the tag.
    const hasTags = body.some(({ line }) => /<(?:\/?[a-z]|!--)/i.test(lineAt(text, line)));
    const prefix = continuationOf(/^[\s>]*/.exec(lineAt(text, span.end))?.[0] ?? "");
    return { span, fence: { marker: "", prefix, closed: true, html: true, isReadOnly: hasTags }, info: "", body };
  });
}

/** Indented code and `<pre>` elements that hold no session. Nothing says whether they are code, output or a drawing. */
export function unfencedCode(node: Node, text: Text): Unread[] {
  if (node.type === "code") return [{ line: node.start, language: "", cause: "unfenced" }];
  return preElements(node)
    .filter(({ body }) => body.length > 0 && !isSession(body, text))
    .map(({ span, language }) => ({ line: span.start, language, cause: "pre" }));
}

function preElements({ type, value, start }: Node) {
  if (type !== "html") return [];
  const shown = value.replace(/<!--.*?(?:-->|$)/gs, (comment) => comment.replace(/[^\n]/g, ""));
  let [row, counted] = [0, 0];
  return [...shown.matchAll(PRE)].map(({ 0: whole, 1: inner = "", index }) => {
    const opened = index + whole.indexOf(">");
    row += rowAt(shown.slice(counted, opened), Infinity);
    counted = opened;
    const lines = inner.split("\n").map((html, at) => ({ text: plainText(html), line: start + row + at }));
    const isShown = ({ text }: Line) => text.trim() !== "";
    return {
      span: { start: start + row, end: start + row + lines.length - 1 },
      body: lines.slice(lines.findIndex(isShown), lines.findLastIndex(isShown) + 1),
      language: LANGUAGE.exec(whole)?.[1]?.toLowerCase() ?? "",
    };
  });
}

function isSession(body: Line[], { conventions }: Text): boolean {
  const first = firstStatement(body)?.text ?? "";
  if (readDeclaredSession(body, conventions?.sessions)) return true;
  return /^\s*>>>\s/.test(first) || (first.trim().length > 1 && promptOf(first, conventions?.prompts) !== undefined);
}

function plainText(html: string): string {
  return html
    .replace(/<\/?[a-z][^<>]*>/gi, "")
    .replace(/&(#x?)?(\w+);/g, (whole, number: string | undefined, name: string) => {
      if (!number) return Object.hasOwn(ENTITIES, name) ? (ENTITIES[name] ?? whole) : whole;
      const point = parseInt(name, number === "#x" ? 16 : 10);
      return point > 0 && point <= 0x10ffff ? String.fromCodePoint(point) : whole;
    });
}
