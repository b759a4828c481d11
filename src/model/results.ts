import type { Block, Line } from "./document.js";
import type { Project } from "./project.js";

/** A value that a document shows for its code: in a comment, or under a session's prompt. */
export interface ShownResult {
  line: number;
  /** How many results start before it on that line, if any do. */
  nth?: number;
  /** The value as it is written, less comment marks. */
  text: string;
  /** A word such as `returns` between its arrow and the value, with the space after it. */
  lead?: string;
  /** The author's words after the value, with the space before them. */
  remark?: string;
  /** The code that it is about, less comments. No edit to another statement changes it. */
  statement: string;
  /** After an arrow, alone in a comment, under a prompt, or under one whose kernel gives the verdict, as doctest does. */
  form: "arrow" | "bare" | "answer" | "doctest";
  /** For the form `answer`. */
  answer?: AnswerStyle;
  place: ResultPlace;
  /** Nothing if no code stands where it could be about. */
  subject?: Subject;
}

/** How a prompt answers an input: with what it printed, and then its value or its error. */
export interface AnswerStyle {
  beforeValue: string;
  beforeError: string;
  /** A line of an answer that would be read as more input. */
  input: RegExp;
}

/** Where a result is written, so that it can be written anew. */
export interface ResultPlace {
  /** None for an input of a session that shows nothing. */
  lines: Line[];
  /** The value's columns in the first line and in the last. */
  start: number;
  end: number;
  /** What each further line of a value starts with. */
  continuation: string;
  /** Another result starts on its last line. */
  isCrowded?: boolean;
  /** The last line of a session's input. */
  after?: number;
}

export interface Range {
  start: number;
  end: number;
}

/** The code that a result is about. */
export type Subject = ScriptSubject | RowSubject | { kind: "input"; code: Line[] } | { kind: "command" };

/** Code by its offsets in the block's text, for a language that is parsed before it runs. */
export interface ScriptSubject extends Range {
  kind: "statement" | "declaration" | "expression" | "compound";
  /** The expression that gives the value. */
  value?: Range;
  /** The one variable that a declaration makes. */
  name?: string;
  /** The one argument of `console.log`. */
  argument?: Range;
  isTopLevel: boolean;
  /** It reads an argument of the program, which a block does not have. */
  readsArguments?: boolean;
}

/**
 * The statement that ends on a row, counted from 1, for a language whose kernel parses it.
 * A comment on its own line tells by its indent which.
 */
export interface RowSubject {
  kind: "row";
  row: number;
  indent?: number;
}

export type ResultCheck = { kind: "result"; block: Block; result: ShownResult };

/** What an interpreter found, each time that it came to a result's code. */
export interface ObservedResult {
  line: number;
  nth?: number;
  /** The value equals the shown expression; for the form `doctest`, and for an error, the kernel's verdict. */
  isEqual?: boolean;
  /** The value and the shown one agree in all that can be seen, but they hold state that cannot be. */
  isOpaque?: boolean;
  /** Why a value that does not fit is still no proof that the shown one is wrong. */
  unchecked?: string;
  /** The value is the argument of `console.log` or `print`. */
  isLogged?: boolean;
  /** The value as the language's prompt shows it. */
  value?: string;
  /** Other ways in which the language prints the value. */
  spellings?: string[];
  isText?: boolean;
  /** The names of the value's type and class. */
  types?: string[];
  printed?: string;
  /** What was printed is shown line by line, so no other spelling of it fits. */
  isVerbatim?: boolean;
  /** What was printed around the code, and belongs to no other result. */
  nearby?: string[];
  /** `names` are those of its class and of the classes above. */
  error?: { names: string[]; message: string; missing?: { kind: "name" | "package" | "file"; name: string } };
}

/** What the rule `examples` tells the interpreters of one document. */
export interface ExampleContext {
  allow: readonly string[];
  /** All blocks of the document. */
  blocks: readonly Block[];
  project?: Project;
}

/** The result as the author wrote it. */
export function asWritten({ lead = "", text, remark = "" }: ShownResult): string {
  return lead + text + remark;
}

const PROMISED = /^(Promise(?:\.resolve\(|<| ?\{ ?(?:<(?:resolved|fulfilled)>: ?)?))(?!\s*<)(.*?)(\s*[)>}])$/s;
const REJECTED = /^Promise(?:\.reject\((.*)\)| ?\{ ?<rejected>:? (.*?) ?\})$/s;

/** The parts of a result that shows a promise around its value, as `Promise.resolve(1)` and `Promise { 1 }` do. */
export function shownPromise(text: string): { before: string; value: string; after: string } | undefined {
  const [, before, value, after = ""] = PROMISED.exec(text) ?? [];
  return before === undefined ? undefined : { before, value: value || "undefined", after };
}

const THROWS =
  /^(?:will )?(?:throws?|raises?|rejects?|uncaught)\b(?: with)?(?: an?\b)?(?: (?:error|exception)(?=$|[.!:]))?[:.!]?\s*/i;
const ERROR =
  /^\[?((?:\w+(?:\.|::))*(?:[A-Z]\w*)?(?:Error|Exception)|(?:\w+::)+[A-Z]\w*(?=: ))\b(?: \[\w+\])?(?:(?::\s*| - | (?=["'`]))(.*?)\]?| ?\((.*)\)|[\].!]?)$/s;

/** The error that a result names, if it says that its code throws. Other words after "throws" are `remark`. */
export function shownError(text: string): { name?: string; message?: string; remark?: string } | undefined {
  const rest = text.trim().replace(REJECTED, "$1$2").replace(THROWS, "");
  const [, name, afterColon, inBrackets] = ERROR.exec(rest.replace(/^new |^`|`$/g, "")) ?? [];
  const unquote = (message?: string) => message?.replace(/^(["'`])(.*)\1$/s, "$2");
  if (name) return { name, message: afterColon ?? unquote(inBrackets) };
  if (rest === text.trim()) return undefined;
  if (unquote(rest) !== rest) return { message: unquote(rest) };
  const [, named] = /^(\w*(?:Error|Exception))\b/.exec(rest) ?? [];
  return { name: named, remark: rest };
}
