// Changes documents line by line, for --update, render and the HTML report.

import type { Source } from "../model/document.js";

/** Changes to a source, by line. Every line that is not named keeps its bytes, and its line end. */
export class Edits {
  /** `undefined` removes the line. */
  private readonly replaced = new Map<number, string | undefined>();
  private readonly inserted = new Map<number, string[]>();

  constructor(readonly source: Source) {}

  /** The line as it now stands. */
  text(line: number): string {
    return this.replaced.get(line) ?? this.source.lines[line - 1] ?? "";
  }

  get touchedLines(): number[] {
    return [...this.replaced.keys(), ...this.inserted.keys()];
  }

  isRemoved(line: number): boolean {
    return this.replaced.has(line) && this.replaced.get(line) === undefined;
  }

  replace(line: number, text: string): void {
    this.replaced.set(line, text);
  }

  remove(start: number, end = start): void {
    for (let line = start; line <= end; line++) this.replaced.set(line, undefined);
  }

  /** `prefix` keeps the new lines in their list or quote. */
  insertAfter(line: number, texts: readonly string[], prefix: string): void {
    const lines = this.inserted.get(line) ?? [];
    for (const text of texts) lines.push(text === "" ? prefix.trimEnd() : prefix + text);
    this.inserted.set(line, lines);
  }

  insertBefore(line: number, texts: readonly string[], prefix: string): void {
    const [first = "", ...rest] = texts;
    const moved = this.text(line);
    this.replace(line, prefix + first);
    const added = rest.map((text) => (text === "" ? prefix.trimEnd() : prefix + text));
    this.inserted.set(line, [...added, moved, ...(this.inserted.get(line) ?? [])]);
  }

  /** With `onto`, applies the edits to the file that the source was expanded from. */
  apply(onto = this.source): Source {
    const { origins } = this.source;
    const edited = new Map(
      onto === this.source ? [] : this.touchedLines.map((line) => [origins?.[line - 1] ?? line, line]),
    );
    const [lines, ends]: [string[], string[]] = [[], []];
    onto.lines.forEach((original, row) => {
      const line = onto === this.source ? row + 1 : (edited.get(row + 1) ?? 0);
      const kept = this.isRemoved(line) ? [] : [this.replaced.get(line) ?? original];
      for (const text of kept.concat(this.inserted.get(line) ?? [])) {
        lines.push(text);
        ends.push(onto.ends[row] || onto.ends[row - 1] || "\n");
      }
    });
    // The last line had no end, unless it is gone.
    if (!this.isRemoved(onto.lines.length) || this.inserted.has(onto.lines.length)) ends[ends.length - 1] = "";
    return { ...onto, lines, ends, origins: undefined };
  }
}
