import { configSchema } from "../../config/schema.js";
import type { Block, Document, Heading, Unread } from "../../model/document.js";
import type { Problem } from "../../model/errors.js";
import type { Entry } from "../../model/report.js";
import { frontMatterKeys, frontMatterValue } from "../../parse/front-matter.js";
import { ignoredScrutOptions, SCRUT_DOCUMENT_OPTIONS, scrutWarnings } from "../actions/scrut.js";
import type { Rule } from "../context.js";
import type { Decision } from "../decision.js";

/** What an author is likely to have meant for mdrun, and which does nothing. */
export function warningsOf(
  document: Document,
  rule: Rule,
  decisions: Map<Block, Decision>,
  entries: Entry[],
): Problem[] {
  const told = new Set([...decisions].filter(([, { isExpected }]) => isExpected).map(([{ span }]) => span.start));
  const running = [...decisions].filter(([, { state }]) => state === "run").map(([block]) => block);
  return [
    ...entries
      .filter(({ kind, state, line }) => state === "left" && kind !== "code" && kind !== "data" && !told.has(line))
      .map(unchecked),
    ...document.unread.filter(({ cause }) => cause === "html").map(fenceInHtml),
    ...[...decisions].flatMap(([{ span }, { isDeclined, skip }]) =>
      isDeclined ? { message: `this block does not run: ${skip}`, line: span.start } : [],
    ),
    ...document.blocks.flatMap(({ warnings }) => warnings),
    ...running.flatMap((block) => [...block.inBody.warnings, ...openHeredocWarning(block), ...scrutWarnings(block)]),
    ...(rule === "steps" ? document.nearSteps.map(nearStep) : []),
    ...misplacedKeys(document, running),
  ];
}

function unchecked({ kind, line, reason, remedy }: Entry): Problem {
  const what = { output: "this output is not checked", directive: "this marker does nothing" }[kind as string];
  return { message: `${what ?? "this checks nothing"}: ${reason}; it needs ${remedy}`, line };
}

function fenceInHtml({ line }: Unread): Problem {
  return { message: "this fence is part of the HTML above it and does not run; put a blank line before it", line };
}

function openHeredocWarning({ openHeredoc, span }: Block): Problem[] {
  if (openHeredoc === undefined) return [];
  const message = `the block ends inside a heredoc; add the line "${openHeredoc}", or use a longer fence if it holds one`;
  return [{ message, line: span.end }];
}

function nearStep({ span }: Heading): Problem {
  const message =
    'this heading starts no step, so what follows it is not a step of its own; write it as "## Step N: Title"';
  return { message, line: span.start };
}

function misplacedKeys(document: Document, running: Block[]): Problem[] {
  const isScruts = running.some(({ language }) => language === "scrut");
  return frontMatterKeys(document).flatMap(({ text: key, line }) => {
    if (isScruts && key === "defaults") return ignoredScrutOptions(frontMatterValue(document, key), line);
    if (isScruts && SCRUT_DOCUMENT_OPTIONS.includes(key)) return ignoredScrutOptions({ [key]: true }, line);
    if (key === "$schema" || !Object.hasOwn(configSchema.entries, key)) return [];
    return { message: `"${key}" is ignored at the top of the front matter; indent it under a line "mdrun:"`, line };
  });
}
