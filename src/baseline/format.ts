// The text of mdproof.baseline. It is a stored format: every later release must read what this one writes.

import { InputError } from "../model/errors.js";

export const STATES = ["works", "differs", "fails", "varied", "varies", "unchecked"] as const;
export const KINDS = [
  "block",
  "command",
  "output",
  "result",
  "assertion",
  "error",
  "types",
  "caught",
  "reference",
  "same-as",
] as const;

export interface Entry {
  /** `varied` is what runs showed. `varies` is what a person declared. */
  state: (typeof STATES)[number];
  kind: (typeof KINDS)[number];
  id: string;
  /** The start of its code, for the reader. For a block that fails, the line that does. */
  label: string;
  /** What a result gave, the error of a failure, or the pattern of what varies. */
  value?: string;
  /** The lines that a person wrote above it. */
  comments?: string[];
}

/** By each document's path from the file's folder. */
export type Baseline = Map<string, Entry[]>;

const VERSION = 1;
const HEAD =
  "# Written by `mdrun --accept`. If a value depends on the machine or the date, change its state to varies.";
/** With a line after every section, git merges changes to two documents. */
const END = "# End.";
const TEXT = String.raw`"(?:[^"\\]|\\.)*"`;
const ENTRY = new RegExp(String.raw`^(\w+)\s+([\w-]+)\s+([\da-f]{12}(?:-[\da-f]+)*)\s+(${TEXT})(?:\s+(${TEXT}))?$`);
const HARD_TO_SEE = /[\x7f-\xa0\u200b-\u200f\u2028-\u202e\u2066-\u2069\ufeff]/g;

export function parseBaseline(lines: string[], path: string): Baseline {
  const baseline: Baseline = new Map();
  let [entries, comments]: [Entry[] | undefined, string[]] = [undefined, []];
  const first = lines.findIndex((text) => text.trim() !== "");
  checkVersion(lines[first]?.trim() ?? "", Math.max(first + 1, 1), path);
  for (const [row, whole] of lines.entries()) {
    const text = whole.trim();
    if (row <= first || text === "" || text === HEAD || text === END) continue;
    const document = documentIn(text);
    if (text.startsWith("#")) comments.push(text);
    else if (document !== undefined) baseline.set(document, (entries = baseline.get(document) ?? []));
    else {
      const entry = entryIn(text);
      if (!entry || !entries) throw new InputError(whyUnreadable(text, entry), row + 1, path);
      entries.push(comments.length > 0 ? { ...entry, comments } : entry);
      comments = [];
    }
  }
  return baseline;
}

export function formatBaseline(baseline: Baseline): string {
  const sections = [...baseline]
    .filter(([, entries]) => entries.length > 0)
    .sort(([a], [b]) => compare(a, b))
    .map(([document, entries]) => [
      `[${/^[^"\s\p{C}][^\p{C}\u2028\u2029]*$/u.test(document) ? document : quote(document)}]`,
      ...entries
        .toSorted(
          (a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) || compare(a.label, b.label) || compare(a.id, b.id),
        )
        .flatMap(linesOf),
    ]);
  return `${[[`mdrun baseline ${VERSION}`, HEAD], ...sections, [END]].map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

function checkVersion(text: string, line: number, path: string): void {
  const version = Number(/^mdrun\s+baseline\s+(\d+)$/.exec(text)?.[1]);
  if (version === VERSION) return;
  const message =
    version > VERSION
      ? `this baseline has version ${version}, and this mdrun reads version ${VERSION}; upgrade mdrun`
      : `a baseline starts with "mdrun baseline ${VERSION}"; restore the file, or delete it and run with --accept`;
  throw new InputError(message, line, path);
}

function documentIn(text: string): string | undefined {
  const name = /^\[(.+)\]$/s.exec(text)?.[1];
  return name?.startsWith('"') ? unquote(name) : name;
}

function entryIn(text: string): Entry | undefined {
  const [, word, noun, id = "", quotedLabel, quotedValue] = ENTRY.exec(text) ?? [];
  const [state, kind] = [STATES.find((one) => one === word), KINDS.find((one) => one === noun)];
  const [label, value] = [unquote(quotedLabel), unquote(quotedValue)];
  const isWhole = state && kind && label !== undefined && (quotedValue === undefined || value !== undefined);
  return isWhole ? { state, kind, id, label, value } : undefined;
}

function whyUnreadable(text: string, entry: Entry | undefined): string {
  if (/^([<=>|])\1{6}/.test(text)) return "a merge left this marker; keep both sides, and run with --accept";
  if (entry) return "this entry belongs to no document; put a line such as [README.md] above it";
  return `this line is no entry, which is a state (${STATES.join(", ")}), a kind, an id and quoted text; correct it or delete it`;
}

function linesOf({ state, kind, id, label, value, comments = [] }: Entry): string[] {
  const texts = [label, ...(value === undefined ? [] : [value])].map(quote);
  return [...comments, [state.padEnd(9), kind.padEnd(9), id, ...texts].join(" ")];
}

function quote(text: string): string {
  return JSON.stringify(text).replace(HARD_TO_SEE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function unquote(text: string | undefined): string | undefined {
  try {
    return text && String(JSON.parse(text));
  } catch {
    return undefined;
  }
}

/** By code units, as no locale may change the file. */
function compare(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
