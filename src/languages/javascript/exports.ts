// Reads what a package offers from its text, without running it. What only running could tell is left out.

import { existsSync, readFileSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { join, resolve } from "node:path";
import type { AnyNode, Identifier, Literal } from "acorn";
import { declaredBy, parseScript, walk } from "./syntax.js";

export function exportNames(folder: string): Set<string> {
  const manifest = join(folder, "package.json");
  const { exports, main = "index.js" } = JSON.parse(readFileSync(manifest, "utf8").trim()) as Record<string, unknown>;
  const names = new Set<string>();
  const seen = new Set<string>();
  const read = (specifier: string, from: string) => {
    const file = fileOf(specifier, from);
    if (!file || seen.has(file)) return;
    seen.add(file);
    const { own, others } = exportsOf(file);
    for (const name of own) names.add(name);
    for (const other of others) read(other, file);
  };
  for (const entry of entriesIn(exports ?? main)) read(resolve(folder, entry), manifest);
  return names;
}

export function isInstalled(specifier: string, folder: string): boolean {
  if (isBuiltin(specifier) || /^(?:[./#]|file:|data:)/.test(specifier)) return true;
  const [name = ""] = /^(?:@[^/]*\/)?[^/]*/.exec(specifier) ?? [];
  const from = resolve(folder, "package.json");
  // `require` cannot resolve a package that is only for `import`.
  const folders = createRequire(from).resolve.paths(name) ?? [];
  return !!fileOf(specifier, from) || folders.some((one) => existsSync(join(one, name)));
}

/** The files behind the package's own name, under any condition. */
function entriesIn(exports: unknown): string[] {
  if (typeof exports === "string") return [exports];
  return Object.entries(Object(exports) as object).flatMap(([key, value]) =>
    key === "types" || key.startsWith("./") ? [] : entriesIn(value),
  );
}

function fileOf(specifier: string, from: string): string | undefined {
  try {
    return isBuiltin(specifier) ? undefined : createRequire(from).resolve(specifier);
  } catch {
    return undefined;
  }
}

/** Its own names, and the modules all of whose names it passes on. */
function exportsOf(file: string): { own: string[]; others: string[] } {
  const text = readFileSync(file, "utf8");
  const parsed = parseScript(text, /\.[cm]?ts$/.test(file) ? "ts" : "js");
  const [own, others]: [string[], string[]] = [[], []];
  if ("message" in parsed) return { own, others };
  const source = ({ start, end }: AnyNode) => text.slice(start, Math.min(end, start + 200));
  const whole = new Set(["exports", "module.exports"]);
  const members: [object: string, name: string][] = [];
  const takeAll = (value: AnyNode): void => {
    const required = /^require\(["']([^"']+)["']\)$/.exec(source(value))?.[1];
    if (required) others.push(required);
    if (value.type === "Identifier") whole.add(value.name);
    for (const one of value.type === "ObjectExpression" ? value.properties : [])
      if (one.type === "SpreadElement") takeAll(one.argument);
      else if (!one.computed) own.push(nameOf(one.key));
  };
  walk(parsed.program, (node) => {
    if (node.type === "ExportSpecifier") own.push(nameOf(node.exported));
    if (node.type === "ExportAllDeclaration" && node.exported) own.push(nameOf(node.exported));
    else if (node.type === "ExportAllDeclaration") others.push(nameOf(node.source));
    if (node.type === "ExportNamedDeclaration" && node.declaration) own.push(...declaredBy(node.declaration));
    if (node.type === "ExportDefaultDeclaration") takeAll(node.declaration);
    if (node.type !== "AssignmentExpression" || node.left.type !== "MemberExpression") return;
    if (source(node.left) === "module.exports") takeAll(node.right);
    else members.push([source(node.left.object), nameOf(node.left.property)]);
  });
  return { own: own.concat(members.flatMap(([object, name]) => (whole.has(object) ? name : []))), others };
}

function nameOf(node: AnyNode): string {
  return (node as Identifier).name ?? String((node as Literal).value);
}
