// Reads a session at a prompt that the key `sessions` gives a program.

import type { Line, Prompt, ReplSession, TranscriptCommand } from "../../model/document.js";
import { escapeRegExp } from "../../model/text.js";
import { firstStatement, withoutIndent } from "./prompts.js";

/** What programs put before their prompt's last sign to tell their state: `tea=*#`, `6379[1]>`, `6379(TX)>`. */
const STATE = String.raw`(?:[*!?]|\[\w+\]|\(\w+\))*`;

/** The prompts that share a command are one program's. */
export function readDeclaredSession(
  code: readonly Line[],
  sessions: Record<string, string> = {},
): { session: ReplSession; prompt: Prompt } | undefined {
  // The longest first, as one may start with another.
  const declared = Object.entries(sessions).toSorted(([a], [b]) => b.length - a.length);
  const filled = code.find(({ text }) => text.trim() !== "");
  for (const first of new Set([filled, firstStatement(code)])) {
    const [, command] = declared.find(([one]) => startOfInput(sourceOf(one)).test(first?.text.trimStart() ?? "")) ?? [];
    if (!first || command === undefined) continue;
    const prompts = declared.flatMap(([one, other]) => (other === command ? sourceOf(one) : [])).join("|");
    const prompt = { indent: /^\s*/.exec(first.text)?.[0] ?? "", pattern: startOfInput(prompts) };
    return { prompt, session: { language: "repl", commands: inputsOf(code, prompt), program: { command, prompts } } };
  }
  return undefined;
}

function sourceOf(prompt: string): string {
  const text = prompt.trim();
  const [, stem, sign = ""] = /^(.*\w.*)([>#])$/.exec(text) ?? [];
  const source = (part: string) =>
    part
      .split("[..]")
      .map(escapeRegExp)
      .join(String.raw`\S*?`);
  return stem === undefined ? source(text) : source(stem) + STATE + sign;
}

function startOfInput(prompts: string): RegExp {
  return new RegExp(`^(?:${prompts})(?:[ \\u00a0]|$)`);
}

/** A line at any other prompt, such as `...>`, stays among the answer's. It is typed if the program shows that prompt. */
function inputsOf(code: readonly Line[], prompt: Prompt): TranscriptCommand[] {
  const inputs: TranscriptCommand[] = [];
  for (const line of code) {
    const text = withoutIndent(line.text, prompt);
    if (!prompt.pattern.test(text)) inputs.at(-1)?.output.push({ ...line, text });
    else inputs.push({ code: [{ ...line, text: text.replace(prompt.pattern, "") }], output: [], comments: [] });
  }
  for (const { output } of inputs) while (output.at(-1)?.text.trim() === "") output.pop();
  return inputs.filter(({ code, output }) => output.length > 0 || code[0]?.text.trim() !== "");
}
