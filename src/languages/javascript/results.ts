// Finds the results in JavaScript and TypeScript, and the code that each is about.

import type { AnyNode, Comment, Program } from "acorn";
import { textOf, type Line } from "../../model/document.js";
import type { ScriptSubject, ShownResult } from "../../model/results.js";
import { arrowsIn, readClaim, type CommentLine } from "../comments.js";
import { boundBy, parseScript, walk } from "./syntax.js";

/** Comments with no code and no blank line between them. */
interface Run {
  /** Where the code before them ends. */
  codeEnd: number;
  followsBlankLine: boolean;
  end: number;
  lines: CommentLine[];
}

const COMPOUND = /^(For|ForIn|ForOf|While|DoWhile|If|Try|Switch)Statement$/;

export function scriptResults(language: string, code: readonly Line[]): ShownResult[] {
  const text = textOf(code);
  const parsed = parseScript(text, language);
  if ("message" in parsed) return arrowsIn(code);
  const subjects = subjectsByEnd(parsed.program);
  const runs = runsOf(parsed.comments, text, code);
  // An author who opens a paragraph with "Returns 1" writes such comments above their statements.
  const writesAbove = runs.some((run) => (run.followsBlankLine || run.codeEnd === 0) && startBelow(run, text));
  const bare = withoutComments(text, parsed.comments);
  const about = (claim: ShownResult, subject?: ScriptSubject): ShownResult =>
    subject ? { ...claim, subject, statement: statementOf(bare, subject) } : claim;
  return runs.flatMap((run) => {
    const { codeEnd, followsBlankLine, lines } = run;
    const start = writesAbove ? startBelow(run, text) : undefined;
    const claim = readClaim(start === undefined ? lines : lines.slice(-1));
    if (!claim) return [];
    if (start !== undefined) {
      const below = [...subjects.values()].find((one) => one.start === start && one.kind === "statement");
      // A statement has one result.
      for (const [end, one] of subjects) if (one === below) subjects.delete(end);
      return below ? about(claim, below) : [];
    }
    const subject = subjects.get(codeEnd);
    subjects.delete(codeEnd);
    const takesBare = !followsBlankLine && (subject?.kind === "statement" || subject?.kind === "declaration");
    if (subject) subject.readsArguments = /\bprocess\.argv\[[2-9]/.test(text.slice(subject.start, subject.end));
    return claim.form === "arrow" || takesBare ? about(claim, subject) : [];
  });
}

/** Keeps the length, so that offsets stay true. */
function withoutComments(text: string, comments: Comment[]): string {
  let bare = "";
  for (const { start, end } of comments)
    if (start >= bare.length) bare += text.slice(bare.length, start) + " ".repeat(end - start);
  return bare + text.slice(bare.length);
}

/** The keyword goes, as it is changed where another statement declares the same name. */
function statementOf(bare: string, { start, end }: ScriptSubject): string {
  return bare
    .slice(start, end)
    .replace(/\s+/g, " ")
    .replace(/^(?:const|let|var) | ?;$/g, "");
}

/** Where the code starts that stands right below a comment such as "Returns 1", which has its lines to itself. */
function startBelow({ lines, end }: Run, text: string): number | undefined {
  const gap = /^ *\n[ \t]*(?=\S)/.exec(text.slice(end, end + 200))?.[0];
  const isWorded = /^\s*\/\/\s*returns? /i.test(lines.at(-1)?.source.text ?? "");
  const isAlone = lines.every(({ source }) => source.text.trimStart().startsWith("//") && !/=>|→/.test(source.text));
  return gap && isWorded && isAlone && readClaim(lines.slice(-1)) ? end + gap.length : undefined;
}

/** The outermost piece of code that ends at each offset, but for a loop or `if` without braces. */
export function subjectsByEnd(program: Program): Map<number, ScriptSubject> {
  const subjects = new Map<number, ScriptSubject>();
  const topLevel = new Set<AnyNode>(program.body);
  walk(program, (node, parent) => {
    const isTopLevel = topLevel.has(node) || parent?.type === "ExportNamedDeclaration";
    const subject = subjectOf(node, parent, isTopLevel);
    // A statement's semicolon may stand on the next line, after the comment.
    const ends = subject ? [node.end, subject.value?.end ?? node.end] : [];
    for (const end of ends) {
      const outer = subjects.get(end);
      const isBareBody = outer?.kind === "compound" && subject?.kind === "statement";
      if (subject && (!outer || isBareBody)) subjects.set(end, subject);
    }
  });
  return subjects;
}

function subjectOf(node: AnyNode, parent: AnyNode | undefined, isTopLevel: boolean): ScriptSubject | undefined {
  const { start, end } = node;
  if (node.type === "ExpressionStatement") {
    const value = rangeOf(node.expression);
    return { kind: "statement", start, end, isTopLevel, value, argument: loggedBy(node.expression) };
  }
  if (node.type === "VariableDeclaration" && !parent?.type.startsWith("For")) {
    const { id, init } = node.declarations.at(-1) ?? {};
    const names = boundBy(id ?? null);
    const name = names.length === 1 ? names[0] : undefined;
    return init ? { kind: "declaration", start, end, isTopLevel, value: rangeOf(init), name } : undefined;
  }
  if (node.type === "ReturnStatement" && node.argument)
    return { kind: "expression", start, end, isTopLevel, value: rangeOf(node.argument) };
  if (node.type === "CallExpression")
    return { kind: "expression", start, end, isTopLevel, value: rangeOf(node), argument: loggedBy(node) };
  // Further in, the code around it may be there to catch the error.
  if (node.type === "ThrowStatement") return isTopLevel ? { kind: "compound", start, end, isTopLevel } : undefined;
  const isCompound = COMPOUND.test(node.type) && parent?.type !== "LabeledStatement";
  return isCompound ? { kind: "compound", start, end, isTopLevel } : undefined;
}

function loggedBy(node: AnyNode) {
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return undefined;
  const { object } = node.callee;
  const [first, ...others] = node.arguments;
  const isConsole = object.type === "Identifier" && object.name === "console";
  return isConsole && first && first.type !== "SpreadElement" && others.length === 0 ? rangeOf(first) : undefined;
}

function rangeOf({ start, end }: AnyNode) {
  return { start, end };
}

function runsOf(comments: Comment[], text: string, code: readonly Line[]): Run[] {
  const runs: Run[] = [];
  let [row, rowStart] = [0, 0];
  for (const comment of comments) {
    const previous = runs.at(-1);
    // The TypeScript parser reports a comment again when it looks ahead.
    if (previous && comment.start < previous.end) continue;
    for (let line = code[row]; line && rowStart + line.text.length < comment.start; line = code[++row])
      rowStart += line.text.length + 1;
    const lines = linesOf(comment, code, row, comment.start - rowStart + 2);
    const gap = text.slice(previous?.end ?? 0, comment.start);
    const space = gap.slice(gap.trimEnd().length);
    const followsBlankLine = /\n\s*\n/.test(space);
    const followsComment = previous !== undefined && space === gap;
    if (followsComment && !followsBlankLine && comment.type === "Line" && previous.lines.at(-1)?.mark !== "") {
      previous.lines.push(...lines);
      previous.end = comment.end;
    } else {
      const codeEnd = followsComment ? previous.codeEnd : comment.start - space.length;
      runs.push({ codeEnd, followsBlankLine, end: comment.end, lines });
    }
  }
  return runs;
}

function linesOf({ type, value }: Comment, code: readonly Line[], row: number, column: number): CommentLine[] {
  return value.split("\n").map((part, index) => {
    const start = index === 0 ? column : 0;
    const star = type === "Block" ? (/^\s*\*(?= |$)/.exec(part)?.[0].length ?? 0) : 0;
    const mark = type === "Line" ? "//" : "";
    return { source: code[row + index] as Line, start: start + star, end: start + part.length, mark };
  });
}
