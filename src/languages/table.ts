// The languages that mdrun runs by itself. Shell is none of them: it is where all the others start.

import type { Block } from "../model/document.js";
import { CouldNotRun } from "../model/errors.js";
import type { Kernel } from "../model/kernel/kernel.js";
import { usualLabel } from "../model/languages.js";
import { d } from "./d/d.js";
import { go } from "./go/go.js";
import { javascript, typescript } from "./javascript/javascript.js";
import type { Language } from "./language.js";
import { python } from "./python/python.js";
import { ruby } from "./ruby/ruby.js";
import { rust } from "./rust/rust.js";

/** The first that takes a block for its session has it. */
export const LANGUAGES: readonly Language[] = [python, javascript, typescript, d, rust, go, ruby];

export function languageNamed(label: string): Language | undefined {
  const lower = label.toLowerCase();
  return LANGUAGES.find(({ name, aliases }) => name === lower || aliases.includes(lower));
}

/** The language of a block's code, whatever the label of a session. */
export function languageOf({ session, language }: Pick<Block, "session" | "language">): Language | undefined {
  return languageNamed(session?.language ?? language);
}

/** One name for all the labels of a language, also of one that mdrun does not run. */
export function canonicalLanguage(label: string): string {
  return languageNamed(label)?.name ?? usualLabel(label);
}

export function kernelOf(name: string): Promise<Kernel> {
  return languageNamed(name)?.kernel?.() ?? Promise.reject(new CouldNotRun(`${name} has no live interpreter`));
}
