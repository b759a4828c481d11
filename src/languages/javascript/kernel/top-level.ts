import type { ModuleDeclaration, Program, Statement } from "acorn";
import { boundBy, type ParsedScript } from "../../../parse/results/script-syntax.js";

export interface Script {
  text: string;
  isModule: boolean;
  /** All that it declares or imports at the top level. */
  names: string[];
  imports: Import[];
  /** Where its first statement starts, after any shebang and "use strict". */
  start: number;
}

interface Import {
  name: string;
  source: string;
  /** Nothing for `* as name`. */
  exported?: string;
}

export function readScript(text: string, { program: { body }, isModule }: ParsedScript): Script {
  const imports = body.flatMap(importsOf);
  const names = [...new Set([...imports.map(({ name }) => name), ...body.flatMap(declaredBy)])];
  return { text, isModule, names, imports, start: firstStatement(body) ?? text.length };
}

/** Adds, without moving any line, the code that offers the script's names to later blocks. */
export function shareNames({ text, names, start }: Script, extra: Import[] = []): string {
  const own = names.map((name) => `["${name}"]: [() => ${name}, (__mdrun_value) => { ${name} = __mdrun_value }]`);
  const call = own.length > 0 ? "__mdrun();" : "";
  const late = extra.map(({ name, source, exported }) => {
    const value = exported === undefined ? "all" : `all[${JSON.stringify(exported)}]`;
    // What it names may be a type, of which nothing is left to import.
    return `await import(${JSON.stringify(source)}).then((all) => __mdrun_share({ ["${name}"]: [() => ${value}] }), () => {});`;
  });
  const share = `function __mdrun() { globalThis.__mdrun_share?.({ ${own.join(", ")} }) }`;
  return `${text.slice(0, start)}${call}${text.slice(start)}\n;${share}${late.join("")}`;
}

function firstStatement(body: Program["body"]): number | undefined {
  return body.find((statement) => !("directive" in statement))?.start;
}

function importsOf(statement: Statement | ModuleDeclaration): Import[] {
  if (statement.type !== "ImportDeclaration") return [];
  return statement.specifiers.map((specifier) => {
    const own = { name: specifier.local.name, source: String(statement.source.value) };
    if (specifier.type !== "ImportSpecifier")
      return specifier.type === "ImportDefaultSpecifier" ? { ...own, exported: "default" } : own;
    const { imported } = specifier;
    return { ...own, exported: imported.type === "Identifier" ? imported.name : String(imported.value) };
  });
}

function declaredBy(statement: Statement | ModuleDeclaration): string[] {
  const isExport = statement.type === "ExportNamedDeclaration" || statement.type === "ExportDefaultDeclaration";
  const node = isExport ? statement.declaration : statement;
  if (node?.type === "VariableDeclaration") return node.declarations.flatMap(({ id }) => boundBy(id));
  return (node?.type === "FunctionDeclaration" || node?.type === "ClassDeclaration") && node.id ? [node.id.name] : [];
}
