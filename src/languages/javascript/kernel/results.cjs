// The part of the Node kernel that notes what a block's code gives where the document shows a result.
const { inspect, types } = require("node:util");

const MOST_VISITS = 1000;
const LONGEST_TEXT = 100_000;
const WHOLE = { depth: null, maxArrayLength: null, maxStringLength: null, breakLength: Infinity, compact: true };

module.exports = (kernel) => {
  const log = [];
  const seen = [];
  const visits = new Map();
  const logged = new Map();

  /** `from` is where the log stood before the code ran. */
  function note(line, from, facts) {
    visits.set(line, (visits.get(line) ?? 0) + 1);
    const visit = { line, from: from ?? log.length, to: log.length, facts };
    if (visits.get(line) <= MOST_VISITS) seen.push(visit);
    return visit;
  }

  function settle(visit, promise, shown) {
    const done = (facts) => Object.assign(visit, { facts, settledAt: log.length });
    promise.then(
      (value) => done(factsOf(value, shown, [inspect(promise), "Promise { <pending> }"], "Promise")),
      (error) => done({ error: kernel.describe(error) }),
    );
  }

  function results() {
    const claimed = new Set();
    for (const { from, to } of seen) for (let at = from; at < to; at++) claimed.add(at);
    const unclaimed = (from, to) => log.slice(from, to).filter((_, index) => !claimed.has(from + index));
    return seen.map(({ line, from, to, settledAt, facts }, index) => {
      const printed = log.slice(from, to).join("") || unclaimed(to, settledAt ?? to).join("");
      if (facts.isEqual && !printed) return { line, ...facts };
      // Callbacks print after their statement, and one comment may show what several statements printed.
      const before = unclaimed(seen[index - 1]?.to ?? 0, from).join("");
      const after = from === to && facts.value === "undefined" ? unclaimed(to, to + MOST_VISITS) : [];
      const nearby = [before && before + printed, after.join(""), ...after].filter(Boolean).map(cut);
      return { line, ...facts, printed: cut(printed), nearby };
    });
  }

  return {
    results,
    printed: (chunk) => log.push(typeof chunk === "string" ? chunk : Buffer.from(chunk).toString()),
    begin: () => log.length,
    ran: (line, from) => void note(line, from, {}),
    threw: (line, error) => void note(line, undefined, { error: kernel.describe(error) }),
    logs: (line, value) => (logged.set(line, value), value),
    value(line, pair, shown) {
      const [from, value] = pair;
      if (logged.has(line)) note(line, from, { ...factsOf(logged.get(line), shown), isLogged: true });
      else if (types.isPromise(value)) settle(note(line, from, { value: "Promise { <pending> }" }), value, shown);
      else note(line, from, factsOf(value, shown));
      logged.delete(line);
      return pair;
    },
  };
};

function factsOf(value, shown, spellings = [], ...typeNames) {
  const isObject = value instanceof Object || (typeof value === "object" && value !== null);
  const facts = { value: cut(inspect(value, WHOLE)), isText: typeof value === "string" };
  if (shown && orNothing(() => isEqual(value, shown()))) return { ...facts, isEqual: true };
  const asText = orNothing(() => String(value));
  const others = isObject ? [inspect(value), orNothing(() => JSON.stringify(value))] : [];
  return {
    ...facts,
    spellings: [asText, ...others, ...spellings].filter((one) => one !== undefined).map(cut),
    types: [typeof value, orNothing(() => value.constructor.name), ...typeNames].filter(Boolean),
  };
}

/** Deep and strict, but for prototypes: a document shows an instance, or an object without one, as a plain literal. */
function isEqual(actual, shown, parents = []) {
  if (actual === shown || Object.is(actual, shown)) return true;
  if ([actual, shown].some((one) => typeof one !== "object" || one === null)) return false;
  if (parents.includes(shown)) return true;
  const same = (a, b) => isEqual(a, b, [...parents, shown]);
  const tag = (one) => Object.prototype.toString.call(one);
  if (Array.isArray(shown)) {
    const isList = Array.isArray(actual) || ArrayBuffer.isView(actual);
    return isList && actual.length === shown.length && Array.from(shown).every((one, at) => same(actual[at], one));
  }
  if (types.isMap(shown) || types.isSet(shown)) {
    if (tag(actual) !== tag(shown) || actual.size !== shown.size) return false;
    return [...shown].every((one) => [...actual].some((other) => same(other, one)));
  }
  if (Object.getPrototypeOf(shown) !== Object.prototype) return require("node:util").isDeepStrictEqual(actual, shown);
  const hasHiddenState = [types.isMap, types.isSet, types.isDate, types.isRegExp, types.isPromise, types.isNativeError];
  if (Array.isArray(actual) || hasHiddenState.some((is) => is(actual))) return false;
  if (!Object.keys(actual).every((key) => Object.hasOwn(shown, key))) return false;
  return Object.keys(shown).every((key) => key in actual && same(actual[key], shown[key]));
}

function orNothing(work) {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function cut(text) {
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}...` : text;
}
