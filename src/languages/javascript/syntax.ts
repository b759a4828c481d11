// Parses JavaScript and TypeScript, with positions and comments.

import type { AnyNode, Comment, Parser, Pattern, Program } from "acorn";

export interface ParsedScript {
  program: Program;
  comments: Comment[];
  isModule: boolean;
}

export interface ScriptError {
  message: string;
  /** Counted from 1. */
  row: number;
}

type ParseError = SyntaxError & { pos: number };

/** A block is parsed to be planned, and again to be run. */
const recent = new Map<string, ParsedScript | ScriptError>();
const MOST_REMEMBERED = 200;
let typeScriptParser: typeof Parser | undefined;

export function parseScript(text: string, language: string): ParsedScript | ScriptError {
  const key = `${language} ${text}`;
  const parsed = recent.get(key) ?? parseAnew(text, language);
  if (recent.size >= MOST_REMEMBERED) recent.clear();
  recent.set(key, parsed);
  return parsed;
}

function parseAnew(text: string, language: string): ParsedScript | ScriptError {
  const errors: ParseError[] = [];
  for (const sourceType of ["script", "module"] as const) {
    try {
      const comments: Comment[] = [];
      const program = parserFor(language).parse(text, {
        ecmaVersion: "latest",
        sourceType,
        allowReturnOutsideFunction: sourceType === "script",
        locations: language === "ts",
        ranges: true,
        onComment: comments,
      });
      if (language === "ts") refuseSignature(program);
      return { program, comments, isModule: sourceType === "module" };
    } catch (error) {
      errors.push(error as ParseError);
    }
  }
  // The reading that got further is the one that the author meant.
  const { message, pos } = errors.reduce((a, b) => (b.pos > a.pos ? b : a));
  // The parser's own count of lines includes U+2028 and U+2029, which end no line of Markdown.
  return { message: message.replace(/ \(\d+:\d+\)$/, ""), row: text.slice(0, pos).split("\n").length };
}

/** The parser lets `f(a?)` and `f(a: T)` pass, as until the bracket closes they might be an arrow's parameters. */
function refuseSignature(program: Program): void {
  walk(program, (node, parent) => {
    const isOptional = node.type === "Identifier" && "optional" in node && node.optional === true;
    const isDeclared =
      !!parent && (/Function|Signature|Method|^TS/.test(parent.type) || parent.type === "AssignmentPattern");
    if ((node.type as string) !== "TSTypeCastExpression" && (!isOptional || isDeclared)) return;
    throw Object.assign(new SyntaxError("only a parameter can be optional or have a type"), { pos: node.end });
  });
}

export function parserFor(language: string): typeof Parser {
  const acorn = require("acorn") as typeof import("acorn");
  if (language !== "ts") return acorn.Parser;
  const { tsPlugin } = require("@sveltejs/acorn-typescript") as typeof import("@sveltejs/acorn-typescript");
  return (typeScriptParser ??= acorn.Parser.extend(tsPlugin()));
}

/** Visits a node and all below it, parents first. */
export function walk(root: AnyNode, visit: (node: AnyNode, parent?: AnyNode) => void): void {
  // A long chain of calls is deeper than the stack.
  const pending: [node: AnyNode, parent?: AnyNode][] = [[root]];
  for (let next; (next = pending.pop());) {
    const [node, parent] = next;
    visit(node, parent);
    const children = Object.values(node).flat().filter(isNode);
    for (const child of children.reverse()) pending.push([child, node]);
  }
}

function isNode(value: unknown): value is AnyNode {
  return typeof value === "object" && value !== null && "type" in value;
}

export function boundBy(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ObjectPattern":
      return pattern.properties.flatMap((property) =>
        boundBy(property.type === "Property" ? property.value : property),
      );
    case "ArrayPattern":
      return pattern.elements.flatMap(boundBy);
    case "RestElement":
      return boundBy(pattern.argument);
    case "AssignmentPattern":
      return boundBy(pattern.left);
    default:
      return [];
  }
}

/** The names that a statement declares. */
export function declaredBy(node: AnyNode): string[] {
  if (node.type === "VariableDeclaration") return node.declarations.flatMap(({ id }) => boundBy(id));
  if (node.type === "ImportDeclaration") return node.specifiers.map(({ local }) => local.name);
  return (node.type === "FunctionDeclaration" || node.type === "ClassDeclaration") && node.id ? [node.id.name] : [];
}
