// The part of TypeScript that versions 5 and 6, which are libraries, have in common with 7, which is a server.

import type TS from "typescript";

export interface Compiler {
  syntax: Syntax;
  version: [major: number, minor: number];
  readConfig(path: string): { options: TS.CompilerOptions; fileNames: string[] };
  /** `files` holds the text of files that are not on the disk, among them the tsconfig at `config`. */
  compile(config: string, files: Map<string, string>): Program;
  close(): void;
}

export interface Program {
  checker: Checker;
  paths(): readonly string[];
  file(path: string): TS.SourceFile;
  parses(path: string): boolean;
  errors(path: string): TypeFault[];
  /** What is wrong with the tsconfig. */
  configErrors(): TypeFault[];
  /** The file that a declaration is in. Version 7 may give it in lower case. */
  pathOf(declaration: TS.Declaration): string;
  /** Version 7 gives only a handle, until it is asked for the node. */
  nodeOf(declaration: TS.Declaration): TS.Declaration | undefined;
  /** The types of a union or an intersection, and else the type itself. */
  partsOf(type: TS.Type): readonly TS.Type[];
  aliasOf(type: TS.Type): TS.Symbol | undefined;
}

export interface TypeFault {
  start: number;
  end: number;
  /** The error, and then the reasons for it, the outermost first. */
  chain: [Reason, ...Reason[]];
}

export interface Reason {
  code: number;
  text: string;
}

export type Syntax = Pick<
  typeof TS,
  | "SyntaxKind"
  | "SymbolFlags"
  | "TypeFlags"
  | "isArrayLiteralExpression"
  | "isBinaryExpression"
  | "isBindingElement"
  | "isCallExpression"
  | "isExpressionStatement"
  | "isFunctionDeclaration"
  | "isIdentifier"
  | "isImportDeclaration"
  | "isImportSpecifier"
  | "isJsxAttribute"
  | "isJsxOpeningElement"
  | "isJsxSelfClosingElement"
  | "isNewExpression"
  | "isObjectBindingPattern"
  | "isObjectLiteralExpression"
  | "isPropertyAccessExpression"
  | "isPropertyAssignment"
  | "isQualifiedName"
  | "isShorthandPropertyAssignment"
  | "isStringLiteral"
  | "isVariableDeclaration"
  | "isVariableStatement"
>;

export type Checker = Pick<
  TS.TypeChecker,
  | "getAliasedSymbol"
  | "getApparentType"
  | "getContextualType"
  | "getExportsOfModule"
  | "getIndexInfosOfType"
  | "getPropertiesOfType"
  | "getPropertyOfType"
  | "getResolvedSignature"
  | "getSymbolAtLocation"
  | "getTypeAtLocation"
  | "getTypeOfSymbolAtLocation"
>;

/** The node and all below it, in the order of the source. */
export function nodesIn(root: TS.Node): TS.Node[] {
  const nodes: TS.Node[] = [];
  const visit = (node: TS.Node): void => {
    nodes.push(node);
    node.forEachChild(visit);
  };
  visit(root);
  return nodes;
}

/** The node and all above it, less the file. */
export function ancestorsOf(node: TS.Node): TS.Node[] {
  return node.parent ? [node, ...ancestorsOf(node.parent)] : [];
}
