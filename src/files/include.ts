import type { Source } from "../model/document.js";
import { InputError } from "../model/errors.js";
import { formatSize } from "../model/units.js";
import { LARGEST_DOCUMENT, readSource } from "./source.js";

export interface Included {
  path: string;
  lines: { text: string; line: number }[];
}

/** The name is of Rust's `\w`, which knows every alphabet. */
const ANCHOR = /ANCHOR(_END)?:\s*([\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\p{Join_Control}-]+)/u;

/** Reads `path`, `path:10`, `path:10:20`, `path::20`, `path:10:` or `path:anchor`, as mdBook's include does. */
export function readInclude(reference: string, locate: (path: string) => string): Included {
  const [name = "", ...selector] = reference.split(":");
  const path = locate(name);
  let texts: string[];
  try {
    texts = readSource(path).lines;
  } catch (error) {
    throw new InputError(`cannot include ${name}: ${(error as Error).message}`);
  }
  if (texts.at(-1) === "") texts.pop();
  const lines = texts.map((text, index) => ({ text, line: index + 1 }));
  const [first = "", last] = selector;
  if (!/^\d*$/.test(first)) return { path, lines: anchored(lines, first, name) };
  // mdBook takes line 0 for the first.
  const start = Math.max(Number(first), 1);
  const isOneLine = first !== "" && last === undefined;
  let end = isOneLine ? start : lines.length;
  if (last !== undefined && /^\d+$/.test(last)) end = Number(last);
  if (selector.length > 0 && !(start <= lines.length && start <= end)) {
    throw new InputError(`cannot include ${reference}: the file has lines 1 to ${lines.length}; correct the range`);
  }
  return { path, lines: lines.slice(start - 1, end) };
}

/** The whole file, with `# ` before each line that the reference leaves out, as mdBook's `rustdoc_include` gives it. */
export function readWithHidden(reference: string, locate: (path: string) => string): Included {
  const [name = "", first = ""] = reference.split(":");
  const shown = new Set(readInclude(reference, locate).lines.map(({ line }) => line));
  const { path, lines } = readInclude(name, locate);
  const kept = /^\d*$/.test(first) ? lines : lines.filter(({ text }) => !ANCHOR.test(text));
  return { path, lines: kept.map(({ text, line }) => ({ text: shown.has(line) ? text : `# ${text}`, line })) };
}

function anchored(lines: Included["lines"], anchor: string, name: string): Included["lines"] {
  const marks = lines.map(({ text }) => ANCHOR.exec(text));
  const start = marks.findIndex((mark) => mark?.[2] === anchor && !mark[1]);
  if (start < 0) throw new InputError(`${name} has no anchor "${anchor}"; add a line with "ANCHOR: ${anchor}" to it`);
  const end = marks.findIndex((mark, index) => index > start && mark?.[2] === anchor && mark[1]);
  return lines.filter((_, index) => index > start && (end < 0 || index < end) && !marks[index]);
}

/** Counts what a document includes towards its size. */
export function withinSizeLimit(include: (reference: string) => Included, document: Source) {
  let room: number | undefined;
  return (reference: string): Included => {
    room ??= LARGEST_DOCUMENT - sizeOf(document.lines);
    const included = room < 0 ? undefined : include(reference);
    room -= sizeOf(included?.lines.map(({ text }) => text) ?? []);
    if (!included || room < 0) throw tooMuchIncluded();
    return included;
  };
}

export function tooMuchIncluded(): InputError {
  return new InputError(`with its includes, this file is over the limit of ${formatSize(LARGEST_DOCUMENT)}; split it`);
}

function sizeOf(lines: string[]): number {
  return lines.reduce((size, line) => size + Buffer.byteLength(line) + 1, 0);
}
