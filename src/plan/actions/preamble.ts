// The code that a project has run unseen before its documents' blocks.

import type { Settings } from "../../config/settings.js";
import type { Block, Line } from "../../model/document.js";
import { isShell, isTranscriptLanguage } from "../../model/languages.js";
import { forLanguage } from "../../parse/attributes/defaults.js";
import { runnerFor } from "../runners.js";

/** Gives each block in another language than shell that language's preamble. */
export function applyPreambles(blocks: Block[], { preamble = {} }: Settings): void {
  for (const block of blocks) {
    const language = block.session?.language ?? block.language;
    if (!isForShell(language) && language !== "zsh") block.preamble = linesFor(block, forLanguage(preamble, language));
  }
}

/** Blocks of every language start from their scope's shell, so each needs this one. */
export function shellPreamble(
  block: Block,
  isZsh: boolean | undefined,
  { preamble = {} }: Settings,
): Line[] | undefined {
  const texts = Object.entries(preamble).flatMap(([key, text]) => {
    const label = key.toLowerCase();
    return (isZsh ? label === "zsh" : isForShell(label)) ? text : [];
  });
  return linesFor(block, texts.join("\n"));
}

export function canHavePreamble(language: string, settings: Settings): boolean {
  const label = language.toLowerCase();
  return isForShell(label) || label === "zsh" || runnerFor(label, settings) !== undefined;
}

function isForShell(language: string): boolean {
  return isShell(language) || isTranscriptLanguage(language);
}

/** It fails at the fence of the block that it runs before. */
function linesFor({ span }: Block, code = ""): Line[] | undefined {
  if (code.trim() === "") return undefined;
  const texts = code.trimEnd().split(/\r?\n/);
  return texts.map((text, row) => ({ text, line: span.start, from: `preamble:${row + 1}` }));
}
