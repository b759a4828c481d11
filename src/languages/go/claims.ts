// Finds the results in Go's comments. Go's own parser finds their statements, when the block is built.

import type { Line } from "../../model/document.js";
import { splitRemark } from "../../model/literals.js";
import { asWritten, type ShownResult } from "../../model/results.js";
import { readClaim, type CommentLine } from "../comments.js";
import { commentGroups, type CommentGroup } from "./tokens.js";

const OUTPUT = /^\s*(unordered )?output:/i;
const LABEL = /^\s*(?:(?:prints?|outputs?|result|returns?):?\s+)?/i;
const SAYS_PRINTED = /^\s*(?:prints|outputs):\s+\S/i;
const NOT_A_VALUE = ["break", "const", "continue", "defer", "func", "go", "import", "package", "return", "type"];
/** Words that may as well tell what the statement does. */
const PROSE = /^\p{L}[\p{L}'’,-]*:? +\S*\p{L}{2}|^(?:TODO|FIXME|nolint|[.…]+$)/u;

export interface Claim {
  result: ShownResult;
  /** The row on which the code before it ends, counted from 0. */
  row: number;
  /** What it is about: all that was printed up to it, what a print statement printed, or a statement's value. */
  about: "output" | "unordered output" | "print" | "value";
  /** It stands on its statement's line. */
  isTrailing: boolean;
  mayBeProse?: boolean;
}

export function claimsIn(code: readonly Line[]): Claim[] {
  return commentGroups(code).flatMap((group) => {
    const isTrailing = group.lines[0]?.source === code[group.row];
    const found = outputIn(group, isTrailing) ?? resultIn(group, isTrailing, code);
    if (!found) return [];
    const { row, statement } = group;
    const hasSubject = statement !== undefined || (found.about.endsWith("output") && row >= 0);
    const subject = hasSubject ? ({ kind: "row", row: row + 1 } as const) : undefined;
    return { ...found, row, isTrailing, result: { ...found.result, statement: statement?.join(" ") ?? "", subject } };
  });
}

type Found = Pick<Claim, "result" | "about" | "mayBeProse">;

/** The comment of `go test`'s examples. A remark on the code's own line may come before it. */
function outputIn({ lines }: CommentGroup, isTrailing: boolean): Found | undefined {
  const filled = lines.filter(isFilled);
  const head = filled.slice(0, isTrailing ? 2 : 1).find((line) => OUTPUT.test(contentOf(line)));
  if (!head) return undefined;
  const first = after(OUTPUT, head);
  let rest = lines.slice(lines.indexOf(head) + 1);
  // Under a statement with its output beside it, a comment at the margin is about the next statement.
  if (isTrailing && head === lines[0] && isFilled(first))
    rest = rest.filter(({ start, mark }) => start >= head.start || mark === "");
  const about = OUTPUT.exec(contentOf(head))?.[1] ? "unordered output" : "output";
  return { about, result: resultOf([first, ...rest], "arrow") };
}

function resultIn(
  { lines, row, statement }: CommentGroup,
  isTrailing: boolean,
  code: readonly Line[],
): Found | undefined {
  const [first] = lines;
  const isPrint = statement?.[0] === "fmt" && /^F?[Pp]rint/.test(statement[2] ?? "");
  const about = isPrint ? "print" : "value";
  const result = readClaim(lines);
  const isAdjacent = isTrailing || first?.source === code[row + 1];
  const takesBare = statement && isAdjacent && !NOT_A_VALUE.includes(statement[0] ?? "");
  if (result && (result.form !== "bare" || takesBare)) return { about, result };
  if (!takesBare || !first || !isFilled(first)) return undefined;
  if (!isTrailing && !(isPrint && SAYS_PRINTED.test(contentOf(first)))) return undefined;

  // Go prints most values as no literal would be written: `1h30m0s`, `map[tea:2]`, `<nil>`.
  const shown = withRemark(resultOf([after(LABEL, first)], "bare"));
  if (isPrint) return { about, result: shown, mayBeProse: PROSE.test(shown.text) };
  return startsLikeValue(asWritten(shown), statement) ? { about, result: shown, mayBeProse: true } : undefined;
}

/** Words beside a call whose value is dropped are mostly a remark, unless a number or one of its strings opens them. */
function startsLikeValue(text: string, statement: string[]): boolean {
  const strings = statement.flatMap((token) => /^"(.{2,})"$/.exec(token)?.[1] ?? []);
  const isCall = statement.at(-1) === ")" && !statement.includes("=");
  return isCall && (/^\d[^.)]|^\d+\.\d/.test(text) || strings.some((one) => text.startsWith(one)));
}

function withRemark(result: ShownResult): ShownResult {
  const { value, remark } = splitRemark(result.text);
  const place = { ...result.place, end: result.place.end - remark.length };
  return { ...result, text: value, remark: remark || undefined, place };
}

function resultOf(all: [CommentLine, ...CommentLine[]], form: ShownResult["form"]): ShownResult {
  const [head] = all;
  const parts = all.some(isFilled) ? all.slice(all.findIndex(isFilled), all.findLastIndex(isFilled) + 1) : [head];
  const [first = head, last = head] = [parts[0], parts.at(-1)];
  const indent = /^\s*/.exec(head.source.text)?.[0] ?? "";
  const place = {
    lines: parts.map(({ source }) => source),
    start: first.start + Math.max(contentOf(first).search(/\S/), 0),
    end: last.start + contentOf(last).trimEnd().length,
    continuation: head.mark === "" ? indent : `${indent}// `,
  };
  const text = parts.map((part) => contentOf(part).trim()).join("\n");
  return { line: first.source.line, statement: "", text, form, place };
}

function contentOf({ source, start, end }: CommentLine): string {
  return source.text.slice(start, end);
}

function isFilled(comment: CommentLine): boolean {
  return contentOf(comment).trim() !== "";
}

function after(pattern: RegExp, comment: CommentLine): CommentLine {
  return { ...comment, start: comment.start + (pattern.exec(contentOf(comment))?.[0].length ?? 0) };
}
