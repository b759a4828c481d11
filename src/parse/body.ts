import type { Block, Conventions, Line, Prompt } from "../model/document.js";
import { isOtherTranscriptLanguage, isPlainText, isShell, isTranscriptLanguage } from "../model/languages.js";
import { FENCE_LINE } from "./markdown/fences.js";
import { readMarkers } from "./markers.js";
import { TranscriptLines } from "./session/command.js";
import { readDeclaredSession } from "./session/declared.js";
import { anglePromptOf, firstStatement, isAngleCommand, promptOf } from "./session/prompts.js";
import { readSession } from "./session/repl.js";
import { readTranscript, type TranscriptOptions } from "./session/transcript.js";
import { ShellLines } from "./shell/lines.js";

/** The ways in which the rule that a document runs under changes how a block is read. */
export interface BodyOptions extends Partial<TranscriptOptions>, Pick<Conventions, "sessions"> {
  hidesInHeredocs?: boolean;
  /** Read the block as a transcript with this prompt. */
  prompt?: Prompt;
}

type Head = Pick<Block, "language" | "attributes" | "keys" | "body" | "isOutput" | "prompts" | "keepsDoubleAt">;
export type Body = Pick<
  Block,
  "code" | "hiddenLines" | "separators" | "markers" | "transcript" | "prompt" | "session" | "inBody"
>;

/** Blocks in these languages quote markers and `@@` lines without meaning them. */
const QUOTING_LANGUAGES = new Set(["markdown", "md", "mdx", "diff", "patch"]);

/** Reads what stands inside a block: its code, markers and hidden lines, and the commands of a session. */
export function readBody(head: Head, options: BodyOptions = {}): Body {
  const { language, attributes, body } = head;
  const mayBeTyped = !head.isOutput && !isForAnother(head) && !QUOTING_LANGUAGES.has(language);
  const declared = (code: Line[]) => (mayBeTyped ? readDeclaredSession(code, options.sessions) : undefined);
  const prompt = options.prompt ?? (declared(body) ? undefined : promptFor(head));
  const { problems, warnings, ...marked } = isVerbatim(head, prompt)
    ? { code: body, hiddenLines: [], separators: [], markers: [], problems: [], warnings: [] }
    : readMarkers(body, {
        shell: shellLinesFor(head, prompt),
        isValidated: attributes.validator !== undefined,
        hidesInHeredocs: options.hidesInHeredocs ?? false,
      });
  const inBody = { problems, warnings };
  if (prompt) {
    // A program's own prompt may be `> `.
    const usualAngle = attributes.interactive ? "output" : "continues-with-warning";
    const angle = language === "scrut" ? "continues" : (options.angle ?? usualAngle);
    const transcript = readTranscript(marked.code, prompt, { ...options, angle });
    warnings.push(...transcript.warnings);
    return { ...marked, inBody, prompt, transcript: transcript.commands, session: undefined };
  }
  const typed = declared(marked.code);
  if (typed) return { ...marked, inBody, ...typed, transcript: undefined };
  const session = head.isOutput || isForAnother(head) ? undefined : readSession(language, marked.code);
  for (const { comments } of session?.commands ?? []) {
    const message =
      "this text follows a blank line, so it is not checked; write that line as <BLANKLINE>, or start this one with #";
    const stray = firstStatement(comments);
    if (stray) warnings.push({ message, line: stray.line });
  }
  const first = firstStatement(marked.code);
  if (isShell(language) && first && anglePromptOf(first.text) && !isForAnother(head)) {
    const message = 'this empties or writes a file; write ": > name" if it should, or "$ " in place of a prompt "> "';
    warnings.push({ message, line: first.line });
  }
  const hasNoPrompt = isTranscriptLanguage(language) && !attributes.validator && !session;
  return { ...marked, inBody, prompt, session, transcript: hasNoPrompt ? [] : undefined };
}

function promptFor(head: Head): Prompt | undefined {
  const { language, attributes, body, keys, prompts } = head;
  if (attributes.validator || attributes.write || head.isOutput) return undefined;
  const first = firstStatement(body)?.text ?? "";
  if (isTranscriptLanguage(language) || isOtherTranscriptLanguage(language)) {
    for (const { text } of body) {
      const prompt = promptOf(text, prompts);
      // In scrut, only `$ ` starts a command.
      if (prompt && (language !== "scrut" || /^(@@)?\$( |$)/.test(text))) return prompt;
    }
    return keys.own.length > 0 && isAngleCommand(first) ? anglePromptOf(first) : undefined;
  }
  const isPlain = isPlainText(language) && !isForAnother(head);
  if (!isShell(language) && language !== "zsh" && !isPlain) return undefined;
  const prompt = first.trim().length > 1 ? promptOf(first, prompts) : undefined;
  if (prompt || isPlain || isForAnother(head)) return prompt;
  const angle = anglePromptOf(first);
  return angle && isAngleCommand(first) ? angle : undefined;
}

/** The block's text goes to a program or a file that an attribute names. */
function isForAnother({ attributes }: Head): boolean {
  return !!(attributes.validator ?? attributes.cmd ?? attributes.file ?? attributes.write);
}

function isVerbatim(
  { language, keys, body, isOutput, attributes, keepsDoubleAt }: Head,
  prompt: Prompt | undefined,
): boolean {
  if (isOutput || language === "admonish" || attributes.write) return true;
  if (keys.own.length > 0) return false;
  if (attributes.sameAs !== undefined) return true;
  if (keepsDoubleAt && !body.some(({ text }) => /^\s*<!--\s*(?:SETUP|ASSERT|EXPECT)\b/.test(text))) return true;
  const isShellText = isShell(language) || isTranscriptLanguage(language) || prompt !== undefined;
  return QUOTING_LANGUAGES.has(language) || (!isShellText && body.some(({ text }) => FENCE_LINE.test(text)));
}

function shellLinesFor({ language, attributes }: Head, prompt: Prompt | undefined): ShellLines | undefined {
  if (prompt) return new TranscriptLines(prompt);
  const isUnlabelledShell = language === "" && !attributes.cmd && (attributes.validator ?? "bash-exec") === "bash-exec";
  return isShell(language) || language === "zsh" || isUnlabelledShell ? new ShellLines() : undefined;
}
