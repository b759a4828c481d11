// Tells what an example imported from what it declared itself, and from what the language has.

import type TS from "typescript";
import type { Program, Syntax } from "../compiler/compiler.js";

/** `typed` has declarations. For `untyped` the compiler guessed from JavaScript, and may have missed something. */
export type Origin = "typed" | "untyped" | undefined;

const STANDARD = /\/lib(?:\.[\w.]+)?\.d\.ts$/;
const COMPILERS = /\/(?:@typescript\/[^/]+|typescript[^/]*)\/lib\/[^/]+$|^bundled:/;
const NODE = /\/@types\/node\/|\/undici-types\//;
const DEEPEST = 20;

/** A block's file is named after its document, with a mark that no file of a project has. */
export function isBlockPath(path: string): boolean {
  return /\.mdrun-\d+(?:-again)?\.[jt]sx?$/.test(path);
}

export class Origins {
  private readonly checker: Program["checker"];

  constructor(
    private readonly syntax: Syntax,
    private readonly program: Program,
  ) {
    this.checker = program.checker;
  }

  /** What a name stands for, behind any imports. */
  symbolAt(node: TS.Node): TS.Symbol | undefined {
    const symbol = this.checker.getSymbolAtLocation(node);
    return symbol && this.isAlias(symbol) ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  /** Node's globals are the language's, and its modules are imported like any other. */
  ofName(node: TS.Node): Origin {
    const symbol = this.checker.getSymbolAtLocation(node);
    if (!symbol || !this.isAlias(symbol)) return this.ofSymbol(symbol);
    return this.ofSymbol(this.checker.getAliasedSymbol(symbol), true);
  }

  ofSymbol(symbol: TS.Symbol | undefined, countsNode = false): Origin {
    const paths = this.pathsOf(symbol);
    // A package may add to a global of the language, which does not make that the package's.
    if (paths.some((path) => STANDARD.test(path) && COMPILERS.test(path))) return undefined;
    const outside = paths.filter((path) => !isBlockPath(path) && (countsNode || !NODE.test(path)));
    if (outside.length === 0) return undefined;
    return outside.some((path) => /\.[cm]?tsx?$/.test(path)) ? "typed" : "untyped";
  }

  /** A type such as `Partial<Options>` is known by its properties. */
  ofType(type: TS.Type): Origin {
    const { program } = this;
    const parts = program.partsOf(type);
    const symbols = [program.aliasOf(type), ...parts.map((part) => part.getSymbol())];
    const own = strongest(symbols.map((symbol) => this.ofSymbol(symbol)));
    if (own) return own;
    const mapped = parts.filter((part) => part.getSymbol()?.name === "__type");
    return strongest(mapped.flatMap((part) => this.checker.getPropertiesOfType(part).map((one) => this.ofSymbol(one))));
  }

  /** The origin of the name that an expression starts with, followed through variables. */
  ofValue(node: TS.Node | undefined, depth = 0): Origin {
    if (!node || depth > DEEPEST) return undefined;
    if (!this.syntax.isIdentifier(node)) return this.ofValue((node as TS.CallExpression).expression, depth + 1);
    return this.ofName(node) ?? this.ofValue(this.initializerOf(node), depth + 1);
  }

  /** The value that a block gave a variable. */
  initializerOf(node: TS.Node): TS.Expression | undefined {
    const [declaration] = this.symbolAt(node)?.declarations ?? [];
    const own = declaration && isBlockPath(this.program.pathOf(declaration)) && this.program.nodeOf(declaration);
    return own && this.syntax.isVariableDeclaration(own) ? own.initializer : undefined;
  }

  isDeclaredInBlock(symbol: TS.Symbol | undefined): boolean {
    return this.pathsOf(symbol).some((path) => isBlockPath(path));
  }

  private pathsOf(symbol: TS.Symbol | undefined): string[] {
    return (symbol?.declarations ?? []).map((declaration) => this.program.pathOf(declaration));
  }

  private isAlias({ flags }: TS.Symbol): boolean {
    return (flags & this.syntax.SymbolFlags.Alias) !== 0;
  }
}

function strongest(origins: Origin[]): Origin {
  return origins.includes("typed") ? "typed" : origins.find(Boolean);
}
