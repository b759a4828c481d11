// Finds the results in Python's comments. Python itself finds the statements, when the block runs.

import { textOf, type Line } from "../../model/document.js";
import type { ShownResult } from "../../model/results.js";
import { readClaim, type CommentLine } from "../comments.js";

const TOKEN = /"""(?:\\.|[^\\])*?"""|'''(?:\\.|[^\\])*?'''|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|#[^\n]*|\n|\w+|\S/gs;
const NOT_A_VALUE = /^\s*(?:import|from|return|pass|raise|assert|del|break|continue|global|yield)\b/;

interface Run {
  /** The row on which the code before the comments ends, counted from 0. */
  row: number;
  endsStatement: boolean;
  /** The logical line before the comments. */
  statement: string;
  lines: CommentLine[];
}

export function pythonResults(code: readonly Line[]): ShownResult[] {
  return runsOf(code).flatMap(({ row, endsStatement, statement, lines }): ShownResult | [] => {
    const claim = readClaim(lines);
    const [first] = lines;
    if (!claim || !first) return [];
    const isTrailing = first.source === code[row];
    const isAdjacent = isTrailing || first.source === code[row + 1];
    const takesBare = endsStatement && isAdjacent && !NOT_A_VALUE.test(code[row]?.text ?? "");
    if (claim.form === "bare" && !takesBare) return [];
    const subject = { kind: "row", row: row + 1, indent: isTrailing ? undefined : first.start - 1 } as const;
    return { ...claim, statement, subject: endsStatement ? subject : undefined };
  });
}

function runsOf(code: readonly Line[]): Run[] {
  const runs: Run[] = [];
  let [row, depth, codeRow, commentRow] = [0, 0, -1, -2];
  let lastToken = ":";
  let [statement, tokenEnd] = ["", -1];
  for (const { 0: token, index } of textOf(code).matchAll(TOKEN)) {
    const source = code[row] as Line;
    if (token === "\n") row++;
    else if (token.startsWith("#")) {
      const line = { source, start: source.text.length - token.length + 1, end: source.text.length, mark: "#" };
      if (commentRow === row - 1 && codeRow !== row) runs.at(-1)?.lines.push(line);
      else runs.push({ row: codeRow, endsStatement: depth === 0 && lastToken !== ":", statement, lines: [line] });
      commentRow = row;
    } else {
      if (depth === 0 && codeRow !== row && lastToken !== "\\") statement = token;
      else statement += index === tokenEnd ? token : ` ${token}`;
      tokenEnd = index + token.length;
      if ("([{".includes(token)) depth++;
      if (")]}".includes(token)) depth--;
      row += token.split("\n").length - 1;
      [codeRow, lastToken] = [row, token];
    }
  }
  return runs;
}
