// Tells what each result's code printed, by the marks that a kernel writes into its output.

import { LONGEST_TEXT, MOST_VISITS, type Visit } from "../../model/kernel/messages.js";
import type { ObservedResult } from "../../model/results.js";
import { fromBytes } from "../../model/text.js";

/** In bytes, for all pieces of one stream. */
const MOST_KEPT = 32 * 1024 * 1024;

/** One stream of one block, without its marks. */
export class Pieces {
  private readonly pieces: Buffer[][] = [[]];
  private kept = 0;
  /** Bytes that may be the start of a mark. */
  private tail: Buffer = Buffer.alloc(0);

  constructor(
    private readonly mark: Buffer,
    private readonly deliver: (bytes: Buffer) => void,
  ) {}

  receive(chunk: Buffer): void {
    const { mark } = this;
    let bytes = this.tail.length > 0 ? Buffer.concat([this.tail, chunk]) : chunk;
    for (let at; (at = bytes.indexOf(mark)) >= 0; bytes = bytes.subarray(at + mark.length)) {
      this.add(bytes.subarray(0, at));
      this.pieces.push([]);
    }
    let certain = Math.max(bytes.length - mark.length + 1, 0);
    while (!mark.subarray(0, bytes.length - certain).equals(bytes.subarray(certain))) certain++;
    this.add(bytes.subarray(0, certain));
    this.tail = bytes.subarray(certain);
  }

  /** Gives the text between each two marks. */
  end(): string[] {
    this.add(this.tail);
    return this.pieces.length > 1 ? this.pieces.map((piece) => fromBytes(Buffer.concat(piece))) : [];
  }

  private add(bytes: Buffer): void {
    if (bytes.length === 0) return;
    this.deliver(bytes);
    this.kept += bytes.length;
    if (this.kept <= MOST_KEPT) this.pieces.at(-1)?.push(bytes);
  }
}

export function printedBy({ from, to }: Visit, pieces: string[]): string {
  return cut(pieces.slice(from, to).join(""));
}

export function withOutput(visits: Visit[], pieces: string[]): ObservedResult[] {
  const free = [...pieces];
  for (const { from, to } of visits) free.fill("", from, to);
  const unclaimed = (from: number, to: number) => free.slice(from, to).filter(Boolean);

  return visits.map((visit, index) => {
    const { from, to, settledAt = to, mayPrintLater, ...facts } = visit;
    if (facts.printed !== undefined) return facts;
    const own = printedBy(visit, pieces);
    const printed = own || cut(unclaimed(to, settledAt).join(""));
    if (facts.isEqual && !printed) return facts;
    // Callbacks print after their statement, and one comment may show what several statements printed.
    const before = unclaimed(visits[index - 1]?.to ?? 0, from).join("");
    const after = mayPrintLater && !own ? unclaimed(to, to + MOST_VISITS) : [];
    return {
      ...facts,
      printed,
      nearby: [before && before + printed, after.join(""), ...after].filter(Boolean).map(cut),
    };
  });
}

function cut(text: string): string {
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}...` : text;
}
