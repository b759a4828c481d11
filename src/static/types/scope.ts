// Makes a module of each block, which imports the names that the block would have when it runs.

import { basename, normalize } from "node:path";
import type TS from "typescript";
import { nodesIn, type Program, type Syntax } from "./compiler/compiler.js";
import type { Request, RequestedBlock } from "./messages.js";

/** A block as a file beside its document, so that it finds the same packages. */
export interface Draft {
  path: string;
  block: RequestedBlock;
  file: TS.SourceFile;
  parses: boolean;
}

export interface Unit {
  path: string;
  text: string;
  /** Where the block's own code is in the text. Its rows are as in the block. */
  start: number;
  end: number;
  parses: boolean;
  /** The names that it gets from the project's package without importing them. */
  implied: Set<string>;
  /** The names that it gets from earlier blocks. */
  borrowed: Map<string, Unit>;
  /** Names that may mean something else here: variables that were given several values, or that hide a global. */
  ambiguous: Set<string>;
}

/** What the project's package exports. */
export interface Exports {
  named: Set<string>;
  /** The properties of its default export. */
  ofDefault: Set<string>;
}

const RELATIVE_IMPORT = /(\b(?:from|import|require)\s*\(?\s*["'])(\.\.?\/[^"'\n]+)/g;
const LOADS_MODULE = /^(?:require|await import)\([^()]*\)(?:\.\w+)?$/;
const SHARED = "mdrun$";

export function unitsOf(syntax: Syntax, drafts: Draft[], { own }: Request, exports: Exports | undefined): Unit[] {
  const providers = new Map<string, Unit>();
  const values = new Map<string, Set<string>>();
  let isImported = false;
  return drafts.map(({ path, block, file, parses }) => {
    const declared = file.statements.flatMap((statement) => declaredBy(syntax, statement));
    const names = new Set(declared.map(({ name }) => name));
    const variables = declared.filter(({ value }) => value !== undefined).map(({ name }) => name);
    const repeated = variables.filter((name, at) => variables.indexOf(name) !== at);
    const ambiguous = new Set(repeated);
    const unit: Unit = { path, text: "", start: 0, end: 0, parses, implied: new Set(), borrowed: new Map(), ambiguous };
    isImported ||= own !== undefined && [`"`, `'`].some((quote) => block.text.includes(quote + own.name + quote));

    // A variable that is only assigned to has, for later blocks, the type that it has at the end of this one.
    const assigned = path.endsWith(".jsx") ? assignedIn(syntax, file).filter((name) => !names.has(name)) : [];
    const additions = [
      `export { ${[...names].map((name) => `${name} as ${SHARED}${name}`).join(", ")} };`,
      ...assigned.map((name) => `var ${name};export const ${SHARED}${name} = ${name};`),
    ];
    for (const name of assigned) names.add(name);
    for (const name of [...referencesIn(syntax, file)].filter((one) => !names.has(one))) {
      const provider = providers.get(name);
      const offer = provider || !own || !exports ? undefined : importOf(name, own.name, exports, isImported);
      if (provider) unit.borrowed.set(name, provider);
      if (provider && (values.get(name)?.size ?? 0) > (name in globalThis ? 0 : 1)) ambiguous.add(name);
      // Without a default export, the package's name may as well be that of an instance.
      if (offer?.startsWith("import *")) ambiguous.add(name);
      if (offer) unit.implied.add(name);
      additions.push(
        provider ? `import { ${SHARED}${name} as ${name} } from ${specifierOf(provider)};` : (offer ?? ""),
      );
    }
    for (const name of names) providers.set(name, unit);
    for (const { name, value } of declared)
      if (value) values.set(name, (values.get(name) ?? new Set<string>()).add(value));
    for (const name of repeated) providers.delete(name);

    const code = withSavedFiles(block.text, drafts);
    // Code that does not parse may swallow what follows it. In other code, a first comment may speak to the compiler.
    const [before, after] = parses ? ["", `\n;${additions.join("")}`] : [additions.join(""), ""];
    return Object.assign(unit, { text: before + code + after, start: before.length, end: before.length + code.length });
  });
}

/** As when a block runs, the package's own name stands for its default export. */
function importOf(name: string, own: string, { named, ofDefault }: Exports, isImported: boolean): string | undefined {
  const plain = (text: string) => text.replace(/^@.*\/|[^a-z\d]/gi, "").toLowerCase();
  const from = `from ${JSON.stringify(own)};`;
  const isPackage = plain(name) === plain(own);
  if (name in globalThis && isImported && !isPackage) return undefined;
  if (named.has(name)) return `import { ${name} } ${from}`;
  if (isPackage) return named.has("default") ? `import ${name} ${from}` : `import * as ${name} ${from}`;
  if (isImported || !ofDefault.has(name)) return undefined;
  return `import ${SHARED}${name} ${from}const { ${name} } = ${SHARED}${name};`;
}

/** A file that the document saves is not the project's file of that name. */
function withSavedFiles(text: string, drafts: Draft[]): string {
  const stem = (path: string) => normalize(path).replace(/^(?:\.\.\/)+|(?:\/index)?\.[cm]?[jt]sx?$/g, "");
  return text.replace(RELATIVE_IMPORT, (whole, start: string, specifier: string) => {
    const saved = drafts.filter(({ block }) => block.file && `/${stem(block.file)}`.endsWith(`/${stem(specifier)}`));
    // Of a file that the document shows in several states, none is sure to be meant.
    if (saved.length > 1) return `${start}./${SHARED}`;
    return saved[0] ? start + specifierOf(saved[0]).slice(1, -1) : whole;
  });
}

function specifierOf({ path }: { path: string }): string {
  return JSON.stringify(`./${basename(path)}`);
}

/** `value` is the text that a variable is given, unless it only stands for a module. */
function declaredBy(syntax: Syntax, statement: TS.Statement): { name: string; value?: string }[] {
  const { SyntaxKind } = syntax;
  const boundIn = (root: TS.Node | undefined): string[] => {
    if (!root) return [];
    if (syntax.isIdentifier(root)) return root.text ? [root.text] : [];
    const { name, namedBindings, elements = [] } = root as Partial<TS.ImportClause & TS.NamedImports>;
    return [name, namedBindings, ...elements].flatMap(boundIn);
  };
  const named = (root: TS.Node | undefined, value?: string) => boundIn(root).map((name) => ({ name, value }));
  if (syntax.isImportDeclaration(statement)) return named(statement.importClause);
  if (syntax.isVariableStatement(statement))
    return statement.declarationList.declarations.flatMap(({ name, initializer }) => {
      const value = initializer?.getText() ?? "";
      // Whatever its arguments, one class gives one type.
      return named(name, LOADS_MODULE.test(value) ? undefined : (/^new [\w$.]+/.exec(value)?.[0] ?? value));
    });
  // A signature describes a function, and does not replace it.
  if (syntax.isFunctionDeclaration(statement) && !statement.body && !/^declare\b/.test(statement.getText())) return [];
  const { name } = statement as TS.Statement & { name?: TS.Node };
  const isAugmentation = statement.kind === SyntaxKind.ModuleDeclaration && name?.getText() === "global";
  return isAugmentation ? [] : named(name);
}

/** The names that statements such as `a = make()` give a value which does not come from their old one. */
function assignedIn(syntax: Syntax, file: TS.SourceFile): string[] {
  const all = nodesIn(file).filter((node) => isReference(syntax, node));
  const names = file.statements.flatMap((statement) => {
    const { left, operatorToken } = ((syntax.isExpressionStatement(statement) && statement.expression) ||
      {}) as Partial<TS.BinaryExpression>;
    if (operatorToken?.kind !== syntax.SyntaxKind.EqualsToken || !left || !syntax.isIdentifier(left)) return [];
    const uses = all.filter(({ text, end }) => text === left.text && end <= statement.end);
    return uses.length === 1 ? left.text : [];
  });
  return [...new Set(names)];
}

function referencesIn(syntax: Syntax, file: TS.SourceFile): Set<string> {
  return new Set(nodesIn(file).flatMap((node) => (isReference(syntax, node) ? node.text : [])));
}

/** It is a name to be looked up in the scope: no property, and not the name that a declaration gives. */
export function isReference(syntax: Syntax, node: TS.Node): node is TS.Identifier {
  if (!syntax.isIdentifier(node) || node.text === "" || node.text === "this") return false;
  const { parent } = node;
  if (syntax.isShorthandPropertyAssignment(parent)) return true;
  const { name, propertyName } = parent as Partial<TS.BindingElement>;
  return name !== node && propertyName !== node && !(syntax.isQualifiedName(parent) && parent.right === node);
}

export function probeFor(name: string): string {
  return `import whole from ${JSON.stringify(name)};`;
}

/** Nothing for a package that is not built, or has no entry. */
export function exportsIn({ checker }: Program, probe: TS.SourceFile): Exports | undefined {
  const { moduleSpecifier, importClause } = probe.statements[0] as TS.ImportDeclaration;
  const module = checker.getSymbolAtLocation(moduleSpecifier);
  if (!module || !importClause?.name) return undefined;
  const namesOf = (symbols: readonly TS.Symbol[]) => new Set(symbols.map(({ name }) => name));
  const named = namesOf(checker.getExportsOfModule(module));
  const ofDefault = namesOf(checker.getPropertiesOfType(checker.getTypeAtLocation(importClause.name)));
  // What `export =` assigns is the default export.
  const { declarations = [] } = checker.getAliasedSymbol(checker.getSymbolAtLocation(importClause.name) as TS.Symbol);
  if (declarations.some(({ kind }) => kind !== probe.kind)) named.add("default");
  return { named, ofDefault };
}
