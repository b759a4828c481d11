// Prepares JavaScript and TypeScript blocks for the Node process that runs them.

import type { Message } from "esbuild";
import { textOf, type Line } from "../../../model/document.js";
import { CouldNotRun } from "../../../model/errors.js";
import type { Kernel, KernelOrder, KernelPlace, NotCompiled, Request } from "../../../model/kernel/kernel.js";
import type { ShownResult } from "../../../model/results.js";
import { followsResult, needsOf } from "../../../parse/results/script-needs.js";
import { parseScript, type ParsedScript } from "../../../parse/results/script-syntax.js";
import examples from "./examples.cjs?raw";
import guards from "./guards.cjs?raw";
import hooks from "./hooks.mjs?raw";
import { instrument } from "./instrument.js";
import kernel from "./kernel.cjs?raw";
import modules from "./modules.cjs?raw";
import results from "./results.cjs?raw";
import terminal from "./terminal.cjs?raw";
import { readScript, shareNames, type Script } from "./top-level.js";

type Prepared = { order: KernelOrder } | NotCompiled;

const NO_ESBUILD =
  "TypeScript needs esbuild's binary for this system; install mdrun again here, with its optional dependencies";

export function nodeKernel(language: "js" | "ts"): Kernel {
  return {
    program: "node",
    args: ["-e", kernel],
    parts: { results, examples, guards, terminal },
    extension: "cjs",
    settings: ({ machine }) => ({
      hooks: machine.write("mjs", hooks),
      modules: machine.write("cjs", modules),
      esbuild: machine.isHost ? require.resolve("esbuild") : undefined,
    }),
    prepare: (code, shell, request) => prepare(language, code, shell, request),
  };
}

async function prepare(language: string, code: Line[], shell: KernelPlace, request?: Request): Promise<Prepared> {
  const text = textOf(code);
  const parsed = parseScript(text, language);
  if ("message" in parsed) {
    // For TypeScript, esbuild has the last word on what parses.
    if (language === "ts") return prepareTypeScript(text, code, shell);
    return syntaxError(parsed.message, code[Math.min(parsed.row, code.length) - 1]);
  }
  const watched = instrument(text, parsed.program, request?.results ?? [], shell.secrets.names);
  const prepared =
    language === "ts"
      ? await prepareTypeScript(watched, code, shell)
      : prepareJavaScript(readScript(watched, parsed), code, shell);
  if (!("order" in prepared) || !request?.isExample) return prepared;
  const clearsIntervals = text.includes("clearInterval");
  return { order: { ...prepared.order, needs: needsByRow(parsed, text, request.results), clearsIntervals } };
}

function needsByRow(parsed: ParsedScript, text: string, results: ShownResult[]) {
  const needs = needsOf(parsed);
  const rowOf = (offset: number) => text.slice(0, offset).split("\n").length - 1;
  const names = needs.names.map((one) => ({
    ...one,
    isDeferred: one.isDeferred || followsResult(one.offset, results),
  }));
  return { ...needs, names, members: needs.members.map((member) => ({ ...member, row: rowOf(member.offset) })) };
}

function prepareJavaScript(script: Script, code: Line[], { scripts }: KernelPlace): Prepared {
  const lines = shareNames(script)
    .split("\n")
    .map((text, row) => ({ line: 0, ...code[row], text }));
  return orderFor(script, scripts.write(extensionOf(script), lines));
}

async function prepareTypeScript(text: string, code: Line[], { scripts, machine }: KernelPlace): Promise<Prepared> {
  const { transform } = await import("esbuild");
  const options = { loader: "ts", target: "node20", logLevel: "silent" } as const;
  try {
    const sourcefile = scripts.write("ts", code);
    const [compiled, verbatim] = await Promise.all([
      transform(text, { ...options, sourcefile, sourcemap: "external" }),
      // TypeScript drops an import that its file does not use, but a later block may use it.
      transform(text, { ...options, tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } } }),
    ]);
    const [parsed, withImports] = [parseScript(compiled.code, "js"), parseScript(verbatim.code, "js")];
    if ("message" in parsed) return syntaxError(parsed.message, undefined);
    const script = readScript(compiled.code, parsed);
    const imports = "message" in withImports ? [] : readScript(verbatim.code, withImports).imports;
    const dropped = imports.filter(({ name }) => !script.names.includes(name));
    const whole = { ...script, isModule: script.isModule || dropped.length > 0 };
    const map = `//# sourceMappingURL=data:application/json;base64,${Buffer.from(compiled.map).toString("base64")}`;
    return orderFor(whole, machine.write(extensionOf(whole), `${shareNames(script, dropped)}\n${map}`));
  } catch (error) {
    const [first] = (error as { errors?: Message[] }).errors ?? [];
    // esbuild's client looks for its own package when it finds no binary.
    if ((error as NodeJS.ErrnoException).code === "MODULE_NOT_FOUND") throw new CouldNotRun(NO_ESBUILD);
    if (!first) throw error;
    return syntaxError(first.text, code[Math.min(first.location?.line ?? 1, code.length) - 1]);
  }
}

function extensionOf({ isModule }: Script): string {
  return isModule ? "mjs" : "cjs";
}

function orderFor({ isModule, text }: Script, file: string): { order: KernelOrder } {
  return { order: { file, imports: isModule || /\bimport\s*\(/.test(text) } };
}

function syntaxError(message: string, line: Line | undefined): NotCompiled {
  return { status: 1, stdout: "", stderr: `SyntaxError: ${message}\n`, where: line ? [line] : [] };
}
