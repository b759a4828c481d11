// What the sessions of all languages have in common.

import { textOf, type TranscriptCommand } from "../model/document.js";
import type { ShownResult } from "../model/results.js";

/** A line of output, less the indent of its prompt. */
export function dedent(text: string, indent: number): string {
  return text.slice(Math.min(indent, Math.max(text.search(/\S/), 0)));
}

export function resultOfInput(
  { code, output }: TranscriptCommand,
  facts: Pick<ShownResult, "form" | "answer" | "subject">,
): ShownResult {
  const place = { lines: output, start: 0, end: 0, continuation: "", after: code.at(-1)?.line };
  return { line: (output[0] ?? code[0])?.line ?? 0, statement: textOf(code), text: textOf(output), place, ...facts };
}
