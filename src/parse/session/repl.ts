// Reads a Python or Node session into its inputs, and what each shows.

import { textOf, type Line, type ReplSession, type TranscriptCommand } from "../../model/document.js";
import type { ShownResult, Subject } from "../../model/results.js";
import { canonicalLanguage } from "../../model/languages.js";

const PYTHON_PROMPT = /^(\s*)>>>(?:[ \u00a0]|$)/;
const NODE_PROMPT = /^(\s*)>(?:[ \u00a0]|$)/;
const PYTHON_SESSIONS = new Set(["pycon", "python-repl", "python-console", "doctest"]);
/** Blocks in these languages quote a session without being one. */
const QUOTING = new Set(["markdown", "md", "mdx", "rst", "diff", "output"]);

/** Nothing if the block is no Python or Node session. */
export function readSession(language: string, code: readonly Line[]): ReplSession | undefined {
  const canonical = canonicalLanguage(language);
  const isCode = ({ text }: Line) => text.trim() !== "" && !(canonical === "python" && /^\s*#/.test(text));
  const first = code.find(isCode)?.text ?? "";
  if (PYTHON_SESSIONS.has(canonical) || (/^\s*>>>[ \u00a0]/.test(first) && !QUOTING.has(canonical))) {
    const commands = pythonInputs(code);
    return commands.length > 0 ? { language: "python", commands } : undefined;
  }
  const isNode = (canonical === "js" || canonical === "node") && /^\s*>[ \u00a0]/.test(first);
  return isNode ? { language: "js", commands: nodeInputs(code) } : undefined;
}

/** As doctest reads them: output ends at a blank line, and what follows that is prose. */
function pythonInputs(lines: readonly Line[]): TranscriptCommand[] {
  const inputs: TranscriptCommand[] = [];
  let current: TranscriptCommand | undefined;
  let indent = 0;
  for (const { text, line } of lines) {
    const prompt = PYTHON_PROMPT.exec(text);
    if (prompt) {
      indent = prompt[1]?.length ?? 0;
      inputs.push((current = { code: [{ text: text.slice(indent + 4), line }], output: [], comments: [] }));
    } else if (text.trim() === "") current = undefined;
    else if (current?.output.length === 0 && /^\s*\.\.\.(?:[ \u00a0]|$)/.test(text))
      current.code.push({ text: text.slice(indent + 4), line });
    else current?.output.push({ text: dedent(text, indent), line });
  }
  return inputs.filter(({ code }) => code.some(({ text }) => !/^\s*(#|$)/.test(text)));
}

function nodeInputs(lines: readonly Line[]): TranscriptCommand[] {
  const inputs: TranscriptCommand[] = [];
  let indent = 0;
  for (const { text, line } of lines) {
    const prompt = NODE_PROMPT.exec(text);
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

function dedent(text: string, indent: number): string {
  return text.slice(Math.min(indent, Math.max(text.search(/\S/), 0)));
}

export function resultOfInput(
  { code, output }: TranscriptCommand,
  form: ShownResult["form"],
  subject: Subject | undefined,
): ShownResult {
  const place = { lines: output, start: 0, end: 0, continuation: "", after: code.at(-1)?.line };
  return {
    line: (output[0] ?? code[0])?.line ?? 0,
    statement: textOf(code),
    text: textOf(output),
    form,
    place,
    subject,
  };
}
