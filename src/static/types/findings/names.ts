// Finds the names of a package that a block uses where the compiler would not miss them: an export that is not
// imported, a member beside an index signature, an option of a generic function. A baseline then guards each.

import type TS from "typescript";
import type { TypeFault } from "../compiler/compiler.js";
import type { UsedName } from "../messages.js";
import { isReference } from "../scope.js";
import { calleeOf, rowAt, type BlockContext } from "./context.js";
import { mentionedNames } from "./mentions.js";

export const UNKNOWN_NAME = [2304, 2503, 2552, 2582, 2593, 18004];

interface Use {
  node: TS.Node;
  kind: UsedName["kind"];
  exists: boolean;
  /** The compiler would report its loss. */
  isGuarded?: boolean;
}

/** In a block that is not `isClean`, no further error would show, so every name counts. */
export function usedNames(context: BlockContext, faults: TypeFault[], isClean: boolean): UsedName[] {
  const { unit, nodes, request } = context;
  const unknown = request.own ? faults.filter(({ chain }) => UNKNOWN_NAME.includes(chain[0].code)) : [];
  const uses = nodes.flatMap((node) => [
    ...exportAt(node, context),
    ...memberAt(node, context),
    ...optionsAt(node, context),
  ]);
  return [
    ...unknown.map(({ start, end }): UsedName => {
      return { row: rowAt(unit, start), kind: "export", name: unit.text.slice(start, end), exists: false };
    }),
    ...uses
      .filter(({ exists, isGuarded }) => !(exists && isGuarded && isClean))
      .map(({ node, kind, exists }) => ({ row: rowAt(unit, node.getStart()), kind, name: nameOf(node), exists })),
    ...mentionedNames(context),
  ];
}

function nameOf(node: TS.Node): string {
  return (node as TS.Identifier).text;
}

function exportAt(node: TS.Node, { syntax, origins, unit }: BlockContext): Use[] {
  if (syntax.isImportSpecifier(node) && !unit.parses)
    return [{ node: node.propertyName ?? node.name, kind: "export", exists: !!origins.ofName(node.name) }];
  const isImplied = isReference(syntax, node) && unit.implied.has(node.text) && origins.ofValue(node);
  return isImplied ? [{ node, kind: "export", exists: true }] : [];
}

function memberAt(node: TS.Node, { syntax, program, origins }: BlockContext): Use[] {
  const { checker } = program;
  const isAccess = syntax.isPropertyAccessExpression(node);
  if (!isAccess && !(syntax.isBindingElement(node) && syntax.isObjectBindingPattern(node.parent))) return [];
  const name = isAccess ? node.name : (node.propertyName ?? node.name);
  if (!syntax.isIdentifier(name)) return [];
  const type = checker.getTypeAtLocation(isAccess ? node.expression : node.parent);
  if (type.flags & syntax.TypeFlags.Any) return [];
  const [property] = propertiesOf(type, name.text, program);
  if (property ? !origins.ofSymbol(property) : !origins.ofType(type)) return [];
  return [{ node: name, kind: "member", exists: !!property, isGuarded: !isOpen(type, program) }];
}

function optionsAt(node: TS.Node, context: BlockContext): Use[] {
  const { syntax, program, origins } = context;
  if (!syntax.isCallExpression(node) && !syntax.isNewExpression(node)) return [];
  const literals = (node.arguments ?? []).map((argument) => literalOf(argument, context));
  if (!literals.some(Boolean) || !origins.ofType(program.checker.getTypeAtLocation(calleeOf(syntax, node)))) return [];
  const declaration = program.checker.getResolvedSignature(node)?.declaration;
  // As it is declared: in the resolved signature, a type parameter has become the argument's own type.
  const { parameters } = ((declaration && program.nodeOf(declaration)) ?? {}) as Partial<TS.SignatureDeclaration>;
  const named = parameters?.filter(({ name }) => !syntax.isIdentifier(name) || name.text !== "this");
  return literals.flatMap((literal, at) => {
    const parameter = named?.[at];
    if (!literal || !parameter) return [];
    const uses = optionsIn(literal, program.checker.getTypeAtLocation(parameter), literal.parent === node, context);
    // A variable of an earlier block has its options in another file.
    return uses.filter((use) => use.node.getSourceFile() === node.getSourceFile());
  });
}

function optionsIn(
  literal: TS.ObjectLiteralExpression,
  type: TS.Type,
  isInline: boolean,
  context: BlockContext,
): Use[] {
  const { syntax, program, origins } = context;
  const isGeneric = program.partsOf(type).some(({ flags }) => flags & syntax.TypeFlags.Instantiable);
  const isGuarded = isInline && !isGeneric && !isOpen(type, program);
  return literal.properties.flatMap((member) => {
    const { name } = member;
    if (!name || !(syntax.isIdentifier(name) || syntax.isStringLiteral(name))) return [];
    const property = propertiesOf(type, name.text, program).find((one) => origins.ofSymbol(one));
    const inner = property && syntax.isPropertyAssignment(member) && literalOf(member.initializer, context);
    const innerType = inner && program.checker.getTypeOfSymbolAtLocation(property, member);
    const below = inner && innerType ? optionsIn(inner, innerType, isGuarded && inner.parent === member, context) : [];
    return [{ node: name, kind: "option" as const, exists: !!property, isGuarded }, ...below];
  });
}

/** The object that is written here, or that a variable was given. */
function literalOf(node: TS.Expression, { syntax, origins }: BlockContext): TS.ObjectLiteralExpression | undefined {
  const value = syntax.isIdentifier(node) ? origins.initializerOf(node) : node;
  return value && syntax.isObjectLiteralExpression(value) ? value : undefined;
}

/** The types that it may have, with the constraint in place of a type parameter. */
function shapesOf(type: TS.Type, program: BlockContext["program"]): TS.Type[] {
  return program.partsOf(type).flatMap((part) => program.partsOf(program.checker.getApparentType(part)));
}

function propertiesOf(type: TS.Type, name: string, program: BlockContext["program"]): TS.Symbol[] {
  return shapesOf(type, program).flatMap((shape) => program.checker.getPropertyOfType(shape, name) ?? []);
}

/** It takes any name. */
function isOpen(type: TS.Type, program: BlockContext["program"]): boolean {
  const { checker } = program;
  const takesText = (shape: TS.Type) =>
    checker
      .getIndexInfosOfType(shape)
      .some(({ keyType }) => checker.getPropertyOfType(checker.getApparentType(keyType), "length"));
  return shapesOf(type, program).some(takesText);
}
