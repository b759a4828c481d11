// Holds a block equal to the file that it shows.

import { dirname, resolve } from "node:path";
import { readInclude } from "../files/include.js";
import type { Block } from "../model/document.js";
import { reasonOf } from "../model/errors.js";
import type { StaticCheck } from "../model/observed/static-check.js";
import { shorten } from "../model/text.js";
import type { PlannedDocument } from "./document.js";

export function sameAsChecks({ plan: { document }, include }: PlannedDocument): StaticCheck[] {
  const read = include ?? ((one: string) => readInclude(one, (path) => resolve(dirname(document.source.path), path)));
  return document.blocks.flatMap((block): StaticCheck | [] => {
    const reference = block.attributes.sameAs;
    if (reference === undefined) return [];
    const check = { kind: "same-as", block, line: block.span.start, subject: reference, severity: "red" } as const;
    try {
      const texts = read(reference).lines.map(({ text }) => text);
      return { ...check, ...compare(block, reference, texts) };
    } catch (error) {
      return { ...check, holds: false, message: `same-as: ${reasonOf(error).replace(/^cannot include /, "")}` };
    }
  });
}

/** Space that readers cannot see does not count, and a block may leave out the indent that all the lines have. */
function compare(block: Block, reference: string, texts: string[]): Pick<StaticCheck, "holds"> & Partial<StaticCheck> {
  const shown = withoutBlankEnds(block.body, ({ text }) => text);
  const inFile = withoutBlankEnds(texts, (text) => text);
  const isIndented = commonIndent(shown.map(({ text }) => text)) > 0;
  const indent = isIndented ? 0 : commonIndent(inFile);
  const lines = inFile.map((text) => text.slice(indent));
  const rows = Array.from({ length: Math.max(lines.length, shown.length) }, (_, row) => row);
  const row = rows.find((one) => shown[one]?.text.trimEnd() !== lines[one]?.trimEnd());
  if (row === undefined) return { holds: true };
  const wanted = lines[row];
  const difference =
    wanted === undefined ? "ends before this line" : `has ${JSON.stringify(shorten(wanted, 200))} here`;
  return {
    holds: false,
    line: shown[row]?.line ?? (shown.at(-1)?.line ?? block.span.start) + 1,
    message: `the block is not the same as ${reference}, which ${difference}; --update rewrites the block`,
    correction: { block, lines },
  };
}

function withoutBlankEnds<T>(lines: T[], textOf: (line: T) => string): T[] {
  const hasText = (line: T) => textOf(line).trim() !== "";
  return lines.slice(Math.max(lines.findIndex(hasText), 0), lines.findLastIndex(hasText) + 1);
}

function commonIndent(texts: string[]): number {
  const indents = texts.map((text) => text.search(/[^ \t]/)).filter((indent) => indent >= 0);
  return indents.reduce((least, indent) => Math.min(least, indent), indents[0] ?? 0);
}
