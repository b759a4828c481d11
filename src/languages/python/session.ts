import type { Line, TranscriptCommand } from "../../model/document.js";
import type { ShownResult } from "../../model/results.js";
import { dedent, resultOfInput } from "../inputs.js";

const PROMPT = /^(\s*)>>>(?:[ \u00a0]|$)/;
const SESSION_LABELS = new Set(["pycon", "python-repl", "python-console", "doctest"]);
const SKIP_OPTION = /#\s*doctest:[^'"]*\+SKIP\b[^'"]*$/;

/** A block with a session's label, or with any label if it starts with the prompt. */
export function readPythonSession(label: string, code: readonly Line[]): TranscriptCommand[] | undefined {
  const isCode = ({ text }: Line) => text.trim() !== "" && !(label === "python" && /^\s*#/.test(text));
  const isSession = SESSION_LABELS.has(label) || /^\s*>>>[ \u00a0]/.test(code.find(isCode)?.text ?? "");
  const inputs = isSession ? inputsOf(code) : [];
  return inputs.length > 0 ? inputs : undefined;
}

export function pythonSession(all: TranscriptCommand[]): { code: Line[]; results: ShownResult[] } {
  const inputs = all.filter(({ code }) => !code.some(({ text }) => SKIP_OPTION.test(text)));
  return {
    code: inputs.flatMap(({ code }) => code),
    results: inputs.map((input) =>
      resultOfInput(input, { form: "doctest", subject: { kind: "input", code: input.code } }),
    ),
  };
}

/** As doctest reads them: output ends at a blank line, and what follows that is prose. */
function inputsOf(lines: readonly Line[]): TranscriptCommand[] {
  const inputs: TranscriptCommand[] = [];
  let current: TranscriptCommand | undefined;
  let indent = 0;
  for (const { text, line } of lines) {
    const prompt = PROMPT.exec(text);
    if (prompt) {
      indent = prompt[1]?.length ?? 0;
      inputs.push((current = { code: [{ text: text.slice(indent + 4), line }], output: [], comments: [] }));
    } else if (text.trim() === "") current = undefined;
    else if (current?.output.length === 0 && /^\s*\.\.\.(?:[ \u00a0]|$)/.test(text))
      current.code.push({ text: text.slice(indent + 4), line });
    else if (current) current.output.push({ text: dedent(text, indent), line });
    else inputs.at(-1)?.comments.push({ text, line });
  }
  return inputs.filter(({ code }) => code.some(({ text }) => !/^\s*(#|$)/.test(text)));
}
