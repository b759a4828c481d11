// What mdrun needs to know of a value, to tell whether a result shows it.

import { inspect, types } from "node:util";
import { LONGEST_TEXT, type Visit } from "../../../../../model/kernel/messages.js";
import { stringify } from "../start.js";
import { compare } from "./compare.js";

export type Facts = Partial<Visit>;
/** Gives the value that the document shows, or throws. */
export type Shown = () => unknown;

const ON_ONE_LINE = { maxStringLength: null, breakLength: Infinity, compact: true };
const WHOLE = { ...ON_ONE_LINE, depth: null, maxArrayLength: null };
/** Printing visits a shared part once for each way to it, which can take for ever. */
const MOST_PRINTED_PARTS = LONGEST_TEXT;

export function factsOf(value: unknown, shown?: Shown): Facts {
  const isWhole = isSmall(value, Infinity);
  const depth = isWhole ? undefined : ([2, 1].find((levels) => isSmall(value, levels, 100)) ?? 0);
  const facts = {
    value: cut(inspect(value, isWhole ? WHOLE : { ...ON_ONE_LINE, depth })),
    isText: typeof value === "string",
    mayPrintLater: value === undefined,
  };
  const likeness = shown && orNothing(() => compare(value, shown()));
  if (likeness === "equal") return { ...facts, isEqual: true };

  const whole = (spell: () => string | undefined) => (isWhole ? orNothing(spell) : undefined);
  const others =
    Object(value) === value ? [inspect(value, isWhole ? {} : { depth }), whole(() => stringify(value))] : [];
  // Node labels an object that is part of a circle, and a document need not.
  if (facts.value.startsWith("<ref *")) others.push(facts.value.replace(/<ref \*\d+> /g, ""));
  const kind = orNothing(() => (value as object).constructor.name);
  return {
    ...facts,
    isOpaque: likeness === "opaque" || undefined,
    spellings: [whole(() => String(value)), ...others].flatMap((one) => (one === undefined ? [] : cut(one))),
    types: [typeof value, ...(typeof kind === "string" && kind ? [kind] : [])],
  };
}

/** The result of a promise may be shown as `Promise.resolve(value)`. */
export async function settledFacts(promise: Promise<unknown>, value: unknown, shown?: Shown): Promise<Facts> {
  const expected = shown && orNothing(shown);
  const promised =
    types.isPromise(expected) &&
    (await expected.then(
      (one) => () => one,
      () => undefined,
    ));
  const facts = factsOf(value, promised || shown);
  const spellings = facts.isEqual ? [] : [...(facts.spellings ?? []), cut(inspect(promise)), "Promise { <pending> }"];
  return { ...facts, spellings, types: [...(facts.types ?? []), "Promise"] };
}

/** Counts the parts as `inspect` would visit them, and gives up at the limit. */
function isSmall(value: unknown, depth: number, width = Infinity): boolean {
  let left = MOST_PRINTED_PARTS;
  const parents = new Set<unknown>();
  const visit = (one: unknown): boolean => {
    if (--left < 0) return false;
    if (typeof one !== "object" || one === null || parents.has(one) || parents.size > depth) return true;
    parents.add(one);
    const fits = partsOf(one, width).every(visit);
    parents.delete(one);
    return fits;
  };
  return orNothing(() => visit(value)) ?? false;
}

/** Getters and proxies' traps are not called, as printing does not call them. */
function partsOf(value: object, width: number): unknown[] {
  if (types.isProxy(value) || ArrayBuffer.isView(value)) return [];
  const most = Math.min(width, MOST_PRINTED_PARTS + 1);
  if (Array.isArray(value)) return Array.prototype.slice.call(value, 0, most) as unknown[];
  if (types.isMap(value)) return [...Map.prototype.entries.call(value)].slice(0, most).flat();
  if (types.isSet(value)) return [...Set.prototype.values.call(value)].slice(0, most) as unknown[];
  return Reflect.ownKeys(value).flatMap((key): unknown[] => {
    const property = Object.getOwnPropertyDescriptor(value, key);
    return property?.enumerable ? [property.value] : [];
  });
}

function orNothing<Value>(work: () => Value): Value | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function cut(text: string): string {
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}...` : text;
}
