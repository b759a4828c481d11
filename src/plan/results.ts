import { MAY_SHOW_RESULT } from "../languages/comments.js";
import { languageOf } from "../languages/table.js";
import type { Check } from "../model/check.js";
import { textOf, type Block, type Line } from "../model/document.js";
import type { Command, Method } from "../model/plan.js";
import { asWritten, type ShownResult } from "../model/results.js";
import { shorten } from "../model/text.js";
import { readResults } from "../parse/results/results.js";
import { shellParts } from "../parse/results/shell.js";
import { isMarked } from "./choose.js";

/** The commands of a session, or of a block that shows results in comments, with a check for each result. */
export function commandsWithResults(block: Block, code: Line[], method: Method): Command[] | undefined {
  // Code that `use` or `include-file` brought in shows nothing here.
  const isOwn = ({ line, place }: ShownResult) =>
    line >= block.span.start && line <= block.span.end && !place.lines[0]?.from;
  const command = (lines: Line[], results: ShownResult[]): Command => ({
    code: lines,
    checks: results.filter(isOwn).map((result) => checkOf(result, block)),
  });
  if (method.kind === "shell") {
    const parts = code.some(({ text }) => MAY_SHOW_RESULT.test(text)) ? shellParts(code) : [];
    if (!parts.some(({ results }) => results.length > 0)) return undefined;
    return parts.map((part) => command(part.code, part.results));
  }
  const language = languageOf(block);
  if (!language || !observesResults(block, method)) return undefined;
  const session = block.session && language.session?.script(block.session.commands);
  if (!session) {
    const script = isMarked(block) ? code : (language.examples?.adapt?.(code) ?? code);
    return [command(script, readResults(language.name, script))];
  }

  const own = new Set(block.code);
  const borrowed = code.filter((line) => !own.has(line));
  return [...(borrowed.length > 0 ? [command(borrowed, [])] : []), command(session.code, session.results)];
}

/** Whether code that runs in this way can have the results in its comments compared. */
export function observesResults(block: Block, method: Method): boolean {
  if (method.kind === "joined") return "language" in method.unit.program && !!languageOf(block)?.results;
  return method.kind === "shell" || method.kind === "interpreter";
}

function checkOf(result: ShownResult, block: Block): Check {
  const { subject, line } = result;
  const pattern = subject?.kind === "input" ? `>>> ${textOf(subject.code)}` : `=> ${asWritten(result)}`;
  return { kind: "result", block, result, line, pattern: shorten(pattern.replace(/\s*\n\s*/g, " "), 200) };
}
