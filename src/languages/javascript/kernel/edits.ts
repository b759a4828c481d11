import type { Range } from "../../../model/results.js";

/** Text to put around a range. */
export interface Wrap extends Range {
  before: string;
  after: string;
  /** The range's own text is left out. No other wrap may be inside it. */
  replaces?: boolean;
}

export function wrap({ start, end }: Range, before: string, after: string): Wrap {
  return { start, end, before, after };
}

export function insert(at: number, text: string): Wrap {
  return wrap({ start: at, end: at }, text, "");
}

export function replace(range: Range, text: string): Wrap {
  return { ...wrap(range, text, ""), replaces: true };
}

/** Of two wraps around one range, the earlier is the outer. */
export function apply(text: string, wraps: Wrap[]): string {
  const nested = wraps.toSorted(
    (a, b) => a.start - b.start || Number(b.end === b.start) - Number(a.end === a.start) || b.end - a.end,
  );
  const open: Wrap[] = [];
  let [result, at] = ["", 0];
  const advance = (to: number) => {
    for (let last = open.at(-1); last && last.end <= to; open.pop(), last = open.at(-1)) {
      result += (last.replaces ? "" : text.slice(at, last.end)) + last.after;
      at = last.end;
    }
    result += text.slice(at, to);
    at = to;
  };
  for (const one of nested) {
    advance(one.start);
    result += one.before;
    open.push(one);
  }
  advance(text.length);
  return result;
}
