// Compares a value with the one that a document shows. It is deep and strict, but a plain literal may stand for an
// instance. Where state is hidden, as in private fields, it says so and does not take the two for equal.

import { isDeepStrictEqual, types } from "node:util";
import { gettersOf, hasPrivateFields, isHidden, isPlatforms, ownFormOf, printedFormOf } from "./hidden-state.js";

export type Likeness = "equal" | "opaque" | "unequal";
type Fields = Record<string | symbol, unknown>;

/** Node compares these by their contents. */
const LEAVES = [types.isDate, types.isRegExp, types.isBoxedPrimitive, types.isAnyArrayBuffer, types.isArrayBufferView];
const UNLIKE_A_LITERAL = [
  Array.isArray,
  types.isMap,
  types.isSet,
  types.isDate,
  types.isRegExp,
  types.isPromise,
  types.isNativeError,
];

export function compare(actual: unknown, shown: unknown): Likeness {
  // Nothing else waits for it.
  if (types.isPromise(shown)) shown.catch(() => undefined);
  return new Comparison().of(actual, shown);
}

class Comparison {
  /** Each pair is compared once, however many ways lead to it. One that is being compared counts as equal. */
  private readonly known = new Map<object, Map<object, Likeness>>();

  of(actual: unknown, shown: unknown): Likeness {
    if (actual === shown || Object.is(actual, shown)) return "equal";
    if (typeof actual !== "object" || typeof shown !== "object" || !actual || !shown) return "unequal";
    const pairs = this.known.get(shown) ?? new Map<object, Likeness>();
    this.known.set(shown, pairs);
    if (!pairs.has(actual)) pairs.set(actual, "equal").set(actual, this.objects(actual as Fields, shown as Fields));
    return pairs.get(actual) ?? "unequal";
  }

  private objects(actual: Fields, shown: Fields): Likeness {
    if (Array.isArray(shown)) {
      const isList = Array.isArray(actual) || ArrayBuffer.isView(actual);
      if (!isList || (actual as Fields).length !== shown.length) return "unequal";
      return all(shown.keys(), (at) => this.of((actual as Fields)[at], shown[at]));
    }
    if (types.isMap(shown)) return types.isMap(actual) ? this.members([...actual], [...shown]) : "unequal";
    if (types.isSet(shown)) return types.isSet(actual) ? this.members([...actual], [...shown]) : "unequal";
    if (Object.getPrototypeOf(shown) === Object.prototype) return this.literal(actual, shown);
    if (Object.getPrototypeOf(actual) !== Object.getPrototypeOf(shown)) return "unequal";
    if (LEAVES.some((is) => is(shown))) return isDeepStrictEqual(actual, shown) ? "equal" : "unequal";
    return this.instances(actual, shown);
  }

  /** In any order, and each for one other. */
  private members(actual: unknown[], shown: unknown[]): Likeness {
    if (actual.length !== shown.length) return "unequal";
    return all(shown, (one) => {
      const found = (["equal", "opaque"] as const).find((likeness) => {
        const at = actual.findIndex((other) => this.of(other, one) === likeness);
        return at >= 0 && actual.splice(at, 1);
      });
      return found ?? "unequal";
    });
  }

  private literal(actual: Fields, shown: Fields): Likeness {
    if (UNLIKE_A_LITERAL.some((is) => is(actual))) return "unequal";
    if (!Object.keys(actual).every((key) => Object.hasOwn(shown, key))) return "unequal";
    const keys = fieldsOf(shown);
    // Empty braces would be equal to whatever is hidden.
    if (keys.length === 0 && isHidden(actual)) return "opaque";
    return all(keys, (key) => (key in actual ? this.of(actual[key], shown[key]) : "unequal"));
  }

  private instances(actual: Fields, shown: Fields): Likeness {
    const isPlain = types.isNativeError(shown) || !isHidden(shown);
    const shownForm = isPlain ? [] : ownFormOf(shown);
    const form = isPlain ? "equal" : this.of(ownFormOf(actual), shownForm);
    // The platform's classes give all that they hold as their value, and their fields are no part of it.
    if (shownForm.length > 0 && isPlatforms(Object.getPrototypeOf(shown) as object)) return form;

    const keys = new Set([
      ...fieldsOf(actual),
      ...fieldsOf(shown),
      ...(Object.hasOwn(shown, "cause") ? ["cause"] : []),
    ]);
    const fields = all(keys, (key) => (key in actual && key in shown ? this.of(actual[key], shown[key]) : "unequal"));
    if (isPlain) return fields;
    const faces = all([printedFormOf, gettersOf], (face) => this.of(face(actual), face(shown)));
    // What another class gives as its value may leave out some of its private fields.
    const rest = shownForm.length === 0 || hasPrivateFields(shown) ? "opaque" : "equal";
    return all([fields, form, faces, rest] as const, (one) => one);
  }
}

function fieldsOf(value: Fields): (string | symbol)[] {
  const own = Reflect.ownKeys(value).filter((key) => Object.prototype.propertyIsEnumerable.call(value, key));
  return types.isNativeError(value) ? ["name", "message", ...own] : own;
}

function all<Item>(items: Iterable<Item>, likenessOf: (item: Item) => Likeness): Likeness {
  let worst: Likeness = "equal";
  for (const item of items) {
    const likeness = likenessOf(item);
    if (likeness === "unequal") return likeness;
    if (likeness === "opaque") worst = likeness;
  }
  return worst;
}
