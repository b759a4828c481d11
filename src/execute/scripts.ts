import { basename } from "node:path";
import { textOf, type Line } from "../model/document.js";
import { escapeRegExp } from "../model/text.js";
import type { Machine } from "./machine.js";

export interface DocumentPlaces {
  /** The document's path. */
  path: string;
  lineOf(line: number): number;
}

/** The files that a document's code was written to, so that places in them can be told as places in the document. */
export class Scripts {
  private readonly written = new Map<string, readonly Line[]>();
  private readonly mention: RegExp;

  constructor(
    private readonly machine: Machine,
    private readonly naming: DocumentPlaces,
  ) {
    const file = `${escapeRegExp(machine.scratch)}/(\\d+\\.\\w+)`;
    // As bash, dash, Python, Node and D compilers write a place.
    this.mention = new RegExp(`(?:file://)?${file}(?:(: line |", line | line |: |:|\\()(\\d+)(: )?)?`, "g");
  }

  /** The document's path. */
  get document(): string {
    return this.naming.path;
  }

  /** `source` is the code as the document has it, where the runner has changed the text of its lines. */
  write(extension: string, code: readonly Line[], source = code): string {
    const path = this.machine.write(extension, `${textOf(code)}\n`);
    this.written.set(basename(path), source);
    return path;
  }

  /** Reads `3.sh:2,1.sh:7`. */
  locate(places = ""): Line[] {
    return places.split(",").flatMap((place) => {
      const [name = "", line] = place.split(":");
      const found = this.lineAt(name, Number(line));
      return found?.line ? found : [];
    });
  }

  /** The code that a line was found in. */
  sourceOf(line: Line): readonly Line[] | undefined {
    return [...this.written.values()].findLast((code) => code.includes(line));
  }

  /** The document's line that an error message blames, if any. */
  blamedIn(text: string): Line[] {
    if (!text.includes(this.machine.scratch)) return [];
    const mentions = [...text.slice(-65536).matchAll(this.mention)];
    return innermost(text, this.locate(mentions.map(([, name, , line]) => `${name}:${line}`).join(",")));
  }

  /** With `asTerminal`, the shell's messages name no line, so that shown output survives edits above it. */
  translate(text: string, asTerminal: boolean, shell: string = this.machine.shell): string {
    if (!text.includes(this.machine.scratch)) return text;
    return text.replace(
      this.mention,
      (whole, name: string, joint: string = "", number?: string, colon: string = "") => {
        if (!this.written.has(name)) return whole;
        if (asTerminal && joint.startsWith(": ") && colon) return `${shell}: `;
        const line = this.lineAt(name, Number(number));
        const [, path = this.naming.path, at = line ? this.naming.lineOf(line.line) : number] =
          /^(.*):(\d+)$/.exec(line?.from ?? "") ?? [];
        return number === undefined ? path : `${path}${joint}${at}${colon}`;
      },
    );
  }

  private lineAt(name: string, line: number): Line | undefined {
    const code = this.written.get(name);
    // "Unexpected end of file" is reported past the last line.
    return line > 0 ? code?.[Math.min(line, code.length) - 1] : undefined;
  }
}

/** Code that stands on no line of the document. */
export function linesOf(text: string): Line[] {
  return text.split("\n").map((one) => ({ text: one, line: 0 }));
}

/** Python and shells print the failing place last; stack traces and compilers print it first. */
export function innermost(message: string, mentioned: Line[]): Line[] {
  const isLast = /^Traceback \(most recent|: line \d+: |sh: \d+: /m.test(message.slice(-65536));
  return isLast ? mentioned.slice(-1) : mentioned.slice(0, 1);
}
