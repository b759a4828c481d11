// The words that rustdoc reads on a fence.

import type { Block } from "../../model/document.js";

export interface Marks {
  expects: "success" | "compile_fail" | "no_run" | "should_panic";
  edition?: string;
  /** Its `#[test]` functions run, in place of a `main`. */
  isHarness: boolean;
  /** It is never merged with others. */
  isStandalone: boolean;
  /** It is skipped where the target's name has one of these in it. */
  ignoredOn: string[];
}

/** The first of these on a fence decides. */
const EXPECTATIONS = ["compile_fail", "no_run", "should_panic"] as const;
const EDITIONS = ["2015", "2018", "2021", "2024"];

/** A fence that has one of these in place of a language is Rust. */
export const LABELS = [
  ...EXPECTATIONS,
  "test_harness",
  "standalone_crate",
  ...EDITIONS.map((year) => `edition${year}`),
];

export function marksOf({ language, foreign }: Block): Marks {
  const words = [language, ...Object.keys(foreign).filter((key) => foreign[key] === true)];
  const after = (prefix: string) => words.flatMap((word) => (word.startsWith(prefix) ? word.slice(prefix.length) : []));
  return {
    expects: EXPECTATIONS.find((word) => words.includes(word)) ?? "success",
    edition: after("edition").findLast((year) => /^\d{4}$/.test(year)),
    isHarness: words.includes("test_harness"),
    isStandalone: words.includes("standalone_crate"),
    ignoredOn: after("ignore-").filter(Boolean),
  };
}
