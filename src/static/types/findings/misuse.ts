// Decides whether an error of the compiler's is a wrong use of something imported.

import type TS from "typescript";
import { ancestorsOf, nodesIn, type TypeFault } from "../compiler/compiler.js";
import { isReference } from "../scope.js";
import { calleeOf, isCall, type BlockContext, type Call } from "./context.js";
import type { Origin } from "./origins.js";

/** A `doubt` is what a correct example may have too. */
export type Weight = "finding" | "doubt" | undefined;

const NO_MODULE = [2307, 2882];
const NO_EXPORT = [1192, 2305, 2459, 2460, 2613, 2614, 2694, 2724];
const NO_MEMBER = [2339, 2551, 2576];
const NO_OPTION = [2353, 2561, 2559, 2560];
const NOT_CALLABLE = [2348, 2349, 2350, 2351];
const WRONG_COUNT = [2554, 2555, 2575];
const TOO_FEW = [...WRONG_COUNT, 2739, 2740, 2741];
const WRONG_VALUE = [2322, 2345, 2769, 2820];

/** With such words in a comment, an author shows what must not be done. */
const SHOWS_ERROR = /(?:\/\/|\/\*).*(?:error|throw|invalid|wrong|\bbad\b|fail|not (?:ok|allowed|work)|[❌✗✘🚫])/iu;
const SHOWS_RESULT = /\/\/\s*(?:=>|→|->|true\b|false\b|null\b|undefined\b)/;
const EXPECTS_PRIMITIVE = /type '(?:string|number|boolean)'\.$/;
const ASSET = /\?|\.(?![cm]?[jt]sx?$)\w+$/;

export function weigh(fault: TypeFault, node: TS.Node, context: BlockContext): Weight {
  const weight = weighByKind(fault, node, context);
  const isImport = NO_EXPORT.includes(fault.chain[0].code) || NO_MODULE.includes(fault.chain[0].code);
  if (weight !== "finding" || isImport) return weight;
  return SHOWS_ERROR.test(commentsAround(fault, context)) || usesAmbiguousName(node, context) ? "doubt" : weight;
}

function weighByKind(fault: TypeFault, node: TS.Node, context: BlockContext): Weight {
  const { code } = fault.chain[0];
  if (NO_MODULE.includes(code)) return missingModule(node, context);
  if (NO_EXPORT.includes(code)) return missingExport(node, context);
  if (NO_MEMBER.includes(code)) return missingMember(node, context);
  if (NOT_CALLABLE.includes(code)) return notCallable(code, node, context);
  return [NO_OPTION, TOO_FEW, WRONG_VALUE].flat().includes(code) ? wrongArgument(fault, node, context) : undefined;
}

function weightOf(origin: Origin, isSure = true): Weight {
  return origin && (origin === "typed" && isSure ? "finding" : "doubt");
}

function missingModule(node: TS.Node, { syntax, request: { own }, isBuilt, unit }: BlockContext): Weight {
  const isOwn = own && syntax.isStringLiteral(node) && `${node.text}/`.startsWith(`${own.name}/`);
  if (!isOwn || ASSET.test(node.text.slice(own.name.length))) return undefined;
  // In TypeScript, the compiler does not look for what require() names.
  if (/\.tsx?$/.test(unit.path) && node.parent.getText().startsWith("require(")) return undefined;
  return isBuilt ? "finding" : "doubt";
}

function missingExport(node: TS.Node, { syntax, program, origins }: BlockContext): Weight {
  if (syntax.isQualifiedName(node.parent)) return weightOf(origins.ofName(node.parent.left));
  const above = ancestorsOf(node);
  const specifier = nodesIn(above.find(syntax.isVariableDeclaration) ?? above.at(-1) ?? node).find(
    syntax.isStringLiteral,
  );
  const module = specifier && program.checker.getSymbolAtLocation(specifier);
  const origin = origins.ofSymbol(module, true);
  const [declaration] = module?.declarations ?? [];
  const text = (declaration && program.nodeOf(declaration)?.getSourceFile().text) ?? "";
  // An ES module lists its exports, with or without types.
  if (origin === "untyped") return /^export\b/m.test(text) && !/\bexport\s*\*/.test(text) ? "finding" : "doubt";
  // Compilers differ on a file that has both kinds of export.
  return weightOf(origin, !(/^export = /m.test(text) && /^export \{ *\w/m.test(text)));
}

function missingMember(node: TS.Node, context: BlockContext): Weight {
  const { syntax, program, origins, ownMembers } = context;
  const { checker } = program;
  const { parent } = node;
  const isAccess = syntax.isPropertyAccessExpression(parent);
  if (!isAccess && !syntax.isBindingElement(parent)) return undefined;
  const type = checker.getTypeAtLocation(isAccess ? parent.expression : parent.parent);
  const name = node.getText();
  const { Never, Unknown, NonPrimitive, Void, Undefined, Null, TypeParameter } = syntax.TypeFlags;
  if (type.flags & (Never | Unknown | NonPrimitive | Undefined | Null | TypeParameter)) return undefined;
  // An example need not tell the members of a union apart.
  const parts = program.partsOf(type).map((part) => checker.getApparentType(part));
  if (parts.some((part) => checker.getPropertyOfType(part, name))) return undefined;

  // A test runner gives a function members such as `mock`.
  const isSure = !ownMembers.has(name) && !name.startsWith("mock") && !isRequiredDefault(type, context);
  const origin = origins.ofType(type);
  if (origin) return weightOf(origin, isSure);
  const source = isAccess ? parent.expression : (parent.parent.parent as TS.VariableDeclaration).initializer;
  const isOwnType = parts.some((part) => origins.isDeclaredInBlock(part.getSymbol()));
  // `{}` is what a package gives when it cannot know, and a class of the example's own may get members in many ways.
  if (isOwnType || (parts.every((part) => checker.getPropertiesOfType(part).length === 0) && !(type.flags & Void)))
    return checker.getPropertiesOfType(type).some((one) => origins.ofSymbol(one)) ? "doubt" : undefined;
  // What is left is a type of the language, such as a string or a promise, or one of Node's modules.
  return weightOf(origins.ofValue(source), isSure && !/^(?:Error|Object|Event\w*|\w*Element)$/.test(nameOf(type)));
}

function nameOf(type: TS.Type): string {
  return type.getSymbol()?.name ?? "";
}

/** Many packages declare a default export for what is in truth their whole CommonJS module. */
function isRequiredDefault(type: TS.Type, { program, request }: BlockContext): boolean {
  const isModule = program.checker.getPropertyOfType(type, "default") !== undefined;
  return isModule && request.blocks.some(({ text }) => /\brequire\(/.test(text));
}

function notCallable(code: number, node: TS.Node, context: BlockContext): Weight {
  const { syntax, program, origins } = context;
  const call = ancestorsOf(node).find((one) => syntax.isCallExpression(one) || syntax.isNewExpression(one));
  // Without semicolons, a line that starts with a bracket calls the one before.
  if (!call || syntax.isCallExpression(call.expression)) return undefined;
  const type = program.checker.getTypeAtLocation(call.expression);
  // With or without `new`, many functions do the same.
  const isSure = code === 2349 && program.partsOf(type).length === 1 && !isRequiredDefault(type, context);
  return weightOf(origins.ofName(calleeOf(syntax, call)), isSure);
}

function wrongArgument(fault: TypeFault, node: TS.Node, context: BlockContext): Weight {
  const { syntax, program, origins } = context;
  const { SyntaxKind } = syntax;
  const path = ancestorsOf(node);
  const isInside = (one: TS.Node) => one.kind !== SyntaxKind.Block && !syntax.isVariableDeclaration(one);
  const call = path.find((one) => isCall(syntax, one) || !isInside(one));
  const literal = path.find(syntax.isObjectLiteralExpression);
  const codes = fault.chain.map(({ code }) => code);
  const isUnknownOption = codes.some((code) => NO_OPTION.includes(code) || NO_MEMBER.includes(code));

  const outer = call && isCall(syntax, call) ? callAbout(fault, call, context) : undefined;
  // As in `const options: Options = { … }`.
  const expected = !outer && literal && isUnknownOption ? program.checker.getContextualType(literal) : undefined;
  if (!outer) return expected && weightOf(origins.ofType(expected));
  const callee = calleeOf(syntax, outer);
  const origin = origins.ofName(callee) ?? origins.ofType(program.checker.getTypeAtLocation(callee));
  if (isInferred(fault, node, outer, context)) return weightOf(origin, false);
  return weightOf(origin, isUnknownOption || isSurelyWrong(fault, outer, isLiteralAt(node, context), context));
}

/** What a generic function expects comes from the example's other values, which are often narrower than is meant. */
function isInferred({ chain }: TypeFault, node: TS.Node, call: Call, { program, ownMembers }: BlockContext): boolean {
  const declaration = program.checker.getResolvedSignature(call)?.declaration;
  const { typeParameters } = ((declaration && program.nodeOf(declaration)) ?? {}) as Partial<TS.SignatureDeclaration>;
  if (!typeParameters?.length || WRONG_COUNT.includes(chain[0].code)) return false;
  if (chain.some(({ code }) => NO_OPTION.includes(code) || NO_MEMBER.includes(code)))
    return ownMembers.has(node.getText());
  return !EXPECTS_PRIMITIVE.test(chain.at(-1)?.text ?? "");
}

/** An argument that is a call is blamed whole, and then the fault is that of the call around it. */
function callAbout({ start, end, chain }: TypeFault, call: Call, { syntax }: BlockContext): Call | undefined {
  const isArgument = call.getStart() === start && call.end === end && !WRONG_COUNT.includes(chain[0].code);
  if (!isArgument) return call;
  return isCall(syntax, call.parent) ? call.parent : undefined;
}

/** The blamed value is written out, so its type is not the compiler's guess. */
function isLiteralAt(node: TS.Node, { syntax }: BlockContext): boolean {
  const { parent } = node;
  const isKey = (syntax.isPropertyAssignment(parent) || syntax.isJsxAttribute(parent)) && parent.name === node;
  return /^(?:["'`\d[{-]|(?:true|false)$)/.test((isKey ? parent.initializer : node)?.getText() ?? "");
}

function isSurelyWrong(fault: TypeFault, call: Call, isWritten: boolean, context: BlockContext): boolean {
  const { chain } = fault;
  const text = call.getText();
  // Signatures, as in `parse(text, [options])`, and calls with parts left out.
  if (/[(,]\s*\[\s*[\w$]+(?:,\s*[\w$]+)*\s*\]\s*[,)]/.test(text) && hasUnknownName(call, context)) return false;
  if (chain.some(({ code }) => TOO_FEW.includes(code)) && /\/\/|\/\*/.test(text)) return false;
  // A shown result says that the author knows what this call does, and a run checks that.
  if (SHOWS_RESULT.test(commentsAround({ ...fault, end: call.end }, context))) return false;
  if (WRONG_COUNT.includes(chain[0].code)) return true;
  const [, given = ""] = /^(?:Argument of type|Type) '(.*?)'(?: is|$)/.exec(chain.at(-1)?.text ?? "") ?? [];
  if (/\b(?:undefined|null|unknown)\b/.test(given)) return false;
  // In a variable, "fast" becomes a string and a pair a list, which then no longer fit. Nor does a callback's guess.
  const isDirect = chain.length === 1 && chain[0].code === 2345 && EXPECTS_PRIMITIVE.test(chain[0].text);
  return isWritten || isDirect;
}

function hasUnknownName(root: TS.Node, { syntax, origins }: BlockContext): boolean {
  return nodesIn(root).some((node) => syntax.isIdentifier(node) && !origins.symbolAt(node)?.declarations?.length);
}

/** Documents use names such as `result` for one thing after another, and the compiler knows only one of them. */
function usesAmbiguousName(node: TS.Node, { syntax, unit: { ambiguous } }: BlockContext): boolean {
  const isStatement = (one: TS.Node) => syntax.isExpressionStatement(one) || syntax.isVariableStatement(one);
  const statement = ambiguous.size > 0 ? (ancestorsOf(node).find(isStatement) ?? node.parent) : undefined;
  return !!statement && nodesIn(statement).some((one) => isReference(syntax, one) && ambiguous.has(one.text));
}

/** The rest of the fault's last line, and the comments right above and below it. */
function commentsAround({ start, end }: Pick<TypeFault, "start" | "end">, { unit: { text } }: BlockContext): string {
  const [before, [rest, next = ""]] = [text.slice(0, start).split("\n").slice(0, -1), text.slice(end).split("\n")];
  const isComment = (line: string) => /^\s*\/\//.test(line);
  const above = before.slice(before.findLastIndex((line) => !isComment(line)) + 1);
  return [rest, ...above, isComment(next) ? next : ""].join("\n");
}
