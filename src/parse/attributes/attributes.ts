// Reads what an author says about a block: on its fence, or in a comment above it.

import type { Attributes, Block } from "../../model/document.js";
import { InputError, reasonOf, type Problem } from "../../model/errors.js";
import { didYouMean } from "../../model/nearest.js";
import { ATTRIBUTE_KEYS, ATTRIBUTE_READERS, isAttributeKey } from "./table.js";
import { foreignEntries, tokenize, type Token } from "./tokens.js";

type Info = Pick<
  Block,
  | "language"
  | "label"
  | "readersInfo"
  | "attributes"
  | "keys"
  | "foreign"
  | "skipMark"
  | "commaTags"
  | "problems"
  | "warnings"
>;

interface Fence {
  info: string;
  line: number;
  isEmpty: boolean;
}

/** rustdoc's and mdBook's, pytest-markdown-docs', and runme's. */
const SKIP_WORDS = ["ignore", "no_run", "notest", "excludeFromRunAll"];
/** Beside one of these, `name` is runme's label for a block, and not a shell of its own. */
const RUNME_KEYS = new Set([
  ...["id", "interactive", "excludeFromRunAll", "promptEnv", "cwd", "category", "tag", "mimeType", "interpreter"],
  ...["closeTerminalOnSuccess", "terminalRows", "skipPrompts"],
]);

/** Reads a fence's info string, and the text of the `<!-- mdrun: … -->` comment above it. */
export function readInfo(fence: Fence, comment?: { text: string; line: number }): Info {
  const [firstWord = ""] = /^[^\s,{]*/.exec(fence.info) ?? [];
  const label = firstWord.includes("=") ? "" : firstWord;
  const rest = fence.info.slice(label.length);
  const usesCommas = /^\s*,/.test(rest);
  const attributes: Attributes = { names: [], tags: [] };
  const keys: Block["keys"] = { own: [], foreign: [] };
  const problems: Problem[] = [];
  const values: Block["foreign"] = Object.create(null) as Block["foreign"];

  /** Returns the text that is not mdrun's. */
  function apply(text: string, commaTags: boolean, line: number): string {
    try {
      return tokenize(text, commaTags).map(applyToken).join("");
    } catch (error) {
      problems.push({ message: reasonOf(error), line });
      return text;
    }
  }

  function applyToken({ source, entries, isGroup }: Token): string {
    if (isGroup && entries.length === 0) Object.assign(values, Object.fromEntries(foreignEntries(source)));
    const isRunmes =
      isGroup &&
      entries.some(([key, value]) => RUNME_KEYS.has(key) && (key !== "interactive" || isRunmesSwitch(value, source)));
    const foreign = entries.filter(([key, value]) => {
      const isAnothers = importsFile(key, value, fence) || (isRunmes && (key === "name" || key === "interactive"));
      const isOwn = isAttributeKey(key) && !isAnothers && readAttribute(attributes, key, value);
      if (!isOwn) values[key] = value;
      // It says nothing about running, so it must not mark the block.
      if (key !== "same-as") keys[isOwn ? "own" : "foreign"].push(key);
      // `skip=false` marks nothing, and is still not for readers.
      return !isOwn && !(isAttributeKey(key) && value === false);
    });
    if (foreign.length === entries.length) return source;
    const kept = foreign.map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
    return isGroup && kept.length > 0 ? ` {${kept.join(", ")}}` : "";
  }

  const readersInfo = (label + apply(rest, usesCommas, fence.line)).trim();
  const commaTags = usesCommas && keys.own.length > 0;
  const onFence = keys.foreign.length;
  if (comment) apply(comment.text, false, comment.line);
  // The comment is mdrun's alone, so no other tool can have meant these.
  const unknown = keys.foreign.splice(onFence).filter((key) => !isAttributeKey(key));
  const warnings = unknown.map((key) => ({
    message: `"${key}" is no attribute, so it is ignored${didYouMean(key, ATTRIBUTE_KEYS) || "; remove it"}`,
    line: comment?.line,
  }));
  const skipMark = SKIP_WORDS.find((word) => /^true$/i.test(String(values[word])));
  if (attributes.validator && attributes.skip && attributes.hide) {
    const message = "[E011] a block that is both hidden and skipped is neither shown nor tested; remove one of the two";
    problems.push({ message, line: fence.line });
  }
  return {
    language: label.toLowerCase(),
    label,
    readersInfo,
    attributes,
    keys,
    foreign: values,
    skipMark,
    commaTags,
    problems,
    warnings,
  };
}

/** runme writes JSON, and its switches as text. */
function isRunmesSwitch(value: unknown, source: string): boolean {
  return typeof value === "string" || source.includes('"interactive"');
}

/** False where the value shows that the key is another tool's. */
export function readAttribute(attributes: Attributes, key: string, value: unknown): boolean {
  try {
    return ATTRIBUTE_READERS[key]?.(attributes, value) !== false;
  } catch (error) {
    const given = value === true || value === "" ? "" : `, not ${JSON.stringify(value)}`;
    throw new InputError(`the attribute "${key}" ${reasonOf(error)}${given}`);
  }
}

/** Several site generators fill a block from `file=PATH`. Writing the block to that path would destroy it. */
function importsFile(key: string, value: unknown, { isEmpty }: Fence): boolean {
  return key === "file" && typeof value === "string" && (isEmpty || /[#<]/.test(value));
}
