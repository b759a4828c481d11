// Adds calls to the kernel to a block's code, without moving any line.

import type { AnyNode, Program } from "acorn";
import { shownError, type Range, type ScriptSubject, type ShownResult } from "../../../model/results.js";
import { boundBy, walk } from "../../../parse/results/script-syntax.js";

/** Text to put around a range. */
interface Wrap extends Range {
  before: string;
  after: string;
}

/** The kernel is not there in a Worker or child process that runs the block's file again. */
const BRIDGE =
  "\n;function __mdrun_tell(what, line, value, shown) " +
  "{ return globalThis.__mdrun_hear ? globalThis.__mdrun_hear(what, line, value, shown) : value }";
const STAY_EXITED = "globalThis.__mdrun_stay_exited?.();";
const BEGIN = '__mdrun_tell("begin")';
/** A shown value may build an object, but not assign, nor call the document's functions. */
const HAS_EFFECT = /(?<![=!<>])=(?![=>])|\+\+|--|\bdelete\b|(?<![\w$.]|new )(?!new\b)[a-z_$][\w$.]*\s*\(/;
const PLAIN_VALUE = /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?|true|false|null|'[\w ]*'|"[\w ]*")$/;
const STRINGS = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/g;

export function instrument(text: string, program: Program, results: ShownResult[], secrets: readonly string[]): string {
  const wraps = results.flatMap((result) => wrapResult(result, text));
  if (secrets.length > 0) walk(program, (node) => wraps.push(...wrapSecret(node, secrets)));
  const bridge = wraps.length > 0 ? BRIDGE : "";
  if (/\b(catch|finally|then)\b/.test(text)) walk(program, (node) => wraps.push(...guardHandlers(node)));
  return apply(text, wraps) + bridge;
}

function wrapResult({ line, text: shown, subject }: ShownResult, text: string): Wrap[] {
  if (!subject || !("isTopLevel" in subject)) return [];
  const { kind, value, argument, name } = subject;
  const expected = evaluator(shown);
  const throws = shownError(shown) !== undefined;
  const threw = `catch (__mdrun_error) { __mdrun_tell("threw", ${line}, __mdrun_error) }`;
  // Prints are told apart by where the log stood before the code ran, which an await must not lose.
  const watch = (range: Range) => wrap(range, `__mdrun_tell("value", ${line}, [${BEGIN}, (`, `)], ${expected})[1]`);
  const logged = argument ? [wrap(argument, `__mdrun_tell("logs", ${line}, (`, "))")] : [];

  if (kind === "compound" || !value) {
    const done = `;__mdrun_tell("ran", ${line}, __mdrun_from) }`;
    return [wrap(subject, `${throws ? "try " : ""}{ const __mdrun_from = ${BEGIN}; `, done + (throws ? threw : ""))];
  }
  if (kind === "expression") return [wrap(value, " ", ""), watch(value), ...logged];
  if (kind === "statement") {
    // Further in, the code around it may be there to catch what it throws.
    const catches = throws || subject.isTopLevel;
    return [...(catches ? [wrap(subject, "try { ", ` } ${threw}`)] : []), watch(value), ...logged];
  }
  if (throws) return [attempt(value, text, threw), watch(value)];
  if (!name) return [watch(value)];
  return [wrap(subject, "", `;__mdrun_tell("value", ${line}, [undefined, ${name}], ${expected});`)];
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
  const note = (value: AnyNode) => [wrap(value, '__mdrun_tell("secret", 0, (', "))")];
  const isSecret = (target: AnyNode) => target.type === "Identifier" && secrets.includes(target.name);
  if (node.type === "VariableDeclarator" && node.init && isSecret(node.id)) return note(node.init);
  if (node.type === "AssignmentExpression" && isSecret(node.left)) return note(node);
  if (node.type !== "VariableDeclaration") return [];
  // A name in a pattern has no expression of its own, so one more variable reads it.
  return node.declarations.flatMap((one) => {
    const names = one.init && !isSecret(one.id) ? boundBy(one.id).filter((name) => secrets.includes(name)) : [];
    return names.map((name) => wrap(one, "", `, {} = [__mdrun_tell("secret", 0, ${name})]`));
  });
}

/** `process.exit` unwinds the block with an exception, which its handlers must not see. */
function guardHandlers(node: AnyNode): Wrap[] {
  const atStart = ({ start }: Range) => wrap({ start: start + 1, end: start + 1 }, STAY_EXITED, "");
  if (node.type === "TryStatement")
    return [node.handler?.body, node.finalizer].flatMap((one) => (one ? atStart(one) : []));
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return [];
  const method = node.callee.property.type === "Identifier" ? node.callee.property.name : "";
  const handler = node.arguments[method === "then" ? 1 : 0];
  if (!/^(catch|finally|then)$/.test(method) || !handler || handler.type === "SpreadElement") return [];
  return [wrap(handler, "(globalThis.__mdrun_unless_exited ?? ((handler) => handler))(", ")")];
}

function wrap({ start, end }: Range, before: string, after: string): Wrap {
  return { start, end, before, after };
}

/** Of two wraps around one range, the earlier is the outer. */
function apply(text: string, wraps: Wrap[]): string {
  const nested = wraps.toSorted(
    (a, b) => a.start - b.start || Number(b.end === b.start) - Number(a.end === a.start) || b.end - a.end,
  );
  const open: Wrap[] = [];
  let [result, at] = ["", 0];
  const advance = (to: number) => {
    for (let last = open.at(-1); last && last.end <= to; open.pop(), last = open.at(-1)) {
      result += text.slice(at, last.end) + last.after;
      at = last.end;
    }
    result += text.slice(at, to);
    at = to;
  };
  for (const one of nested) {
    advance(one.start);
    result += one.before;
    open.push(one);
  }
  advance(text.length);
  return result;
}
