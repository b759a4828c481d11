// Reads the results that code shows in its comments.

import { arrowsIn, MAY_SHOW_RESULT } from "../../languages/comments.js";
import { canonicalLanguage, languageNamed } from "../../languages/table.js";
import type { Line } from "../../model/document.js";
import { isData, isShell } from "../../model/languages.js";
import type { ShownResult } from "../../model/results.js";
import { shellParts } from "./shell.js";

/** Planning asks for a block's results several times. */
const byFirstLine = new WeakMap<Line, { language: string; code: readonly Line[]; results: ShownResult[] }>();

/** Loads no parser for code without a comment that could be a result. */
export function readResults(language: string, code: readonly Line[]): ShownResult[] {
  const mayShow = languageNamed(language)?.mayShowResult ?? MAY_SHOW_RESULT;
  if (!code.some(({ text }) => mayShow.test(text))) return [];
  const known = byFirstLine.get(code[0] as Line);
  const isSame = known?.code.length === code.length && known.code.every((line, row) => line === code[row]);
  if (isSame && known.language === language) return known.results;
  const results = readAnew(canonicalLanguage(language), code);
  markNeighbours(results);
  byFirstLine.set(code[0] as Line, { language, code, results });
  return results;
}

/** Block comments let several results stand on one line. */
function markNeighbours(results: ShownResult[]): void {
  for (const [index, result] of results.entries()) {
    const before = results[index - 1];
    if (before?.line === result.line) result.nth = (before.nth ?? 0) + 1;
    if (before?.place.lines.at(-1)?.line === result.line) before.place.isCrowded = true;
  }
}

function readAnew(canonical: string, code: readonly Line[]): ShownResult[] {
  const own = languageNamed(canonical)?.results;
  if (own) return own(code);
  if (isShell(canonical) || canonical === "zsh") return shellParts(code).flatMap(({ results }) => results);
  return canonical === "" || isData(canonical) ? [] : arrowsIn(code);
}
