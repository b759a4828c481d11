import type { Line, Prompt } from "../../model/document.js";
import { escapeRegExp } from "../../model/text.js";
import { commandsIn, parseShell } from "../shell/syntax.js";

const ENVIRONMENT = String.raw`(?:\([\w.+:-]+\) ?)?`;
const HOST = String.raw`[\w.-]+@[\w.-]+`;

/** What follows a prompt. Text from a web page may have a no-break space there, but so has a price such as `$ 5`. */
const SPACE = String.raw`(?: |$|[\u00a0\u2007\u202f](?=[\s\p{L}_./~(]))`;

/** A block's first prompt sets its style, so that output which looks like another style's prompt stays output. */
const STYLES = [
  String.raw`\$`,
  "%",
  "❯",
  // oh-my-zsh shows the folder and the branch after its arrow.
  String.raw`➜(?:  (?:\S+ git:\(\S+\)(?: ✗)?|~\S*))?`,
  String.raw`(?:${HOST}:[^$#]{0,200}[$#]|\[${HOST} [^\]]*\][$#]|${HOST} \S+ %|\$)`,
].map(patternOf);

export const ANGLE = /^>(?: |$)/;

const declared = new Map<string, RegExp>([[">", ANGLE]]);

function patternOf(style: string): RegExp {
  return new RegExp(`^${ENVIRONMENT}${style}${SPACE}`, "u");
}

function declaredStyle(prompt: string): RegExp {
  const text = prompt.trim();
  const pattern = declared.get(text) ?? patternOf(escapeRegExp(text));
  declared.set(text, pattern);
  return pattern;
}

export function isDeclared({ pattern }: Prompt, further: readonly string[] = []): boolean {
  return further.some((prompt) => declaredStyle(prompt) === pattern);
}

export function isComment(text: string): boolean {
  return text.trimStart().startsWith("#");
}

/** The prompt that a line starts with. `>` is none unless it is among `further`, as it has other meanings. */
export function promptOf(text: string, further: readonly string[] = []): Prompt | undefined {
  const line = text.replace(/^@@/, "");
  const rest = line.trimStart();
  // The longest first, as one may start with another.
  const own = further.toSorted((a, b) => b.length - a.length).map(declaredStyle);
  const pattern = [...own, ...STYLES].find((style) => style.test(rest));
  return pattern && { indent: line.slice(0, line.length - rest.length), pattern };
}

export function anglePromptOf(text: string): Prompt | undefined {
  const rest = text.trimStart();
  return /^> +[\w./~]/.test(rest) ? { indent: text.slice(0, text.length - rest.length), pattern: ANGLE } : undefined;
}

/** Whether `> words` is a program with arguments, and not the shell's way of writing to a file. */
export function isAngleCommand(text: string): boolean {
  const statement = parseShell(text).commands[0]?.command;
  const first = statement?.type === "Pipeline" ? statement.commands[0] : statement;
  const [command] = first ? commandsIn(first) : [];
  const target = command?.prefix[0]?.type === "Redirect" ? command.prefix[0].target?.text : undefined;
  const isProgram = /^(?:\.\/[\w./-]+|[\w+-]+(?:\.\d+)*)$/.test(target ?? "");
  return isProgram && (command?.name !== undefined || statement?.type === "Pipeline");
}

/** The first line that is neither blank nor a comment. */
export function firstStatement(lines: readonly Line[]): Line | undefined {
  return lines.find(({ text }) => text.trim() !== "" && !isComment(text));
}

export function withoutIndent(text: string, { indent }: Prompt): string {
  let length = 0;
  while (length < indent.length && text[length] === indent[length]) length++;
  return text.slice(length);
}
