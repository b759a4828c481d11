// Cuts a shell block at the commands that show a result.

import type { ParsedScript } from "unbash";
import { readClaim, type CommentLine } from "../../languages/comments.js";
import { textOf, type Line } from "../../model/document.js";
import type { ShownResult } from "../../model/results.js";
import { descendants, errorsAmong, parseShell, rowAt } from "../shell/syntax.js";

export interface ShellPart {
  code: Line[];
  results: ShownResult[];
}

/** Top-level statements that share lines. */
interface Group {
  row: number;
  lastRow: number;
  /** Where the last of them ends, in its line. */
  column: number;
}

export function shellParts(code: readonly Line[]): ShellPart[] {
  const text = textOf(code);
  const script = parseShell(text);
  const groups = errorsAmong(descendants(script)).length > 0 ? [] : groupsOf(script, text);
  const parts: ShellPart[] = [];
  let taken = 0;
  for (const [index, group] of groups.entries()) {
    const end = groups[index + 1]?.row ?? code.length;
    // What a command lists under "Output:" is mostly a sample from another machine.
    const claim = readClaim(commentsAfter(code.slice(group.lastRow, end), group.column), false);
    const results = nestedArrows(group, code);
    const isClaim = claim && (claim.form === "arrow" || claim.place.lines[0] === code[group.lastRow]);
    if (isClaim) results.push({ ...claim, statement: commandOf(group, code), subject: { kind: "command" } });
    if (results.length === 0) continue;
    if (index > 0 && taken < group.row) parts.push({ code: code.slice(taken, group.row), results: [] });
    parts.push({ code: code.slice(group.row, end), results });
    taken = end;
  }
  return taken < code.length ? [...parts, { code: code.slice(taken), results: [] }] : parts;
}

function commandOf({ row, lastRow, column }: Group, code: readonly Line[]): string {
  const lines = code.slice(row, lastRow).map(({ text }) => text.replace(/\s#\s*(?:=>|→).*/, ""));
  return [...lines, code[lastRow]?.text.slice(0, column)].join("\n").trim();
}

/** Inside a loop or function, one command's output cannot be told from the next one's, so these have no subject. */
function nestedArrows({ row, lastRow }: Group, code: readonly Line[]): ShownResult[] {
  const lines = code.slice(row, lastRow);
  const whole = textOf(code.slice(row, lastRow + 1));
  if (!/#\s*(=>|→)/.test(textOf(lines)) || whole.includes("<<")) return [];
  const words = descendants(parseShell(whole)).filter(({ type }) => type === "Word");
  let offset = 0;
  return lines.flatMap((source) => {
    const start = source.text.search(/(?<=(?:^|\s)#)\s*(?:=>|→)/);
    const at = offset + start;
    offset += source.text.length + 1;
    if (start < 0 || words.some(({ pos, end }) => pos < at && at < end)) return [];
    return readClaim([{ source, start, end: source.text.length, mark: "#" }]) ?? [];
  });
}

function groupsOf(script: ParsedScript, text: string): Group[] {
  const groups: Group[] = [];
  let [offset, row] = [0, 0];
  const rowOf = (position: number) => {
    row += rowAt(text.slice(offset, position), Infinity);
    offset = position;
    return row;
  };
  for (const { pos, end } of script.commands) {
    const [first, lastRow] = [rowOf(pos), rowOf(end)];
    const shared = groups.at(-1)?.lastRow === first ? groups.pop() : undefined;
    groups.push({ row: shared?.row ?? first, lastRow, column: end - text.lastIndexOf("\n", end - 1) - 1 });
  }
  return groups;
}

/** `lines` run from a command's last line to the next command, so all that is no comment in them is a heredoc. */
function commentsAfter([last, ...below]: Line[], column: number): CommentLine[] {
  const comment = (source: Line, from: number): CommentLine[] => {
    const lead = /^[\s;&]*#/.exec(source.text.slice(from))?.[0];
    return lead ? [{ source, start: from + lead.length, end: source.text.length, mark: "#" }] : [];
  };
  const afterHeredoc = below.slice(below.findLastIndex(({ text }) => !/^\s*(#|$)/.test(text)) + 1);
  const blank = afterHeredoc.findIndex(({ text }) => text.trim() === "");
  const adjacent = blank < 0 ? afterHeredoc : afterHeredoc.slice(0, blank);
  return [...(last ? comment(last, column) : []), ...adjacent.flatMap((line) => comment(line, 0))];
}
