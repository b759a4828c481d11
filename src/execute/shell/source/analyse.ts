// Finds in a step's code what bash will not report by itself. The parser is slow to load, so plain code is not parsed.

import { textOf, type Line } from "../../../model/document.js";
import type { Analysis, AnalysisContext } from "./analysis.js";
import { MAY_OPEN_SHELL } from "./new-shell.js";

// Quick tests with no false negatives. A match may be in quoted text, which the parser then sorts out.
const MAY_NEED_PARSER = /\b(?:exec|set|return)\b|>\(|\b(?:export|local|declare|typeset|readonly)\b.*(?:\$\(|`)/s;
const MAY_PASS_OVER = /&&|!\s/;
const MAY_GO_UNCHECKED = /\[\[|\(\(/;

/** Whether `analyse` will ask `isOldBash`, which is known only once the shell has answered. */
export function dependsOnVersion(text: string): boolean {
  return hasSeveralCommands(text) && MAY_GO_UNCHECKED.test(text);
}

export async function analyse(code: readonly Line[], context: AnalysisContext): Promise<Analysis> {
  const text = textOf(code);
  const mayPassOver =
    context.watchesFailures &&
    hasSeveralCommands(text) &&
    (MAY_PASS_OVER.test(text) || (context.isOldBash && MAY_GO_UNCHECKED.test(text)));
  const mayOpenShell = (context.hasMoreCommands || hasSeveralCommands(text)) && MAY_OPEN_SHELL.test(text);
  if (
    !mayPassOver &&
    !mayOpenShell &&
    !MAY_NEED_PARSER.test(text) &&
    !context.secrets.some((name) => text.includes(name))
  )
    return { code };
  return (await import("./instrument.js")).instrument(code, context);
}

function hasSeveralCommands(text: string): boolean {
  return /[;\n]/.test(text);
}

/** False only if the code cannot set a trap or keep a descriptor, by itself or through code that it reads. */
export function mayTrapOrRedirect(text: string): boolean {
  return /\b(?:trap|exec|source|eval)\b|(?<![^\s;&|({])\.\s/.test(text);
}
