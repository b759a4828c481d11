// Where a fragment does not say what a method is called on or an option is passed to, only the name is left to go by.

import { readFileSync } from "node:fs";
import { relative } from "node:path";
import type TS from "typescript";
import { isWithin } from "../../../files/folders.js";
import type { Program } from "../compiler/compiler.js";
import type { UsedName } from "../messages.js";
import { rowAt, type BlockContext } from "./context.js";
import { isBlockPath } from "./origins.js";

const COMMENT = /\/\*[^]*?\*\/|\/\/.*/g;
const MEMBER =
  /[{;\n][ \t]*(?:(?:readonly|static|public|abstract|async|get|set|export|declare|function|const) )*([\w$]+)\??[:(<]/g;
const KEY = /^[ \t]*([\w$]+):(?= |$)/gm;
/** A method of these is more likely the language's than the package's. */
const STANDARD = [Array, String, Promise, Map, Set, Function, EventTarget].map(({ prototype }) => prototype as object);
const known = new WeakMap<Program, Map<string, Set<string>>>();

/** The methods and options of calls that have no type, and the keys of a block that is a piece of an object. */
export function mentionedNames(context: BlockContext): UsedName[] {
  const { syntax, program, request, unit, nodes } = context;
  if (!request.own) return [];
  const { checker } = program;
  const isAny = (type?: TS.Type) => !type || (type.flags & syntax.TypeFlags.Any) !== 0;
  const calls = nodes.filter((node) => syntax.isCallExpression(node) || syntax.isNewExpression(node));
  const methods = calls.flatMap(({ expression: callee }) =>
    syntax.isPropertyAccessExpression(callee) && isAny(checker.getTypeAtLocation(callee)) ? callee.name : [],
  );
  const options = calls
    .flatMap((call) => [...(call.arguments ?? [])].filter(syntax.isObjectLiteralExpression))
    .filter((literal) => isAny(checker.getContextualType(literal)))
    .flatMap(({ properties }) => properties.flatMap(({ name }) => (name && syntax.isIdentifier(name) ? name : [])));
  const named = [...methods, ...options].map((name) => ({ name: name.text, start: name.getStart() }));
  const isPiece = !unit.parses || nodes.some(({ kind }) => kind === syntax.SyntaxKind.LabeledStatement);
  const keys = [...(isPiece ? unit.text.slice(unit.start, unit.end).matchAll(KEY) : [])].map((match) => {
    return { name: match[1] ?? "", start: unit.start + match.index };
  });
  const { folder } = request.own;
  return [...named, ...keys]
    .filter(({ name }) => name !== "" && !STANDARD.some((prototype) => name in prototype))
    .map(({ name, start }) => ({
      row: rowAt(unit, start),
      kind: "name",
      name,
      exists: membersIn(program, folder).has(name),
    }));
}

/** The name of every member and function that the package's types declare anywhere. */
function membersIn(program: Program, folder: string): Set<string> {
  const byFolder = known.get(program) ?? new Map<string, Set<string>>();
  known.set(program, byFolder);
  const isOwn = (path: string) => isWithin(folder, path) && !relative(folder, path).includes("node_modules/");
  const read = () =>
    program
      .paths()
      .filter((path) => /\.[cm]?tsx?$/.test(path) && isOwn(path) && !isBlockPath(path))
      .flatMap((path) => [...readFileSync(path, "utf8").replace(COMMENT, "").matchAll(MEMBER)])
      .map(([, name = ""]) => name);
  const members = byFolder.get(folder) ?? new Set(read());
  byFolder.set(folder, members);
  return members;
}
