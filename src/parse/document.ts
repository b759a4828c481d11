// Reads the text of a document into its blocks, headings and sections. It decides nothing about what runs.

import {
  hasRunbookName,
  type Block,
  type Conventions,
  type Document,
  type Heading,
  type Source,
  type Timing,
} from "../model/document.js";
import { orProblem, toProblem } from "../model/errors.js";
import type { Wrapper } from "./dialects/wrappers.js";
import { frontMatterLength, readFrontMatter } from "./front-matter.js";
import { readOutline, type Item } from "./outline.js";
import { readNumberedSteps, readRegions } from "./sections.js";

/** Never throws on bad input: what is wrong stands in `errors`, and in the `problems` of blocks and sections. */
export function parseDocument(source: Source, conventions?: Conventions): Document {
  try {
    const skipped = frontMatterLength(source.lines);
    const text = { lines: source.lines.slice(skipped), firstLine: skipped + 1, conventions };
    const isMdx = /\.mdx$/i.test(source.path);
    const items = readOutline(text, { fencesInHeredocs: false, isMdx });
    let document = assemble(source, items);
    const mayBeMdproofs = document.numbered.length > 0 || document.regions.length > 0;
    if (mayBeMdproofs && items.some((item) => item.kind === "block" && item.openHeredoc !== undefined)) {
      const repaired = assemble(source, readOutline(text, { fencesInHeredocs: true, isMdx }));
      if (repaired.isRunbook || repaired.regions.length > 0) document = repaired;
    }
    return { ...document, frontMatter: readFrontMatter(source.lines), frontMatterLines: skipped };
  } catch (error) {
    return { ...assemble(source, []), errors: [toProblem(error)] };
  }
}

/** A document that has nothing but its front matter. Where that cannot be read, `parseDocument` says why. */
export function parseFrontMatter(source: Source): Document {
  return { ...assemble(source, []), frontMatter: orProblem([], () => readFrontMatter(source.lines)) };
}

function assemble(source: Source, items: Item[]): Document {
  const { steps, looksLikeRunbook, nearSteps } = readNumberedSteps(items);
  const document: Document = {
    source,
    frontMatterLines: 0,
    blocks: [],
    numbered: steps,
    isRunbook: steps.length > 0 && (looksLikeRunbook || hasRunbookName(source.path)),
    nearSteps,
    regions: [],
    expectations: [],
    unread: [],
    directives: [],
    looseProblems: [],
    errors: [],
    warnings: [],
  };
  if (source.encoding === "windows-1252") {
    document.warnings.push({ message: "this file is not valid UTF-8 and was read as Windows-1252; save it as UTF-8" });
  }
  document.regions = readRegions(items, document.errors);
  collectBlocks(items, document);
  return document;
}

/** Gives each block the heading, words and directives before it, and the bullets after it. */
function collectBlocks(items: Item[], document: Document): void {
  let heading: Heading | undefined;
  let leadIn: string | undefined;
  /** In each wrapper, and outside any: the last code block, and the directives since. */
  const scopes = new Map<Wrapper | undefined, { previous?: Block; timing: Timing }>();
  for (const item of items) {
    const scope = scopes.get(item.wrapper) ?? { timing: {} };
    scopes.set(item.wrapper, scope);
    if ("span" in item) document.directives.push(item.span);
    if (item.kind === "error" || item.kind === "warning") document[`${item.kind}s`].push(item.problem);
    else if (item.kind === "unread") document.unread.push(item.unread);
    else if (item.kind === "prose" || item.kind === "caption") leadIn = item.text || leadIn;
    else if (item.kind === "heading") {
      leadIn = item.heading.text;
      if (item.wrapper) continue;
      heading = item.heading;
      scopes.clear();
    } else if (item.kind === "directive") {
      Object.assign(scope.timing, item.directive.timing);
      document[item.wrapper ? "warnings" : "looseProblems"].push(...item.directive.problems);
      document.warnings.push(...item.directive.warnings);
    } else if (item.kind === "expected") {
      const { list } = item;
      document.expectations.push(Object.assign(list, { block: scope.previous }));
      if (list.isExact) leadIn = "Expected:";
      if (list.isExact && scope.previous) scope.previous.bullets = scope.previous.bullets.concat(list.bullets);
    } else if (item.kind === "block") {
      const { block, openHeredoc } = item;
      document.blocks.push(Object.assign(block, { heading, timing: scope.timing, openHeredoc, leadIn }));
      leadIn = undefined;
      if (!block.isOutput && block.fence.marker !== "") scope.timing = {};
      // An indented transcript that does not run must not take a list from the block that does.
      if (!block.isOutput && (block.fence.marker !== "" || block.keys.own.length > 0 || !scope.previous))
        scope.previous = block;
    }
  }
}
