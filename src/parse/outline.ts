import type { Block, ExpectedList, Heading, Span, Unread } from "../model/document.js";
import type { Problem } from "../model/errors.js";
import { readDirective, type Directive } from "./attributes/directives.js";
import { readBlock, type CommentsAbove } from "./block.js";
import { isExpectedLabel, readBullets, readExpectedLabel } from "./bullets.js";
import { readComments, type Comment } from "./comments.js";
import { componentTest, repairComponent } from "./dialects/mdx.js";
import { repairMkdocs } from "./dialects/mkdocs.js";
import { repairColonFence } from "./dialects/myst.js";
import { heredocAtClose, repairHeredoc, repairInternalSection } from "./dialects/repairs.js";
import { readIndented, readPre, unfencedCode } from "./dialects/unfenced.js";
import type { Wrapper } from "./dialects/wrappers.js";
import { readFence, unreadFences, type FencedCode, type Text } from "./markdown/fences.js";
import type { Node } from "./markdown/remark.js";
import { parseTree, type Repair } from "./markdown/tree.js";

/** The things in a document that matter to mdrun, in order, whatever lists and quotes they stand in. */
export type Item = { wrapper?: Wrapper } & (
  | { kind: "heading"; heading: Heading }
  | { kind: "block"; block: Block; openHeredoc?: string }
  | { kind: "expected"; list: ExpectedList }
  | { kind: "directive"; span: Span; directive: Directive }
  | { kind: "region-start" | "region-end"; span: Span }
  /** A caption is the text of some HTML, such as a `<summary>`. */
  | { kind: "prose" | "caption"; text: string }
  | { kind: "unread"; unread: Unread }
  | { kind: "error" | "warning"; problem: Problem }
);

export interface OutlineOptions {
  fencesInHeredocs: boolean;
  isMdx: boolean;
}

interface Walk {
  text: Text;
  items: Item[];
  internalSections: Span[];
  /** By line. */
  wrappers: Map<number, Wrapper>;
  /** The frame that this text is the body of. */
  enclosing?: Block;
}

/** What a node's earlier siblings have left for it. */
interface Siblings extends CommentsAbove {
  block?: Block;
  expected?: ExpectedList;
}

const DEEPEST_FRAME = 8;

export function readOutline(text: Text, options: OutlineOptions, frames: Block[] = []): Item[] {
  const walk: Walk = { text, items: [], internalSections: [], wrappers: new Map(), enclosing: frames.at(-1) };
  walkSiblings(parseTree(text.lines, text.firstLine, repairsFor(walk, options), isExpectedLabel), walk);
  return walk.items.flatMap((item) => {
    if (item.kind !== "block" || !item.block.isFrame || frames.length >= DEEPEST_FRAME) return item;
    const { body, span, language } = item.block;
    const inner = { ...text, lines: body.map(({ text }) => text), firstLine: span.start + 1 };
    const wrapper = language === "admonish" ? item.wrapper : ({ ...span, placement: "directive" } as const);
    const items = readOutline(inner, { ...options, fencesInHeredocs: false }, [...frames, item.block]);
    const kept = items.filter(({ kind }) => wrapper || kind === "block" || kind === "unread");
    return [item, ...kept.map((one) => placed(one, one.wrapper ?? wrapper))];
  });
}

function repairsFor({ text, internalSections, wrappers }: Walk, options: OutlineOptions): Repair {
  const { firstLine } = text;
  const isInComponent = componentTest(text, options.isMdx);
  return (node, lines) => {
    const end = repairInternalSection(node, lines, firstLine);
    if (end !== undefined) return !!internalSections.push({ start: node.start, end });
    if (repairColonFence(node, lines, firstLine) || (options.fencesInHeredocs && repairHeredoc(node, lines, text)))
      return true;
    const wrapper =
      repairMkdocs(node, lines, firstLine) ??
      (isInComponent(node.start) ? repairComponent(node, lines, text) : undefined);
    if (!wrapper) return false;
    // A component's lines are repaired in several rounds, and stay one wrapper.
    const whole = (wrapper.placement === "component" && wrappers.get(wrapper.start)) || wrapper;
    for (let line = wrapper.start; line <= wrapper.end; line++) wrappers.set(line, whole);
    return true;
  };
}

function placed(item: Item, wrapper: Wrapper | undefined): Item {
  if (wrapper && item.kind === "block") {
    item.block.placement = wrapper.placement;
    item.block.embedded = true;
  }
  item.wrapper = wrapper;
  return item;
}

function add(walk: Walk, line: number, item: Item): void {
  walk.items.push(placed(item, walk.wrappers.get(line)));
}

/** A wrapper's quote is mdrun's own disguise, so what stands before it reaches what is inside. */
function walkSiblings(nodes: Node[], walk: Walk, inherited: Siblings = {}): void {
  let before = inherited;
  for (const node of nodes) {
    const code = node.type === "code" ? (readFence(node, walk.text) ?? readIndented(node, walk.text)) : undefined;
    before = code ? addBlock(code, before, walk) : addNode(node, before, walk);
  }
  dropComment(before, walk);
}

function addBlock(code: FencedCode, before: Siblings, walk: Walk): Siblings {
  const { internalSections, enclosing } = walk;
  const block = readBlock(code, before, walk.text.conventions);
  const { start } = block.span;
  if (code.fence.marker === "") block.placement = code.fence.html ? "pre" : "indented";
  block.embedded = !!enclosing || internalSections.some((section) => section.start < start && start < section.end);
  if (enclosing) {
    const { prefix, marker } = enclosing.fence;
    block.fence = { ...block.fence, prefix: prefix + block.fence.prefix, enclosing: marker };
  }
  if (block.isOutput && before.block) before.block.output = block;
  add(walk, start, { kind: "block", block, openHeredoc: heredocAtClose({ ...code, body: block.code }, walk.text) });
  return block.isOutput ? {} : { block };
}

function addNode(node: Node, before: Siblings, walk: Walk): Siblings {
  const { type, start, end, value } = node;
  const comments = type === "html" || type === "paragraph" ? readComments(node) : [];
  if (comments[0]?.isAlone) return addComment(comments[0], before, walk);
  const fences = unreadFences(node);
  for (const unread of fences.length > 0 ? fences : unfencedCode(node, walk.text))
    add(walk, start, { kind: "unread", unread });
  const sessions = readPre(node, walk.text);
  if (sessions.length > 0) return sessions.reduce((left, code) => addBlock(code, left, walk), before);
  const isDisguise = type === "blockquote" && walk.wrappers.get(start)?.placement === "component";
  if (!isDisguise) dropComment(before, walk);

  const expected = readExpectedLabel(node, before.block !== undefined);
  if (type === "heading")
    add(walk, start, {
      kind: "heading",
      heading: { depth: node.depth, text: value.replace(/\s+/g, " "), span: { start, end } },
    });
  if (type === "paragraph" && !expected?.isExact) addProse(node, walk);
  if (expected) add(walk, start, { kind: "expected", list: expected });
  if (type === "html") add(walk, start, { kind: "caption", text: value.replace(/<[^<>]*>/g, " ").trim() });
  if (type === "list" && before.expected)
    for (const bullet of readBullets(node, walk.text)) before.expected.bullets.push(bullet);
  walkSiblings(node.children, walk, isDisguise ? before : {});
  const keepsList = type === "list" || value.trimStart().startsWith("<!--");
  const after = { expected: expected ?? (keepsList ? before.expected : undefined) };
  return comments.reduce<Siblings>((left, comment) => addComment(comment, left, walk), after);
}

function addProse({ value, start: line }: Node, walk: Walk): void {
  add(walk, line, { kind: "prose", text: value });
  const message = "a no-break space keeps this from being a heading; type a plain space after the #";
  if (/^#{1,6}\u00a0/.test(value)) add(walk, line, { kind: "warning", problem: { message, line } });
}

function addComment(comment: Comment, before: Siblings, walk: Walk): Siblings {
  const { span, isAlone } = comment;
  const warn = (message: string) => add(walk, span.start, { kind: "warning", problem: { message, line: span.start } });
  if (comment.kind === "mdrun") {
    dropComment(before, walk);
    const text = comment.text.replaceAll("\n", " ");
    return {
      block: before.block,
      skipMark: before.skipMark,
      comment: { text, line: span.start, span: isAlone ? span : undefined },
    };
  }
  // An output block is its neighbour's only across mdrun's own comment.
  const after = { ...before, block: undefined };
  if (comment.kind === "skip") return { ...after, skipMark: comment.text };
  if (comment.kind === "other") return after;
  if (comment.kind === "mistake") warn(comment.message);
  else if (!isAlone) warn("this comment is part of the text around it, so it is ignored; put blank lines around it");
  else if (comment.kind === "runbook")
    add(walk, span.start, { kind: "directive", span, directive: readDirective(comment.text, span.start) });
  else if (comment.kind === "region-start" || comment.kind === "region-end")
    add(walk, span.start, { kind: comment.kind, span });
  return after;
}

function dropComment({ comment }: Siblings, walk: Walk): void {
  if (!comment) return;
  const message = "this mdrun comment has no code block under it; move it to just above the fence";
  const isError = comment.span !== undefined && !walk.wrappers.has(comment.line);
  add(walk, comment.line, { kind: isError ? "error" : "warning", problem: { message, line: comment.line } });
}
