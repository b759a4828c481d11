// Makes the body of a function of a block, without moving any of its code. Only a function can be given the earlier
// blocks' names without making them global, so the kernel does a module's imports for it.

import { isBuiltin } from "node:module";
import type { AnyNode, Identifier, Literal, Program } from "acorn";
import type { Range } from "../../../model/results.js";
import { boundBy, walk, type ParsedScript, type ScriptError } from "../syntax.js";
import { BRIDGE, type Binding, type Body, type Import } from "./code.js";
import { apply, insert, replace, type Wrap } from "./edits.js";

type TopLevel = Program["body"][number];
/** Gives the `file:line` of an offset. */
type PlaceOf = (offset: number) => string;

/** Keeps a module one, whatever was done to it. `await (0, f)()` alone would be a script's call of `await`. */
export function keepingKind(text: string, original: ParsedScript | ScriptError): string {
  return "isModule" in original && original.isModule ? `${text}\nexport {};` : text;
}

export function bodyOf(text: string, { program, isModule }: ParsedScript, placeOf: PlaceOf): Body {
  const edits = program.body.flatMap((statement) => withoutModuleSyntax(statement, text));
  if (text.includes("import")) walk(program, (node) => edits.push(...throughBridge(node)));
  return {
    source: apply(text, edits).replace(/^#!/, "//"),
    isModule,
    isStrict: isModule || program.body.some((one) => "directive" in one && one.directive === "use strict"),
    names: [...new Set([...program.body.flatMap(declaredBy), ...(/\bvar\b/.test(text) ? hoisted(program) : [])])],
    imports: importsOf(program, placeOf),
  };
}

export function importsOf({ body }: Program, placeOf: PlaceOf): Import[] {
  return body.flatMap((statement) => {
    if (!("source" in statement) || !statement.source || isOfTypes(statement)) return [];
    const specifiers = "specifiers" in statement ? statement.specifiers : [];
    // The parser for TypeScript leaves them out where there are none.
    const attributes = (statement.attributes ?? []).map(
      ({ key, value }) => [nameOf(key), String(value.value)] as const,
    );
    return {
      specifier: String(statement.source.value),
      attributes: Object.fromEntries(attributes),
      place: placeOf(statement.source.start),
      bindings: specifiers
        .filter((one) => !isOfTypes(one))
        .map((one): Binding => {
          const place = placeOf(one.start);
          if (one.type === "ExportSpecifier") return { imported: nameOf(one.local), place };
          if (one.type === "ImportSpecifier") return { local: one.local.name, imported: nameOf(one.imported), place };
          return {
            local: one.local.name,
            imported: one.type === "ImportDefaultSpecifier" ? "default" : undefined,
            place,
          };
        }),
    };
  });
}

function isOfTypes(node: AnyNode): boolean {
  return "importKind" in node && node.importKind === "type";
}

function nameOf(node: Identifier | Literal): string {
  return node.type === "Identifier" ? node.name : String(node.value);
}

function withoutModuleSyntax(statement: TopLevel, text: string): Wrap[] {
  const blank = (range: Range, lead = ";") =>
    replace(range, lead + text.slice(range.start + lead.length, range.end).replace(/./g, " "));
  if (!/^(Import|Export)/.test(statement.type)) return [];
  const declaration = "declaration" in statement ? statement.declaration : undefined;
  if (!declaration) return [blank(statement)];
  const { start, end } = statement;
  if (declaredBy(statement).length > 0 || statement.type !== "ExportDefaultDeclaration")
    return [blank({ start, end: declaration.start })];
  const keywords = text.indexOf("default", start) + "default".length;
  return [blank({ start, end: keywords }, ";[][0]"), insert(keywords, "="), insert(end, ";")];
}

function throughBridge(node: AnyNode): Wrap[] {
  const isMeta = node.type === "MetaProperty" && node.meta.name === "import";
  // Node finds these from anywhere, also in a function that is sent to a worker as text.
  const isOwnImport =
    node.type === "ImportExpression" && !(node.source.type === "Literal" && isBuiltin(String(node.source.value)));
  return isMeta || isOwnImport ? [replace({ start: node.start, end: node.start + BRIDGE.length }, BRIDGE)] : [];
}

function declaredBy(statement: TopLevel): string[] {
  const node = "declaration" in statement ? statement.declaration : statement;
  if (node?.type === "VariableDeclaration") return node.declarations.flatMap(({ id }) => boundBy(id));
  return (node?.type === "FunctionDeclaration" || node?.type === "ClassDeclaration") && node.id ? [node.id.name] : [];
}

/** The names of each `var` that is in no function. */
function hoisted(program: Program): string[] {
  const inFunctions = new Set<AnyNode | undefined>();
  const names: string[] = [];
  walk(program, (node, parent) => {
    if (inFunctions.has(parent) || /Function|StaticBlock/.test(node.type)) inFunctions.add(node);
    else if (node.type === "VariableDeclaration" && node.kind === "var") names.push(...declaredBy(node));
  });
  return names;
}
