import fc from "fast-check";

/** Seeded, so that a failure can be run again. */
export function holds(property, numRuns = 300) {
  return fc.assert(property, { seed: 20_26, numRuns });
}

/** Text made of these pieces, in any order. */
export function textOf(pieces, maxLength = 12) {
  return fc.array(fc.constantFrom(...pieces), { maxLength, size: "max" }).map((parts) => parts.join(""));
}
