import type { Nodes, Root } from "mdast";
import remarkParse from "remark-parse";
import { unified } from "unified";
import { InputError } from "../model/errors.js";
import { endOfProse } from "./prose.js";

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
const LEAVES = new Set(["paragraph", "code", "html"]);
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
 * `mayMatter` says of a node that the plain prose after it must be parsed too.
 */
export function parseTree(
  original: readonly string[],
  firstLine: number,
  mend: Mender,
  mayMatter: (node: Node) => boolean,
): Node[] {
  const lines = original.map(flattenExcessNesting);
  const roots: Node[] = [];
  let [from, size, skipsProse] = [0, PIECE_LINES, true];
  while (from < lines.length) {
    const resume = skipsProse ? endOfProse(lines, from) : from;
    if (resume > from) roots.push(emptyParagraph(from + firstLine));
    from = resume;
    const to = Math.min(from + size, lines.length);
    let nodes = parseLines(lines.slice(from, to), from + firstLine);
    let next = to;
    const [first] = nodes;
    if (to < lines.length && first?.start === from + firstLine && nodes.length === 1 && LEAVES.has(first.type)) {
      nodes = [readLongLeaf(first, lines, firstLine)];
      next = first.end - firstLine + 1;
    } else if (to < lines.length) next = (dropUnfinished(nodes) ?? to + firstLine) - firstLine;
    const mended = nodes.findIndex((node) => visit(node, (inner) => mend(inner, lines)));
    if (mended >= 0) next = (nodes.splice(mended)[0]?.start ?? firstLine) - firstLine;
    for (const node of nodes) {
      roots.push(node);
      if (node.type !== "list" && node.type !== "html") skipsProse = !mayMatter(node);
    }
    if (next > from) size = PIECE_LINES;
    else if (mended < 0) size *= 4;
    from = next;
  }
  return roots;
}

function parseLines(lines: string[], firstLine: number): Node[] {
  return processor.parse(lines.join("\n")).children.map((node) => convert(node, firstLine - 1, 0));
}

/** Finds the end of a node that outgrows its piece. Its first line alone puts remark in the state to read on from. */
function readLongLeaf(leaf: Node, lines: string[], firstLine: number): Node {
  const opening = lines[leaf.start - firstLine] ?? "";
  const isFenced = leaf.type === "code" && /^ {0,3}[`~]/.test(opening);
  const values = isFenced ? [] : [opening];
  for (let row = leaf.start - firstLine + 1; row < lines.length; row += PIECE_LINES) {
    const piece = lines.slice(row, row + PIECE_LINES);
    // A last line of text shows whether the node was still open, also after blank lines.
    const probe = row + piece.length < lines.length ? ["x"] : [];
    const [part = leaf] = parseLines([opening, ...piece, ...probe], row + firstLine - 1);
    const isOpen = part.end === row + firstLine + piece.length;
    const own = part.value.split("\n").slice(isFenced ? 0 : 1, isOpen ? -1 : undefined);
    if (part.value !== "" || part.end > row + firstLine) values.push(...own);
    Object.assign(leaf, { type: part.type, depth: part.depth, end: part.end });
    if (!isOpen) break;
  }
  leaf.value = values.join("\n");
  return leaf;
}

function emptyParagraph(line: number): Node {
  return { type: "paragraph", start: line, end: line, column: 0, value: "", depth: 0, children: [] };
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
