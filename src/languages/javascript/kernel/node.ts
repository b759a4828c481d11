// Prepares JavaScript and TypeScript blocks for the Node process that runs them.

import { dirname, join } from "node:path";
import { textOf, type Line } from "../../../model/document.js";
import type { BlockRequest, Kernel, KernelPlace, NotCompiled, Prepared } from "../../../model/kernel/kernel.js";
import type { ShownResult } from "../../../model/results.js";
import { followsResult, needsOf } from "../needs.js";
import { parseScript, type ParsedScript } from "../syntax.js";
import { bodyOf, keepingKind } from "./body.js";
import type { ScriptCode } from "./code.js";
import { instrument } from "./instrument.js";
import program from "./program/main.ts?program";
import { compileBlock, type Compiled } from "./typescript/block.js";

const READS_ARGUMENTS = /\bargv\b|\.parse(?:Async)?\(\s*\)/;

export function nodeKernel(language: "js" | "ts"): Kernel<ScriptCode> {
  return {
    program: "node",
    install: ({ machine }) => ({
      // The flag lets the kernel ask Node's resolver on behalf of another folder, without a module hook.
      args: ["--experimental-import-meta-resolve", machine.write("cjs", program)],
      files: { typeScriptLoader: machine.isHost ? join(dirname(__filename), "typescript-loader.cjs") : undefined },
    }),
    prepare: (code, place, request) => prepare(language, code, place, request),
    whyIncomplete: ({ names }, code) =>
      names.includes("SystemExit") && READS_ARGUMENTS.test(code) ? "it is a program that needs arguments" : undefined,
  };
}

async function prepare(
  language: string,
  code: Line[],
  place: KernelPlace,
  request: BlockRequest,
): Promise<Prepared<ScriptCode> | NotCompiled> {
  const { results, method } = request;
  const text = textOf(code);
  const parsed = parseScript(text, language);
  // For TypeScript, esbuild has the last word on what parses.
  if ("message" in parsed && language !== "ts")
    return { message: `SyntaxError: ${parsed.message}`, line: code[Math.min(parsed.row, code.length) - 1] };
  const watched = "message" in parsed ? text : instrument(text, parsed, results, place.secrets.names);
  const compiled =
    language === "ts" ? await compileBlock(watched, code, place, request) : asItIs(watched, code, place, parsed);
  if ("message" in compiled) return compiled;

  const { file, body, unusedImports = [], warning, placeOfRow } = compiled;
  const placeOf = (offset: number) => placeOfRow(rowOf(text, offset));
  return {
    file,
    warning,
    // Node's test runner reports once in a process's life, so a later block's tests would pass unseen.
    isLastInProcess: /["']node:test["']/.test(text),
    code: {
      ...body,
      unusedImports,
      isTypeScript: language === "ts",
      results: results.map(({ line, nth }) => ({ line, nth })),
      intervalsOutlast: method?.intervalsOutlast ?? false,
      clearsIntervals: text.includes("clearInterval"),
      needs: method?.examples && "program" in parsed ? needsFor(parsed, results, placeOf) : undefined,
    },
  };
}

/** The file holds the code as it is written, for a worker that runs it again. The kernel uses its first line. */
function asItIs(
  watched: string,
  code: Line[],
  { scripts }: KernelPlace,
  original: ReturnType<typeof parseScript>,
): Compiled | NotCompiled {
  const isChanged = watched !== textOf(code);
  const text = isChanged ? keepingKind(watched, original) : watched;
  const parsed = isChanged ? parseScript(text, "js") : original;
  if ("message" in parsed) return { message: `SyntaxError: ${parsed.message}`, line: code[parsed.row - 1] };
  const lines = code.map((line, row) => (row === 0 ? { ...line, text: line.text.replace(/^#!/, "//") } : line));
  const file = scripts.write(
    parsed.isModule ? "mjs" : "cjs",
    [{ text: "", line: 0 }, ...lines],
    [{ text: "", line: 0 }, ...code],
  );
  const placeOfRow = (row: number) => `${file}:${row + 2}`;
  return { file, placeOfRow, body: bodyOf(text, parsed, (offset) => placeOfRow(rowOf(text, offset))) };
}

function rowOf(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length - 1;
}

function needsFor(parsed: ParsedScript, results: ShownResult[], placeOf: (offset: number) => string) {
  const needs = needsOf(parsed);
  return {
    ...needs,
    names: needs.names.map((one) => ({ ...one, isDeferred: one.isDeferred || followsResult(one.offset, results) })),
    members: needs.members.map((member) => ({ ...member, place: placeOf(member.offset) })),
  };
}
