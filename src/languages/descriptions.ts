// The ways in which a comment describes a value and does not show it.

const SAMPLE =
  /^(?:e\.g\.|for example|something like|about|around|approx(?:\.|imately)|roughly|between|either|one of)[,:]? |^[~≈] ?\d/i;
const CHOICE = /^(?:-?[\d.]+|"[^"]*"|'[^']*')(?:,.*,?)? (?:or|to|through) (?:-?[\d.]+|"[^"]*"|'[^']*')/;
const NOUN_PHRASE =
  /^(?:an?|the|some|any|your|random|current|(?:array|list|number|instance|object)(?= (?:of|with|between|from) )) \S+ \S/i;

export function describes(text: string): boolean {
  return [SAMPLE, CHOICE, NOUN_PHRASE].some((pattern) => pattern.test(text));
}
