import type { SyntaxNode } from "unbash";
import { textOf, type Line } from "../../../model/document.js";
import { descendants, parseShell, rowAt } from "../../../parse/shell/syntax.js";

/** Code, with the means to turn positions in it into lines. */
export function parsed(code: readonly Line[]) {
  const text = textOf(code);
  const rowsOf = ({ pos, end }: { pos: number; end: number }) => [rowAt(text, pos), rowAt(text, end - 1)] as const;
  const holds = (node: SyntaxNode, row: number) => rowsOf(node)[0] <= row && row <= rowsOf(node)[1];
  return { text, script: parseShell(text), rowsOf, holds };
}

/** The line of the command that gives code its status when it runs to its end, as far as the text can tell. */
export function lastCommand(code: readonly Line[]): Line | undefined {
  const { script, rowsOf } = parsed(code);
  const descend = (node: SyntaxNode): SyntaxNode => {
    if (node.type === "Script" || node.type === "CompoundList") return node.commands.slice(-1).map(descend)[0] ?? node;
    if (node.type === "Statement" || node.type === "Redirected") return descend(node.command);
    if (node.type === "If") return node.else || node.elif.length > 0 ? node : descend(node.then);
    const hasOneBody = ["For", "ArithmeticFor", "While", "BraceGroup", "Subshell"].includes(node.type);
    return hasOneBody && "body" in node ? descend(node.body as SyntaxNode) : node;
  };
  return code[rowsOf(descend(script))[0]];
}

/**
 * bash blames a failed subshell or substitution on one of its ends. Given the command that failed inside, by its text
 * and by the row that bash has for it, this finds its line in the statement at `row`.
 */
export function innerLine(
  code: readonly Line[],
  row: number,
  inner: { command: string; row?: number },
): Line | undefined {
  const { text, script, rowsOf, holds } = parsed(code);
  const forks = (node: SyntaxNode) => ["Subshell", "CommandExpansion", "Pipeline"].includes(node.type);
  const nodes = descendants(script);
  const around = nodes.filter((node) => forks(node) && holds(node, row));
  const candidates = around.flatMap(descendants).filter((node) => /^(?:Test|Arithmetic)?Command$/.test(node.type));
  const same = candidates.filter(({ pos, end }) => isSame(text.slice(pos, end), inner.command));
  const isAtRow = (node: SyntaxNode) => inner.row !== undefined && holds(node, inner.row);
  const found = same.find(isAtRow) ?? same[0] ?? candidates.findLast(isAtRow);
  return found && code[rowsOf(found)[0]];
}

/** bash counts a heredoc's lines as its command's, and names the last. */
export function beforeHeredoc(code: readonly Line[], row: number): Line | undefined {
  const { text, script } = parsed(code);
  const heredoc = descendants(script).find(
    (node) =>
      node.type === "HereDoc" &&
      rowAt(text, node.body.pos) <= row &&
      row <= rowAt(text, node.closing?.pos ?? node.body.end),
  );
  return heredoc && code[rowAt(text, heredoc.pos)];
}

/** bash 3.2 names the line of the loop, `if` or function around a failed command. Its text tells which it is. */
export function lineOfCommand(code: readonly Line[], row: number, command: string): Line | undefined {
  const { text, script, rowsOf, holds } = parsed(code);
  const around = descendants(script).filter((node) => node.type === "Statement" && holds(node, row));
  const isIt = (node: SyntaxNode) => node.type === "Command" && isSame(text.slice(node.pos, node.end), command);
  const found = around.reverse().flatMap(descendants).find(isIt);
  return found && code[rowsOf(found)[0]];
}

/** `reported` is BASH_COMMAND: bash changes its spacing, and the driver cuts a long one short. */
function isSame(written: string, reported: string): boolean {
  const bare = (words: string) => words.replace(/\\\n|\s|1(?=>)/g, "");
  return reported.length > 190 ? bare(written).startsWith(bare(reported)) : bare(written) === bare(reported);
}
