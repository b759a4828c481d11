// Makes what a run gave the same on every machine, and fit to be committed.

import { withoutPlaces } from "../model/observed/error-line.js";
import { escapeRegExp, shorten, stripTerminalCodes } from "../model/text.js";
import { digest } from "./digest.js";
import type { Outcome } from "./outcome.js";
import { WORD } from "./samples.js";

const LONGEST_VALUE = 1000;
const LONGEST_LABEL = 80;
const STACK_FRAME =
  /\n\s+(?:at .*(?::\d+:\d+\)?|\((?:<anonymous>|native|index \d+)\))(?= [{\]]|,?$)|\.\.\. \d+ lines matching cause.*|File ".*", line \d+.*)/gm;
const ABSOLUTE_PATH = /(?<![\w.~>/])(?:file:\/\/)?(?:~|<project>)?(?:\/[^\s/'"`:,()]+)+\/(?=[^\s/'"`:,()])/g;
/** Output cannot hold it: it is no character, nor a byte of `fromBytes`. */
const SECRET = "\udc00";

export class Portable {
  private readonly names: Map<string, string>;
  private readonly paths: RegExp;
  private readonly document: RegExp;

  /** `names` has the name that stands for each path, and `mask` puts its second argument for each secret. */
  constructor(
    names: [path: string, name: string][],
    document: string,
    private readonly mask: (text: string, replacement: string) => string,
  ) {
    this.names = new Map(names.filter(([path]) => path.length > 1));
    const longestFirst = [...this.names.keys()].sort((a, b) => b.length - a.length).map(escapeRegExp);
    this.paths = new RegExp(`(?<![\\w.-])(?:${longestFirst.join("|") || "(?!)"})(?![\\w.-])`, "g");
    this.document = new RegExp(`[^\\s'"(]*${escapeRegExp(document)}(?:(?::\\d+)+|"?[:,] line \\d+)`, "g");
  }

  outcome(outcome: Outcome): Outcome {
    const { given, error, unmatched, statement } = outcome;
    const lines = (texts: string[]) => texts.map((text) => this.text(text));
    return {
      ...outcome,
      given: given && this.text(given),
      error: error && this.error(error),
      unmatched: unmatched && { shown: unmatched.shown, printed: lines(unmatched.printed) },
      statement: statement && this.label(statement),
    };
  }

  label(code: string): string {
    const first = code.split("\n").find((line) => line.trim() !== "") ?? "";
    return shorten(this.mask(first.trim(), "***"), LONGEST_LABEL);
  }

  /** A word with a secret in it becomes a sample, as another machine has another secret or none. */
  private text(text: string): string {
    return this.mask(stripTerminalCodes(text), SECRET)
      .replace(/\S+/gu, (word) => (word.split(/\udc00/u).length > 1 ? WORD : word))
      .replace(STACK_FRAME, "")
      .replace(/(?<=node:[\w/]+):\d+:\d+/g, "")
      .replace(this.document, "<document>")
      .replace(this.paths, (path) => this.names.get(path) ?? path)
      .replace(/\s*\n\s*/g, "\n")
      .trim()
      .toWellFormed();
  }

  /** Only a warning rests on an error, so it can lose every folder, such as the interpreter's. */
  private error(error: string): string {
    return shorten(this.text(withoutPlaces(error)).replace(ABSOLUTE_PATH, "…/"), 200);
  }
}

/** A long value is stored as its start and a digest of the whole. */
export function storable(value: string): string {
  const line = value.replaceAll("\n", " ");
  return line.length > LONGEST_VALUE ? `${shorten(line, LONGEST_VALUE)} ${digest(line)}` : line;
}
