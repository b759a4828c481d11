// The little that a plan must know of Go code, where no toolchain may be started: its comments, and what precedes them.

import { textOf, type Line } from "../../model/document.js";
import type { CommentLine } from "../comments.js";

const TOKEN = /\/\/[^\n]*|\/\*.*?\*\/|`[^`]*`|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|[\p{L}\d_]+|\+\+|--|\S/gsu;
/** Go puts a semicolon after these at the end of a line. */
const ENDS_STATEMENT = /[\p{L}\d_"'`)\]}]$|^\+\+$|^--$/u;

interface Token {
  text: string;
  /** Where it starts, counted from 0. */
  row: number;
  column: number;
  lastRow: number;
}

/** Comments on consecutive lines, with no code between them. */
export interface CommentGroup {
  lines: CommentLine[];
  /** The row on which the code before it ends, counted from 0. */
  row: number;
  /** The tokens of the statement that ends there, if one does, less what is in its braces. */
  statement?: string[];
}

export function isWholeProgram(code: readonly Line[]): boolean {
  const words = tokensOf(code).flatMap(({ text }) => (isComment(text) ? [] : text));
  return words[0] === "package" && words.some((word, at) => word === "func" && words[at + 1] === "main");
}

export function commentGroups(code: readonly Line[]): CommentGroup[] {
  const groups: CommentGroup[] = [];
  const open: { statement: string[]; holdsStatements: boolean }[] = [];
  let statement: string[] = [];
  let [codeRow, commentRow] = [-1, -2];
  const hasEnded = () => ENDS_STATEMENT.test(statement.at(-1) ?? "") && open.at(-1)?.holdsStatements !== false;
  for (const token of tokensOf(code)) {
    const { text, row, lastRow } = token;
    if (isComment(text)) {
      const lines = linesOf(token, code);
      if (commentRow === row - 1) groups.at(-1)?.lines.push(...lines);
      else groups.push({ lines, row: codeRow, statement: hasEnded() ? [...statement] : undefined });
      commentRow = lastRow;
      continue;
    }
    if (row > codeRow && hasEnded()) statement = [];
    if (")]}".includes(text)) statement = open.pop()?.statement ?? statement;
    const holdsStatements = text === "{" && !["struct", "interface"].includes(statement.at(-1) ?? "");
    statement.push(text);
    if ("([{".includes(text)) open.push({ statement, holdsStatements });
    if (holdsStatements) statement = [];
    [codeRow, commentRow] = [lastRow, -2];
  }
  return groups;
}

function tokensOf(code: readonly Line[]): Token[] {
  let [row, rowStart] = [0, 0];
  const rowOf = (offset: number) => {
    for (let line = code[row]; line && offset > rowStart + line.text.length; line = code[++row])
      rowStart += line.text.length + 1;
    return row;
  };
  return [...textOf(code).matchAll(TOKEN)].map(({ 0: text, index }) => ({
    text,
    row: rowOf(index),
    column: index - rowStart,
    lastRow: rowOf(index + text.length),
  }));
}

function isComment(text: string): boolean {
  return text.startsWith("//") || text.startsWith("/*");
}

function linesOf({ text, row, column }: Token, code: readonly Line[]): CommentLine[] {
  const mark = text.startsWith("//") ? "//" : "";
  return text
    .slice(2, mark ? undefined : -2)
    .split("\n")
    .map((part, at) => {
      const start = at === 0 ? column + 2 : 0;
      return { source: code[row + at] as Line, start, end: start + part.length, mark };
    });
}
