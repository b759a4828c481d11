// Examples often declare one name several times in a block, each time for a new case.

import type { AnyNode, Program } from "acorn";
import { textOf, type Line } from "../../model/document.js";
import { boundBy, parserFor, parseScript } from "./syntax.js";

const REDECLARED = /has already been declared/;

/** The code, changed in place so that each declaration replaces the one before. No line or column moves. */
export function allowRedeclaring(language: string, code: Line[]): Line[] {
  const text = textOf(code);
  const parsed = parseScript(text, language);
  const program = "message" in parsed && REDECLARED.test(parsed.message) && parseLeniently(text, language);
  if (!program) return code;

  const imported = new Set<string>();
  const all = program.body.flatMap(namesOf);
  const repeated = new Set(all.filter((name, index) => all.indexOf(name) !== index));
  for (const node of program.body.filter(({ type }) => type === "ImportDeclaration"))
    for (const name of namesOf(node)) imported.add(name);

  let changed = text;
  const seen = new Set<string>();
  const overwrite = (start: number, part: string) =>
    (changed = changed.slice(0, start) + part + changed.slice(start + part.length));
  for (const node of program.body) {
    const names = namesOf(node);
    const source = text.slice(node.start, node.end);
    // An import stands beside another way to load the same thing, of which one is enough.
    const known = node.type === "ImportDeclaration" ? seen : imported;
    const isAlternative =
      names.length > 0 && names.every((name) => known.has(name)) && /\b(import|require)\b/.test(source);
    if (isAlternative) overwrite(node.start, source.replace(/[^\n]/g, " "));
    else if (node.type === "VariableDeclaration" && names.some((name) => repeated.has(name)))
      overwrite(node.start, "var".padEnd(node.kind.length));
    if (node.type === "ImportDeclaration") for (const name of names) seen.add(name);
  }
  const texts = changed.split("\n");
  return code.map((line, row) => ({ ...line, text: texts[row] ?? "" }));
}

function parseLeniently(text: string, language: string): Program | undefined {
  class Lenient extends parserFor(language) {
    declareName() {}
  }
  try {
    return Lenient.parse(text, { ecmaVersion: "latest", sourceType: "module", locations: true });
  } catch {
    return undefined;
  }
}

function namesOf(node: AnyNode): string[] {
  if (node.type === "ImportDeclaration") return node.specifiers.map(({ local }) => local.name);
  return node.type === "VariableDeclaration" ? node.declarations.flatMap(({ id }) => boundBy(id)) : [];
}
