// Works out what a JavaScript or TypeScript block needs from outside itself.

import type { AnyNode, Identifier, Program } from "acorn";
import type { Program as EstreeProgram } from "estree";
import type { ShownResult } from "../../model/results.js";
import { declaredBy, walk, type ParsedScript } from "./syntax.js";

export interface ScriptNeeds {
  /** The names that it reads and does not declare. `isDeferred` if only inside functions. */
  names: { name: string; isDeferred: boolean; offset: number }[];
  /** What it declares at the top level, or assigns without a declaration. */
  defines: string[];
  /** The modules that it always loads. */
  modules: string[];
  /** What it takes from a module, or calls on a name that an earlier block may have bound to one. */
  members: { module?: string; object?: string; member: string; offset: number }[];
}

const HOLDS_CODE = /^TS(As|Satisfies|NonNull|Instantiation)Expression$|^TSTypeAssertion$/;
const TYPED_DECLARATION = /^TS(Enum|Module|ImportEquals)Declaration$/;
const known = new WeakMap<Program, ScriptNeeds>();

export function needsOf(parsed: ParsedScript): ScriptNeeds {
  const needs = known.get(parsed.program) ?? analyseOrGiveUp(parsed);
  known.set(parsed.program, needs);
  return needs;
}

/** The results before a missing name are worth checking, so such a block is not held back whole. */
export function followsResult(offset: number, results: ShownResult[]): boolean {
  return results.some(
    ({ subject }) => subject && "isTopLevel" in subject && subject.isTopLevel && subject.end <= offset,
  );
}

/** The analysis recurses. Code that is too deep for it is left for Node to judge. */
function analyseOrGiveUp(parsed: ParsedScript): ScriptNeeds {
  try {
    return analyse(parsed);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { names: [], defines: parsed.program.body.flatMap(declaredBy), modules: [], members: [] };
  }
}

function analyse({ program }: ParsedScript): ScriptNeeds {
  const { analyze } = require("eslint-scope") as typeof import("eslint-scope");
  const { globalScope } = analyze(program as unknown as EstreeProgram, {
    ecmaVersion: 2026,
    sourceType: "module",
    ignoreEval: true,
    // Types name nothing that has to be there when the code runs.
    fallback: ({ type }) => (HOLDS_CODE.test(type) ? ["expression"] : []),
  });
  const top = globalScope?.childScopes[0];
  const outside = globalScope?.through ?? [];
  const { tested, declared, calls } = usesIn(program);
  const assigned = outside.filter((use) => use.isWriteOnly()).map(({ identifier }) => identifier.name);
  const defines = new Set([...(top?.set.keys() ?? []), ...assigned, ...declared]);
  const names = new Map<string, ScriptNeeds["names"][number]>();
  for (const { identifier, from } of outside) {
    const { name } = identifier;
    if (defines.has(name) || tested.has(name)) continue;
    const earlier = names.get(name);
    const isDeferred = from.variableScope !== top && earlier?.isDeferred !== false;
    names.set(name, { name, isDeferred, offset: earlier?.offset ?? identifier.range?.[0] ?? 0 });
  }
  // Outside any function, it is a piece of a method.
  if (top && "thisFound" in top && top.thisFound) names.set("this", { name: "this", isDeferred: false, offset: 0 });

  const bindings = program.body.flatMap(bindingsOf);
  const isUsed = (name: string) => top?.set.get(name)?.references.some((use) => use.isRead());
  const taken = bindings.flatMap(({ module, member, local, offset }) =>
    member && local && isUsed(local) ? { module, member, offset } : [],
  );
  const called = calls.flatMap(({ object, member, offset }): ScriptNeeds["members"] => {
    const binding = bindings.find(({ local, member }) => local === object && !member);
    if (binding) return [{ module: binding.module, member, offset }];
    return names.has(object) ? [{ object, member, offset }] : [];
  });
  return {
    names: [...names.values()],
    defines: [...defines],
    modules: [...new Set(bindings.map(({ module }) => module))],
    members: [...taken, ...new Map(called.map((one) => [`${one.module ?? one.object}.${one.member}`, one])).values()],
  };
}

function usesIn(program: Program) {
  const tested = new Set<string>();
  const declared: string[] = [];
  const calls: { object: string; member: string; offset: number }[] = [];
  walk(program, (node, parent) => {
    if (node.type === "UnaryExpression" && node.operator === "typeof" && node.argument.type === "Identifier")
      tested.add(node.argument.name);
    if (TYPED_DECLARATION.test(node.type)) declared.push((node as { id: Identifier }).id.name);
    if (node.type !== "MemberExpression" || node.computed || node.object.type !== "Identifier") return;
    const member = (node.property as Identifier).name;
    if (/^global(This)?$/.test(node.object.name) && parent?.type === "AssignmentExpression") declared.push(member);
    if ((parent?.type === "CallExpression" || parent?.type === "NewExpression") && parent.callee === node)
      calls.push({ object: node.object.name, member, offset: node.start });
  });
  return { tested, declared, calls };
}

interface Binding {
  module: string;
  local?: string;
  /** Nothing for the whole module, or its default export. */
  member?: string;
  offset: number;
}

function bindingsOf(statement: AnyNode): Binding[] {
  const offset = statement.start;
  if (statement.type === "ImportDeclaration") {
    if ("importKind" in statement && statement.importKind === "type") return [];
    const module = String(statement.source.value);
    const named = statement.specifiers.map((one) => {
      const member = one.type === "ImportSpecifier" ? (one.imported as Identifier).name : undefined;
      return { module, local: one.local.name, member: member === "default" ? undefined : member, offset: one.start };
    });
    return [{ module, offset }, ...named];
  }
  if (statement.type !== "VariableDeclaration") return [];
  return statement.declarations.flatMap(({ id, init }): Binding[] => {
    const module = init && requiredBy(init);
    if (!module) return [];
    if (id.type === "Identifier") return [{ module, local: id.name, offset }];
    const properties = id.type === "ObjectPattern" ? id.properties : [];
    const named = properties.flatMap((one) =>
      one.type === "Property" && one.key.type === "Identifier" && one.value.type === "Identifier"
        ? { module, local: one.value.name, member: one.key.name, offset: one.start }
        : [],
    );
    return [{ module, offset }, ...named];
  });
}

function requiredBy(node: AnyNode): string | undefined {
  if (node.type !== "CallExpression" || node.callee.type !== "Identifier" || node.callee.name !== "require")
    return undefined;
  const [first] = node.arguments;
  return first?.type === "Literal" ? String(first.value) : undefined;
}
