import type { Nodes, Root } from "mdast";
import remarkParse from "remark-parse";
import { unified } from "unified";
import { InputError } from "../model/errors.js";

/** What mdrun keeps of remark's block nodes. */
export interface Node {
  type: Nodes["type"];
  start: number;
  end: number;
  /** Where the node starts in its first line, from 0. */
  column: number;
  /** The source text of a paragraph, heading, code block or HTML block. */
  value: string;
  /** A heading's level. */
  depth: number;
  children: Node[];
}

/** May change `lines` at or after the node, and then returns true to have them read again. */
export type Mender = (node: Node, lines: string[]) => boolean;

const DEEPEST = 64;
const PIECE_LINES = 200;
const CONTAINER = String.raw`[ \t]*(?:>|(?:[-+*]|\d{1,9}[.)])[ \t])`;
const TOO_DEEP = new RegExp(`^(?:${CONTAINER}){${DEEPEST + 1}}`);
const TOO_DEEP_MESSAGE = `lists and quotes nest deeper than the limit of ${DEEPEST}; flatten them`;
const THEMATIC_BREAK = /^[-*_ \t]*$/;

// Text is wanted as it was typed, and inline parsing is a large part of remark's time.
const INLINE_CONSTRUCTS = [
  ...["attention", "autolink", "characterEscape", "characterReference", "codeText", "definition"],
  ...["hardBreakEscape", "htmlText", "labelEnd", "labelStartImage", "labelStartLink"],
];
const processor = unified()
  .use(remarkParse)
  .data("micromarkExtensions", [{ disable: { null: INLINE_CONSTRUCTS } }])
  .freeze();

/**
 * Parses in pieces, because remark's time grows faster than its input. A piece's last node may be cut short,
 * so the next piece starts over from it. A long list can therefore come back as several.
 */
export function parseTree(original: readonly string[], firstLine: number, mend: Mender): Node[] {
  const lines = original.map(flattenExcessNesting);
  const roots: Node[] = [];
  let [from, size] = [0, PIECE_LINES];
  while (from < lines.length) {
    const to = Math.min(from + size, lines.length);
    const tree = processor.parse(lines.slice(from, to).join("\n"));
    const nodes = tree.children.map((node) => convert(node, from + firstLine - 1, 0));
    let next = to < lines.length ? (dropUnfinished(nodes) ?? to + firstLine) - firstLine : to;
    const mended = nodes.findIndex((node) => visit(node, (inner) => mend(inner, lines)));
    if (mended >= 0) next = (nodes.splice(mended)[0]?.start ?? firstLine) - firstLine;
    for (const node of nodes) roots.push(node);
    if (next > from) size = PIECE_LINES;
    else if (mended < 0) size *= 4;
    from = next;
  }
  return roots;
}

/** For a short text whose links matter. */
export function parseWithLinks(text: string, path: string): Root {
  const row = text.split("\n").findIndex((line) => TOO_DEEP.test(line));
  if (row >= 0) throw new InputError(TOO_DEEP_MESSAGE, row + 1, path);
  return unified().use(remarkParse).parse(text);
}

function visit(node: Node, found: (node: Node) => boolean): boolean {
  return found(node) || node.children.some((child) => visit(child, found));
}

/** Removes the last node, or the last item of a list, and returns the line that it starts on. */
function dropUnfinished(nodes: Node[]): number | undefined {
  const last = nodes.at(-1);
  return (last?.type === "list" && last.children.length > 1 ? last.children : nodes).pop()?.start;
}

/** Spares remark thousands of containers on one line. The line keeps its length, as it may be code. */
function flattenExcessNesting(line: string): string {
  if (line.length <= DEEPEST) return line;
  const [kept] = TOO_DEEP.exec(line) ?? [];
  return kept === undefined || THEMATIC_BREAK.test(line) ? line : kept.padEnd(line.length, "x");
}

function convert(node: Nodes, offset: number, nesting: number): Node {
  const { start = { line: 1, column: 1 }, end = start } = node.position ?? {};
  const nests = node.type === "blockquote" || node.type === "listItem";
  if (nests && nesting >= DEEPEST) {
    throw new InputError(TOO_DEEP_MESSAGE, start.line + offset);
  }
  const isText = node.type === "paragraph" || node.type === "heading";
  const children: Nodes[] = "children" in node ? node.children : [];
  return {
    type: node.type,
    start: start.line + offset,
    end: end.line + offset,
    column: start.column - 1,
    value: isText ? children.map(rawText).join("") : "value" in node ? node.value : "",
    depth: node.type === "heading" ? node.depth : 0,
    children: isText ? [] : children.map((child) => convert(child, offset, nesting + Number(nests))),
  };
}

function rawText(node: Nodes): string {
  return "value" in node ? node.value : "\n";
}
