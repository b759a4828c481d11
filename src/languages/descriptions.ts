// The ways in which a comment describes a value and does not show it.

const SAMPLE =
  /^(?:e\.g\.|for example|something like|about|around|approx(?:\.|imately)|roughly|between|either|one of)[,:]? |^[~≈] ?\d/i;
const CHOICE = /^(?:-?[\d.]+|"[^"]*"|'[^']*')(?:,.*,?)? (?:or|to|through) (?:-?[\d.]+|"[^"]*"|'[^']*')/;
export const NOUN_PHRASE =
  /^(?:an?|the|some|any|your|random|current|(?:array|list|number|instance|object)(?= (?:of|with|between|from) )) \S+ \S/i;

/** The pattern of the way in which a text describes, if it does. */
export function describingStyle(text: string): RegExp | undefined {
  return [SAMPLE, CHOICE, NOUN_PHRASE].find((pattern) => pattern.test(text));
}
