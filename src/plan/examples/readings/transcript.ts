import type { Block, Line, Prompt } from "../../../model/document.js";
import { isOtherTranscriptLanguage, isPlainText, isTranscriptLanguage } from "../../../model/languages.js";
import type { Project } from "../../../model/project.js";
import { readBody } from "../../../parse/body.js";
import {
  ANGLE,
  anglePromptOf,
  firstStatement,
  isComment,
  isDeclared,
  promptOf,
} from "../../../parse/session/prompts.js";
import { ShellLines } from "../../../parse/shell/lines.js";
import { RUN } from "../../decision.js";
import type { Reading } from "./reading.js";
import { isKnownProgram, isShellLike } from "./script.js";

/** What follows a prompt, unlike TeX's `% Comment`, PHP's `$ = 1` or a quotation. */
const COMMAND = /^(?:[A-Z_]\w*=|[a-z./~][\w./~+-]*(?: (?![=(])|$))/;

/** A block in any language whose first line has a prompt, or a shell block with a prompt further down. */
export const transcript: Reading = (block, { project }) => {
  if (!block.transcript?.length) {
    const prompt = guessPrompt(block, project);
    if (!prompt) return undefined;
    rereadAsTranscript(block, prompt);
  }
  const first = block.transcript?.[0]?.code[0]?.text.trimStart() ?? "";
  const isLabelled =
    isShellLike(block) || isTranscriptLanguage(block.language) || isOtherTranscriptLanguage(block.language);
  if (block.prompt && isDeclared(block.prompt, block.prompts)) return RUN;
  if (isLabelled || COMMAND.test(first) || /^[$(]/.test(block.code[0]?.text.trimStart() ?? "")) return RUN;
  Object.assign(block, { transcript: undefined, prompt: undefined });
  return undefined;
};

export function rereadAsTranscript(block: Block, prompt: Prompt): void {
  const first = block.code.find(({ text }) => text.trim() !== "")?.text ?? "";
  const options = {
    prompt,
    angle: "output",
    looseComments: isComment(first),
    slashComments: first.startsWith("// "),
  } as const;
  Object.assign(block, readBody(block, options));
}

export function guessPrompt(block: Block, project: Project | undefined): Prompt | undefined {
  const { language, code, session, prompts } = block;
  if (session || /^(markdown|md|mdx|diff|patch|powershell|ps1|pwsh|bat|cmd|batch)$/.test(language)) return undefined;
  const first = firstStatement(code)?.text ?? "";
  const isForTerminal = isShellLike(block) || isTranscriptLanguage(language) || isOtherTranscriptLanguage(language);
  const prompt = promptOf(first, prompts) ?? anglePromptOf(first);
  if (!prompt) return isShellLike(block) ? laterPrompt(code, prompts) : undefined;
  const command = first.trimStart().replace(prompt.pattern, "").trimStart();
  if (!COMMAND.test(command)) return undefined;
  if (prompt.pattern !== ANGLE || isForTerminal) return prompt;
  const [program = ""] = command.split(" ");
  return isPlainText(language) && isKnownProgram(program, project) ? prompt : undefined;
}

function laterPrompt(code: Line[], further: Block["prompts"]): Prompt | undefined {
  const shell = new ShellLines();
  for (const { text } of code) {
    const prompt = shell.isInText || isComment(text) ? undefined : promptOf(text, further);
    if (prompt && (/^\$\s/.test(text) || isDeclared(prompt, further))) return prompt;
    shell.add(text);
  }
  return undefined;
}
