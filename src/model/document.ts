// The plain types that all other folders share. Here: a document, as parsed.

import type { Problem } from "./errors.js";

/** Lines counted from 1, both ends included. */
export interface Span {
  start: number;
  end: number;
}

export interface Line {
  text: string;
  line: number;
  /** `file:line`, for code that was brought in from another file. */
  from?: string;
}

export type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";

/** A file's text, with all that it takes to write the same bytes again. */
export interface Source {
  path: string;
  lines: string[];
  /** What ends each line; nothing ends the last one. */
  ends: string[];
  encoding: Encoding;
  bom: boolean;
  /** For text whose includes were expanded: the line of the file that each line stands for. */
  origins?: number[];
}

export interface Heading {
  depth: number;
  text: string;
  span: Span;
}

export interface Timing {
  timeout?: number;
  retry?: number;
  delay?: number;
  depends?: number;
}

export type Readiness =
  | { kind: "port"; port: number }
  | { kind: "http"; url: string }
  | { kind: "file"; path: string }
  | { kind: "output"; text: string };

/** termbook's tags, which act on a block's code from left to right. */
export type Tag = { kind: "use" | "prepare" | "include-file"; value: string } | { kind: "exec" };

export interface ScreenSize {
  columns: number;
  rows: number;
}

export interface Attributes extends Timing {
  names: string[];
  tags: Tag[];
  single?: boolean;
  global?: boolean;
  skip?: boolean;
  hide?: boolean;
  /** The status that the block must end with. */
  exec?: number;
  exact?: boolean;
  cmd?: string;
  args?: string[];
  file?: { name: string; autoRemove: boolean; overwrites: boolean };
  skipOutput?: boolean;
  isExecutionOutput?: boolean;
  background?: boolean;
  ready?: Readiness;
  container?: string;
  validator?: string;
  tty?: ScreenSize | false;
  interactive?: boolean;
  answers?: string[];
  varies?: string[];
  unordered?: boolean;
  os?: string[];
  if?: string;
  shell?: "bash" | "zsh";
  /** The file, or the part of one, that the block shows. It marks nothing. */
  sameAs?: string;
  /** The block is a file's text. */
  write?: { path: string; appends: boolean };
}

export interface Marker {
  kind: "SETUP" | "ASSERT" | "EXPECT";
  span: Span;
  body: Line[];
}

export interface TranscriptCommand {
  code: Line[];
  /** The lines that show its output, less the status and the blank lines that end them. */
  output: Line[];
  status?: { code: number; line: number };
  /**
   * The blank lines and comments between its output and the next prompt. They are output only if it prints them.
   * In a session: the text there that is no part of its answer.
   */
  comments: Line[];
}

/** How a transcript's prompts are written. */
export interface Prompt {
  /** What all its lines are indented by. */
  indent: string;
  /** Matches the start of a line, less the indent, that begins a command. */
  pattern: RegExp;
}

/** What a project says once of how its documents are written. */
export interface Conventions {
  /** The attributes that blocks have by default, by the language on their fence. */
  attributes?: Record<string, string>;
  /** Further shell prompts. */
  prompts?: readonly string[];
  /** The languages that it runs in a way of its own. */
  runners?: Record<string, unknown>;
  /** The command of each prompt that is a program's. */
  sessions?: Record<string, string>;
}

/** A session at an interpreter's prompt. */
export interface ReplSession {
  language: string;
  commands: TranscriptCommand[];
  /** Where the key `sessions` says what its inputs are typed into. */
  program?: ReplProgram;
}

export interface ReplProgram {
  /** Shell code. */
  command: string;
  /** The source of a regular expression for its prompts. */
  prompts: string;
}

/** Where a block stands, or how its language is given, if not as plain CommonMark has it. */
export type Placement = "admonition" | "tab" | "component" | "directive" | "braces" | "indented" | "pre";

/** Code that is no block: a fence that HTML runs into or that is indented too far, or code without any fence. */
export interface Unread {
  line: number;
  language: string;
  cause: "html" | "indent" | "pre" | "unfenced";
}

export interface ExpectedList {
  line: number;
  bullets: Line[];
  /** The label is just `Expected:`. Under any other, the list is prose. */
  isExact: boolean;
  /** The code before it under the same heading. */
  block?: Block;
}

export interface Fence {
  /** Empty for an indented block and a `<pre>`. */
  marker: string;
  /** What a new line needs before it to stay in the block's list or quote. */
  prefix: string;
  /** The marker of the admonish fence around this one. */
  enclosing?: string;
  closed: boolean;
  /** It is a `<pre>`, so its text is HTML. */
  html?: boolean;
  /** Its lines hold more than their text, so they cannot be rewritten. */
  isReadOnly?: boolean;
}

export interface Block {
  span: Span;
  fence: Fence;
  /** In lower case; empty for an unlabelled fence. */
  language: string;
  /** The language as written, which is the name of a program under `exec`. */
  label: string;
  info: string;
  /** The info string less mdrun's attributes. */
  readersInfo: string;
  attributes: Attributes;
  /** The keys, as written, of mdrun's attributes and of all others. */
  keys: { own: string[]; foreign: string[] };
  /** The values of other tools' attributes. */
  foreign: Record<string, unknown>;
  /** Another tool's word or comment that skips the block. */
  skipMark?: string;
  commaTags: boolean;
  /** The `<!-- mdrun: … -->` comment above the fence. */
  comment?: Span;
  body: Line[];
  /** The body less its markers, with `@@` lines uncovered. */
  code: Line[];
  /** The lines that start with `@@`. */
  hiddenLines: number[];
  /** Its language runs unasked, in documents that know nothing of mdrun, so `@@` is code unless the block is marked. */
  keepsDoubleAt?: boolean;
  /** The `---` lines outside quotes and heredocs, which part a numbered step into sub-commands. */
  separators: number[];
  markers: Marker[];
  transcript?: TranscriptCommand[];
  prompt?: Prompt;
  /** The project's further prompts, for reading it again. */
  prompts?: readonly string[];
  /** The project's code for its language, which has run before it. */
  preamble?: Line[];
  session?: ReplSession;
  /** The block that shows this one's output. */
  output?: Block;
  /** Something stands between the two. */
  isOutputApart?: boolean;
  /** The delimiter of a heredoc that the closing fence cuts short. */
  openHeredoc?: string;
  isOutput: boolean;
  /** Its body is Markdown, as in an admonish fence. */
  isFrame: boolean;
  /** Inside a frame, a site generator's wrapper or an internal section. */
  embedded: boolean;
  placement?: Placement;
  /** The last paragraph, heading or caption since the block before. */
  leadIn?: string;
  heading?: Heading;
  /** From the `Expected:` list after the block and the directives before it, where it stands in no section. */
  bullets: Line[];
  timing: Timing;
  /** What is wrong with its attributes, and with its body. The warnings count only if it runs. */
  problems: Problem[];
  warnings: Problem[];
  inBody: { problems: Problem[]; warnings: Problem[] };
}

/** A numbered step or an inline region. */
export interface Section {
  number: number;
  title: string;
  heading?: Span;
  line: number;
  description: string;
  blocks: Block[];
  bullets: Line[];
  timing: Timing;
  problems: Problem[];
}

export interface Document {
  source: Source;
  /** The `mdrun:` mapping of the front matter, not yet validated. */
  frontMatter?: { value: unknown; line: number };
  frontMatterLines: number;
  blocks: Block[];
  numbered: Section[];
  /** Whether the numbered headings are those of a runbook, not merely numbered. */
  isRunbook: boolean;
  /** Headings that were most likely meant to start a step, and do not. */
  nearSteps: Heading[];
  regions: Section[];
  /** Every `Expected:` label, whether or not a step takes its list. */
  expectations: ExpectedList[];
  unread: Unread[];
  /** The lines of comments that speak to mdrun and not to readers. */
  directives: Span[];
  /** Problems of directives that stand outside sections; they count only where blocks are the steps. */
  looseProblems: Problem[];
  errors: Problem[];
  warnings: Problem[];
}

export function originOf(source: Source, line: number): number {
  return source.origins?.[line - 1] ?? line;
}

export function textOf(lines: readonly Line[]): string {
  return lines.map(({ text }) => text).join("\n");
}

export function hasRunbookName(path: string): boolean {
  return /[-_](proof|runbook)\.md$/i.test(path);
}

/** Gives a problem the line that it has in the file, where includes have moved it. */
export function inFile(source: Source, problem: Problem): Problem {
  return problem.line === undefined || problem.path !== undefined
    ? problem
    : { ...problem, line: originOf(source, problem.line) };
}
