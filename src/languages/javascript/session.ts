// Reads a Node session, and makes one script of it, with a result for each input that shows one.

import { textOf, type Line, type TranscriptCommand } from "../../model/document.js";
import type { AnswerStyle, ShownResult } from "../../model/results.js";
import { dedent, resultOfInput } from "../inputs.js";
import { allowRedeclaring } from "./redeclared.js";
import { parseScript } from "./syntax.js";
import { subjectsByEnd } from "./results.js";

const PROMPT = /^(\s*)>(?:[ \u00a0]|$)/;
const ANSWER: AnswerStyle = { beforeValue: "", beforeError: "Uncaught ", input: /^\s*(>|\.\.\.|\|)( |$)/ };

export function readNodeSession(label: string, code: readonly Line[]): TranscriptCommand[] | undefined {
  if (label !== "js" && label !== "node") return undefined;
  return /^\s*>[ \u00a0]/.test(code.find(({ text }) => text.trim() !== "")?.text ?? "") ? inputsOf(code) : undefined;
}

export function nodeSession(all: TranscriptCommand[]): { code: Line[]; results: ShownResult[] } {
  const inputs = all.map(completed).map((input) => ({ input, script: asStatement(input.code) }));
  const code = allowRedeclaring(
    "js",
    inputs.flatMap(({ script }) => script),
  );
  const parsed = parseScript(textOf(code), "js");
  const body = "message" in parsed ? [] : parsed.program.body.filter(({ type }) => type !== "EmptyStatement");
  const subjects = "message" in parsed ? undefined : subjectsByEnd(parsed.program);
  let [end, next] = [0, 0];
  const results = inputs.flatMap(({ input, script }) => {
    end += textOf(script).length + 1;
    while ((body[next]?.start ?? Infinity) < end) next++;
    const subject = subjects?.get(body[next - 1]?.end ?? -1);
    const isValue = subject?.kind === "statement" || subject?.kind === "compound";
    // The prompt answers a declaration with `undefined`, which says nothing about it.
    if (input.output.length === 0 || (!isValue && textOf(input.output).trim() === "undefined")) return [];
    return resultOfInput(input, {
      form: "answer",
      answer: ANSWER,
      subject: subject && { ...subject, argument: undefined },
    });
  });
  return { code, results };
}

function inputsOf(lines: readonly Line[]): TranscriptCommand[] {
  const inputs: TranscriptCommand[] = [];
  let indent = 0;
  for (const { text, line } of lines) {
    const prompt = PROMPT.exec(text);
    const current = inputs.at(-1);
    const continuation = current?.output.length === 0 ? /^\s*(?:\.{3,}|\|)(?:[ \u00a0]|$)/.exec(text) : null;
    if (prompt) {
      indent = prompt[1]?.length ?? 0;
      inputs.push({ code: [{ text: text.slice(indent + 2), line }], output: [], comments: [] });
    } else if (continuation) current?.code.push({ text: text.slice(continuation[0].length), line });
    else current?.output.push({ text: dedent(text, indent), line });
  }
  for (const { output } of inputs) while (/^\s*(\/\/ .*)?$/.test(output.at(-1)?.text ?? "end")) output.pop();
  // `.exit` and its like speak to the prompt.
  return inputs.filter(({ code }) => !/^\s*(\.[a-z]+\b.*)?$/.test(code[0]?.text ?? ""));
}

/** An unfinished input takes the lines that finish it, where a document leaves out the dots. */
function completed(input: TranscriptCommand): TranscriptCommand {
  for (let taken = 0; taken <= input.output.length; taken++) {
    const code = [...input.code, ...input.output.slice(0, taken)];
    if (parses(textOf(asStatement(code)))) return { ...input, code, output: input.output.slice(taken) };
  }
  return input;
}

/** Keeps the input apart from the one before, and reads braces as an object, as the prompt does. */
function asStatement(code: Line[]): Line[] {
  const text = textOf(code);
  const isObject = /^\s*\{/.test(text) && parses(`(${text})`);
  const statement = isObject ? `;(${text})` : `;${text}`;
  return statement.split("\n").map((one, row) => ({ line: 0, ...code[row], text: one }));
}

function parses(text: string): boolean {
  return !("message" in parseScript(text, "js"));
}
