import type { Check } from "../model/check.js";
import { textOf, type Block, type Line, type TranscriptCommand } from "../model/document.js";
import type { Command, Method } from "../model/plan.js";
import { asWritten, type ShownResult } from "../model/results.js";
import { shorten } from "../model/text.js";
import { MAY_SHOW_RESULT } from "../parse/results/claims.js";
import { allowRedeclaring } from "../parse/results/redeclared.js";
import { readResults } from "../parse/results/results.js";
import { shellParts } from "../parse/results/shell.js";
import { nodeSession } from "../parse/session/repl-node.js";
import { resultOfInput } from "../parse/session/repl.js";

import { isMarked } from "./choose.js";

const SKIP_OPTION = /#\s*doctest:[^'"]*\+SKIP\b[^'"]*$/;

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
  if (method.kind !== "interpreter") return undefined;
  if (!block.session) {
    const script = method.language === "python" || isMarked(block) ? code : allowRedeclaring(method.language, code);
    return [command(script, readResults(method.language, script))];
  }

  const own = new Set(block.code);
  const borrowed = code.filter((line) => !own.has(line));
  const { language, commands } = block.session;
  const session = language === "js" ? nodeSession(commands) : pythonSession(commands);
  return [...(borrowed.length > 0 ? [command(borrowed, [])] : []), command(session.code, session.results)];
}

function pythonSession(all: TranscriptCommand[]): { code: Line[]; results: ShownResult[] } {
  const inputs = all.filter(({ code }) => !code.some(({ text }) => SKIP_OPTION.test(text)));
  return {
    code: inputs.flatMap(({ code }) => code),
    results: inputs.map((input) => resultOfInput(input, "doctest", { kind: "input", code: input.code })),
  };
}

function checkOf(result: ShownResult, block: Block): Check {
  const { subject, line } = result;
  const pattern = subject?.kind === "input" ? `>>> ${textOf(subject.code)}` : `=> ${asWritten(result)}`;
  return { kind: "result", block, result, line, pattern: shorten(pattern.replace(/\s*\n\s*/g, " "), 200) };
}
