// The attributes that a project gives to all blocks of a language.

import { canonicalLanguage } from "../../languages/table.js";
import type { Attributes, Block, Conventions } from "../../model/document.js";
import { InputError, reasonOf } from "../../model/errors.js";
import { didYouMean } from "../../model/nearest.js";
import { readAttribute } from "./attributes.js";
import { ATTRIBUTE_KEYS, isAttributeKey } from "./table.js";
import { tokenize, type Token } from "./tokens.js";

/** The keys of a row answer one question, so a block's own one sets aside the defaults of that row. */
const ALTERNATIVES = [
  ["skip", "disabled", "skipRun", "exec", "cmd", "validator", "background", "ready", "write", "append"],
  ["name", "group", "single", "global"],
  ["hide", "hidden"],
];
/** A default of the first row that says how a block runs is not at odds with an own one that only says that it does. */
const HOW_IT_RUNS = ["cmd", "validator"];

/** Adds what the block does not say itself. It does not become marked, so it is held back like any other. */
export function applyDefaults(
  block: Pick<Block, "language" | "attributes" | "keys" | "foreign" | "skipMark">,
  defaults: Conventions["attributes"] = {},
): void {
  const text = forLanguage(defaults, block.language);
  if (text === undefined) return;
  // `skip=false` marks nothing, and still is the block's own word. runme's `name` is only a title.
  const own = [
    ...block.keys.own,
    ...Object.keys(block.foreign).filter((key) => isAttributeKey(key) && key !== "name"),
    ...(block.skipMark ? ["skip"] : []),
  ];
  const isSetAside = (key: string) => {
    const rivals = ALTERNATIVES.find((row) => row.includes(key)) ?? [key];
    return own.some((one) => rivals.includes(one) && !(one === "exec" && HOW_IT_RUNS.includes(key)));
  };
  for (const [key, value] of entriesOf(text)) if (!isSetAside(key)) readAttribute(block.attributes, key, value);
}

/** The entry of a config's mapping for a fence's label, or else for another label of the same language. */
export function forLanguage(mapping: Record<string, string>, label: string): string | undefined {
  const entries = Object.entries(mapping);
  const exact = entries.find(([key]) => key.toLowerCase() === label);
  return (exact ?? entries.findLast(([key]) => canonicalLanguage(key) === canonicalLanguage(label)))?.[1];
}

/** What is wrong with the text of some default attributes, and how to mend it. */
export function whyInvalid(text: string): string | undefined {
  try {
    const attributes: Attributes = { names: [], tags: [] };
    for (const [key, value] of entriesOf(text)) readAttribute(attributes, key, value);
    return undefined;
  } catch (error) {
    return reasonOf(error);
  }
}

function entriesOf(text: string): Token["entries"] {
  return tokenize(text, false).flatMap(({ entries, isGroup, source }) => {
    const unknown =
      isGroup && entries.length === 0 ? source.trim() : entries.find(([key]) => !isAttributeKey(key))?.[0];
    if (unknown === undefined) return entries;
    throw new InputError(`"${unknown}" is no attribute${didYouMean(unknown, ATTRIBUTE_KEYS) || "; remove it"}`);
  });
}
