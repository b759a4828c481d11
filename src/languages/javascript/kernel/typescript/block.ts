// Compiles a TypeScript block, in mdrun's own process.

import { SourceMap, type SourceMapPayload } from "node:module";
import type { Message, TransformOptions } from "esbuild";
import { textOf, type Line } from "../../../../model/document.js";
import { CouldNotRun, errorCode } from "../../../../model/errors.js";
import type { BlockRequest, KernelPlace, NotCompiled } from "../../../../model/kernel/kernel.js";
import { parseScript, type ParsedScript } from "../../syntax.js";
import { bodyOf, importsOf, keepingKind } from "../body.js";
import type { Body, Import } from "../code.js";
import { readTsconfig, transformOptions, type Tsconfig } from "./tsconfig.js";

export interface Compiled {
  file: string;
  body: Body;
  /** The `file:line` of a row of the block, counted from 0. */
  placeOfRow(row: number): string;
  unusedImports?: Import[];
  warning?: string;
}

const NO_ESBUILD =
  "TypeScript needs esbuild's binary for this system; install mdrun again here, with its optional dependencies";

export async function compileBlock(
  watched: string,
  code: Line[],
  place: KernelPlace,
  { documentFolder }: BlockRequest,
): Promise<Compiled | NotCompiled> {
  const { compilerOptions, problem } = readTsconfig(documentFolder);
  const warning = problem && `tsconfig.json is not obeyed, as it cannot be read: ${problem}`;
  try {
    const compiled = await compile(watched, code, place, compilerOptions);
    return "message" in compiled ? compiled : { ...compiled, warning };
  } catch (error) {
    // esbuild's client looks for its own package when it finds no binary.
    if (errorCode(error) === "MODULE_NOT_FOUND") throw new CouldNotRun(NO_ESBUILD);
    const [first] = (error as { errors?: Message[] }).errors ?? [];
    if (!first) throw error;
    return { message: `SyntaxError: ${first.text}`, line: code[Math.min(first.location?.line ?? 1, code.length) - 1] };
  }
}

async function compile(
  watched: string,
  code: Line[],
  { scripts, machine }: KernelPlace,
  compilerOptions: Tsconfig["compilerOptions"],
): Promise<Compiled | NotCompiled> {
  const { transform } = await import("esbuild");
  // Whether a type may be imported without `type` is the reader's setting, and not the project's.
  const options = (verbatimModuleSyntax: boolean): TransformOptions =>
    transformOptions(watched, { ...compilerOptions, verbatimModuleSyntax, preserveValueImports: false });
  const sourcefile = scripts.write("ts", code);
  const written = parseScript(textOf(code), "ts");
  const [compiled, verbatim, plain] = await Promise.all([
    transform(watched, { ...options(false), sourcefile, sourcemap: "external", sourcesContent: false }),
    "message" in written ? transform(watched, options(true)).catch(() => undefined) : undefined,
    // A worker may run the block's file again, and has no kernel.
    /__filename|import\.meta|cluster|argv/.test(watched) ? transform(textOf(code), options(false)) : undefined,
  ]);
  const text = keepingKind(compiled.code, written);
  const parsed = parseScript(text, "js");
  if ("message" in parsed) return { message: `SyntaxError: ${parsed.message}` };

  const map = JSON.parse(compiled.map) as SourceMapPayload;
  const placeOfRow = (row: number) => `${sourcefile}:${row + 1}`;
  const body = bodyOf(text, parsed, (offset) => placeOfRow(originalRow(map, text, offset)));
  // The kernel puts a line of its own before the body.
  const shifted = Buffer.from(JSON.stringify({ ...map, mappings: `;${map.mappings}` })).toString("base64");
  body.source += `\n//# sourceMappingURL=data:application/json;base64,${shifted}`;
  const file = machine.write(parsed.isModule ? "mjs" : "cjs", `\n${(plain ?? compiled).code.replace(/^#!/, "//")}`);
  const withAllImports = verbatim ? parseScript(verbatim.code, "js") : written;
  return {
    file,
    body,
    placeOfRow,
    unusedImports: "program" in withAllImports ? unusedImports(withAllImports, body) : [],
  };
}

function originalRow(map: SourceMapPayload, text: string, offset: number): number {
  const before = text.slice(0, offset).split("\n");
  const entry = new SourceMap(map).findEntry(before.length - 1, before.at(-1)?.length ?? 0);
  return "originalLine" in entry ? entry.originalLine : 0;
}

function unusedImports({ program }: ParsedScript, { imports }: Body): Import[] {
  const used = new Set(imports.flatMap(({ bindings }) => bindings.map(({ local }) => local)));
  return importsOf(program, () => "").map((one) => ({
    ...one,
    bindings: one.bindings.filter(({ local }) => !used.has(local)),
  }));
}
