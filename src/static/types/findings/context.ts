import type TS from "typescript";
import type { Program, Syntax } from "../compiler/compiler.js";
import type { Request } from "../messages.js";
import type { Unit } from "../scope.js";
import type { Origins } from "./origins.js";

export interface DocumentContext {
  syntax: Syntax;
  program: Program;
  request: Request;
  /** The entry of the project's package was found. */
  isBuilt: boolean;
}

export interface BlockContext extends DocumentContext {
  origins: Origins;
  unit: Unit;
  /** Those of the block's own code, in the order of the source. */
  nodes: TS.Node[];
  /** The properties that the document itself assigns to, or gives its own types. */
  ownMembers: Set<string>;
}

export function rowAt({ text }: Unit, position: number): number {
  return text.slice(0, position).split("\n").length - 1;
}

export type Call = TS.CallExpression | TS.NewExpression | TS.JsxOpeningLikeElement;

export function isCall(syntax: Syntax, node: TS.Node): node is Call {
  const isElement = syntax.isJsxOpeningElement(node) || syntax.isJsxSelfClosingElement(node);
  return isElement || syntax.isCallExpression(node) || syntax.isNewExpression(node);
}

/** The name that is called: `c` in `a.b.c()`. */
export function calleeOf(syntax: Syntax, call: Call): TS.Node {
  const callee = syntax.isCallExpression(call) || syntax.isNewExpression(call) ? call.expression : call.tagName;
  return syntax.isPropertyAccessExpression(callee) ? callee.name : callee;
}
