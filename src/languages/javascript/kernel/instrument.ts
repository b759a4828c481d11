// Adds calls to the kernel to a block's code, without moving any line.

import type { AnyNode, Identifier } from "acorn";
import { shownError, type Range, type ScriptSubject, type ShownResult } from "../../../model/results.js";
import { needsOf } from "../needs.js";
import { boundBy, walk, type ParsedScript } from "../syntax.js";
import { BRIDGE } from "./code.js";
import { apply, insert, wrap, type Wrap } from "./edits.js";

/** The bridge is not there in a function that is sent to a browser or a worker as text. */
const HAS_BRIDGE = `typeof ${BRIDGE} === "function"`;
/** A shown value may build an object, but not assign, nor call the document's functions. */
const HAS_EFFECT = /(?<![=!<>])=(?![=>])|\+\+|--|\bdelete\b|(?<![\w$.]|new )(?!new\b)[a-z_$][\w$.]*\s*\(/;
const PLAIN_VALUE = /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?|true|false|null|'[\w ]*'|"[\w ]*")$/;
const STRINGS = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/g;

export function instrument(text: string, parsed: ParsedScript, results: ShownResult[], secrets: readonly string[]) {
  const { program } = parsed;
  const wraps = results.flatMap((result, index) => wrapResult(result, index, text));
  if (secrets.length > 0) walk(program, (node) => wraps.push(...wrapSecret(node, secrets)));
  if (/\b(catch|finally|then)\b/.test(text)) walk(program, (node) => wraps.push(...guardHandlers(node)));
  if (text.includes("throw")) walk(program, (node) => wraps.push(...locateThrow(node)));
  return apply(text, [...wraps, ...withoutReceivers(parsed)]);
}

function wrapResult({ text: shown, subject }: ShownResult, index: number, text: string): Wrap[] {
  if (!subject || !("isTopLevel" in subject)) return [];
  const { kind, value, argument, name } = subject;
  const expected = evaluator(shown);
  const throws = shownError(shown) !== undefined;
  const begin = `${BRIDGE}.begin(${index})`;
  const threw = `catch (${BRIDGE}Error) { ${BRIDGE}.threw(${index}, ${BRIDGE}Error) }`;
  // Where the output stood before the code ran is passed along, as an await lets other code run meanwhile.
  const watch = (range: Range) => wrap(range, `${BRIDGE}.value(${index}, ${begin}, (`, `), ${expected})`);
  const logged = argument ? [wrap(argument, `${BRIDGE}.logs(${index}, (`, "))")] : [];

  if (kind === "compound" || !value) {
    const done = `;${BRIDGE}.ran(${index}, ${BRIDGE}From) }`;
    return [wrap(subject, `${throws ? "try " : ""}{ const ${BRIDGE}From = ${begin}; `, done + (throws ? threw : ""))];
  }
  if (kind === "expression") return [wrap(value, " ", ""), watch(value), ...logged];
  if (kind === "statement") {
    // Further in, the code around it may be there to catch what it throws.
    const catches = throws || subject.isTopLevel;
    return [...(catches ? [wrap(subject, "try { ", ` } ${threw}`)] : []), watch(value), ...logged];
  }
  if (throws) return [attempt(value, text, threw), watch(value)];
  if (!name) return [watch(value)];
  return [wrap(subject, "", `;${BRIDGE}.value(${index}, ${begin}, ${name}, ${expected});`)];
}

/** A function that gives the shown value. Through `eval`, text that is no expression fails only that function. */
function evaluator(shown: string): string {
  if (PLAIN_VALUE.test(shown)) return `() => ${shown}`;
  if (HAS_EFFECT.test(shown.replace(STRINGS, '""'))) return "undefined";
  return `() => eval(${JSON.stringify(`(${shown.replace(/;$/, "")}\n)`)})`;
}

/** A declaration cannot stand in a `try` and keep its scope. */
function attempt(value: NonNullable<ScriptSubject["value"]>, text: string, handler: string): Wrap {
  const opening = /\bawait\b/.test(text.slice(value.start, value.end)) ? "await (async" : "(";
  return wrap(value, `${opening} () => { try { return `, ` } ${handler} })()`);
}

function wrapSecret(node: AnyNode, secrets: readonly string[]): Wrap[] {
  const note = (value: AnyNode) => [wrap(value, `${BRIDGE}.secret((`, "))")];
  const isSecret = (target: AnyNode) => target.type === "Identifier" && secrets.includes(target.name);
  if (node.type === "VariableDeclarator" && node.init && isSecret(node.id)) return note(node.init);
  if (node.type === "AssignmentExpression" && isSecret(node.left)) return note(node);
  if (node.type !== "VariableDeclaration") return [];
  // A name in a pattern has no expression of its own, so one more variable reads it.
  return node.declarations.flatMap((one) => {
    const names = one.init && !isSecret(one.id) ? boundBy(one.id).filter((name) => secrets.includes(name)) : [];
    return names.map((name) => wrap(one, "", `, {} = [${BRIDGE}.secret(${name})]`));
  });
}

/** `process.exit` unwinds the block with an exception, which its handlers must not see. */
function guardHandlers(node: AnyNode): Wrap[] {
  const atStart = ({ start }: Range) => insert(start + 1, `${HAS_BRIDGE} && ${BRIDGE}.stayExited();`);
  if (node.type === "TryStatement")
    return [node.handler?.body, node.finalizer].flatMap((one) => (one ? atStart(one) : []));
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return [];
  const method = node.callee.property.type === "Identifier" ? node.callee.property.name : "";
  const handler = node.arguments[method === "then" ? 1 : 0];
  if (!/^(catch|finally|then)$/.test(method) || !handler || handler.type === "SpreadElement") return [];
  return [wrap(handler, `(${HAS_BRIDGE} ? ${BRIDGE}.unlessExited : (handler) => handler)(`, ")")];
}

/** A value that is no Error has no stack to name its line. */
function locateThrow(node: AnyNode): Wrap[] {
  if (node.type !== "ThrowStatement" || !/Literal|ObjectExpression|BinaryExpression/.test(node.argument.type))
    return [];
  return [wrap(node.argument, ` (${HAS_BRIDGE} ? ${BRIDGE}.throws : (value) => value)(`, ")")];
}

/** Earlier blocks' names come from a `with`, whose object would be the `this` of a call such as `pour()`. */
function withoutReceivers(parsed: ParsedScript): Wrap[] {
  const calls: Identifier[] = [];
  const statements = new Set<number>();
  walk(parsed.program, (node, parent) => {
    if (node.type === "ExpressionStatement") statements.add(node.start);
    if (node.type !== "CallExpression" && node.type !== "TaggedTemplateExpression") return;
    const callee = node.type === "CallExpression" ? node.callee : node.tag;
    // A decorator's call has a grammar of its own.
    if (callee.type !== "Identifier" || String(parent?.type) === "Decorator") return;
    if (!(callee.name in globalThis) && callee.name !== "require") calls.push(callee);
  });
  if (calls.length === 0) return [];
  const outside = new Set(needsOf(parsed).names.map(({ name }) => name));
  // A bracket at a statement's start would continue a line that has no semicolon.
  return calls
    .filter(({ name }) => outside.has(name))
    .map((callee) => wrap(callee, statements.has(callee.start) ? "0, (0, " : "(0, ", ")"));
}
