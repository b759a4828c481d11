// Reads a session of irb or pry, and makes one script of its inputs.

import type { Line, TranscriptCommand } from "../../model/document.js";
import { isPlainText, isTranscriptLanguage } from "../../model/languages.js";
import type { AnswerStyle, ShownResult } from "../../model/results.js";
import { dedent, resultOfInput } from "../inputs.js";
import { rubyResults } from "./results.js";

/** `irb(main):002:1*`, `[2] pry(main)>`, and RVM's `3.1.2 :002 >`. The last sign tells what is still open. */
const NAMED = String.raw`(?:irb|(?:\[\d+\] )?pry)(?:\([^)]*\))?[:\d]*[>*"'/\]]|\d\.\d\.\d+\S* :\d+(?: >|\?>)`;
const SIMPLE = String.raw`[>?"']>`;
const [NAMED_PROMPT, USUAL_PROMPT, ANY_PROMPT] = [NAMED, `${NAMED}|${SIMPLE}`, `${NAMED}|${SIMPLE}|>`].map(
  (prompts) => new RegExp(String.raw`^(\s*)(?:${prompts})(?:[ \u00a0]|$)`),
) as [RegExp, RegExp, RegExp];
const ANSWER: AnswerStyle = { beforeValue: "=> ", beforeError: "", input: ANY_PROMPT };
const OWN_LABELS = new Set(["ruby", "irb", "pry"]);

export function readIrbSession(label: string, code: readonly Line[]): TranscriptCommand[] | undefined {
  const isOwn = OWN_LABELS.has(label);
  if (!isOwn && !isPlainText(label) && !isTranscriptLanguage(label)) return undefined;
  const first = code.find(({ text }) => !/^\s*(?:#|$)/.test(text))?.text ?? "";
  const prompt = isOwn && !USUAL_PROMPT.test(first) ? ANY_PROMPT : USUAL_PROMPT;
  // Other programs, and quoted mail, have `>>` too.
  const isRuby = isOwn || NAMED_PROMPT.test(first) || code.some(({ text }) => /^\s*=> /.test(text));
  const inputs = isRuby && prompt.test(first) ? inputsOf(code, prompt) : [];
  return inputs.length > 0 ? inputs : undefined;
}

/** Each line is an input here. The kernel finds where the statement that an answer follows begins. */
export function irbSession(inputs: TranscriptCommand[]): { code: Line[]; results: ShownResult[] } {
  const code = inputs.flatMap((input) => input.code);
  let row = 0;
  const answers = inputs.flatMap((input) => {
    row += input.code.length;
    if (input.output.length === 0) return [];
    return resultOfInput(input, { form: "answer", answer: ANSWER, subject: { kind: "row", row } });
  });
  const answered = new Set(inputs.flatMap((input) => (input.output.length > 0 ? input.code : [])));
  const comments = rubyResults(code).filter(({ place }) => !answered.has(place.lines[0] as Line));
  return { code, results: [...answers, ...comments].sort((a, b) => a.line - b.line) };
}

function inputsOf(lines: readonly Line[], prompt: RegExp): TranscriptCommand[] {
  const inputs: TranscriptCommand[] = [];
  let indent = 0;
  for (const source of lines) {
    const { text } = source;
    const [whole, spaces = ""] = prompt.exec(text) ?? [];
    const current = inputs.at(-1);
    if (whole !== undefined) {
      indent = spaces.length;
      inputs.push({ code: [{ ...source, text: text.slice(whole.length) }], output: [], comments: [] });
    } else if (current?.output.length === 0 && /^\s*#(?: |=>)/.test(text) && !showsValueBelow(lines, source, prompt))
      current.code.push(source);
    else current?.output.push({ ...source, text: dedent(text, indent) });
  }
  for (const { output } of inputs) while (/^\s*(?:#(?: .*)?)?$/.test(output.at(-1)?.text ?? "end")) output.pop();
  return inputs.filter(({ code }) => !/^\s*(?:exit|quit)\s*$/.test(code[0]?.text ?? ""));
}

/** Then a line that starts with `#` was printed, and is no comment. */
function showsValueBelow(lines: readonly Line[], line: Line, prompt: RegExp): boolean {
  const next = lines.slice(lines.indexOf(line)).find(({ text }) => prompt.test(text) || /^\s*=> /.test(text));
  return next !== undefined && !prompt.test(next.text);
}
