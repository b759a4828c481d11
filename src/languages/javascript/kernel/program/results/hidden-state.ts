// What can be learned of an object whose state is not in its properties.

import { inspect } from "node:util";

/** A private field, as it is written and as compilers lower it; or a WeakMap that serves as one. */
const PRIVATE_FIELD = /\.#[\w$]+(?![\w$(])|__privateAdd|[cC]lassPrivateField|\.set\(this\b/;
const MOST_ITEMS = 10_000;

export function isHidden(value: object): boolean {
  const classes = prototypesOf(value);
  if (classes.length === 0) return false;
  return Object.keys(value).length === 0 || classes.some(isPlatforms) || hasPrivateFields(value);
}

export function hasPrivateFields(value: object): boolean {
  return prototypesOf(value).some((prototype) => {
    const kind: unknown = prototype.constructor;
    if (typeof kind !== "function" || isPlatforms(prototype)) return false;
    return PRIVATE_FIELD.test(Function.prototype.toString.call(kind));
  });
}

/** What its class gives as its value: its items, its JSON, its number and its text. Empty if the class has no such way. */
export function ownFormOf(value: object): unknown[] {
  const methods = value as Record<string | symbol, unknown>;
  const plain = Object.prototype as unknown as typeof methods;
  const forms = ["toJSON", "valueOf", "toString"].flatMap((name) => {
    const method = methods[name];
    if (typeof method !== "function" || method === plain[name]) return [];
    return attempt(() => Reflect.apply(method, value, []) as unknown).filter((form) => form !== value);
  });
  // Reading an iterator would use it up.
  const isList = Symbol.iterator in value && !("next" in value);
  return isList ? [...forms, ...attempt(() => itemsOf(value as Iterable<unknown>))] : forms;
}

export function printedFormOf(value: object): string[] {
  return attempt(() => inspect(value));
}

/** Only plain values count, as a getter may make a new object each time. */
export function gettersOf(value: object): unknown[] {
  const getters = prototypesOf(value).flatMap((one) => Object.values(Object.getOwnPropertyDescriptors(one)));
  return getters.map(({ get }) => attempt(() => get?.call(value) as unknown).filter((one) => Object(one) !== one));
}

function itemsOf(list: Iterable<unknown>): unknown[] {
  const items: unknown[] = [];
  for (const item of list) if (items.push(item) > MOST_ITEMS) throw new RangeError("it may have no end");
  return items;
}

function prototypesOf(value: object): object[] {
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype && prototype !== Object.prototype ? [prototype, ...prototypesOf(prototype)] : [];
}

/** Whether it is that of a class such as URL. */
export function isPlatforms(prototype: object): boolean {
  const kind = Object.hasOwn(prototype, "constructor") ? prototype.constructor : undefined;
  return typeof kind === "function" && (globalThis as Record<string, unknown>)[kind.name] === kind;
}

function attempt<Value>(work: () => Value): Value[] {
  try {
    return [work()];
  } catch {
    return [];
  }
}
