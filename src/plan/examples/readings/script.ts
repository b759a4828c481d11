import { languageNamed } from "../../../languages/table.js";
import type { Block } from "../../../model/document.js";
import { isShell } from "../../../model/languages.js";
import type { Project } from "../../../model/project.js";
import { firstStatement } from "../../../parse/session/prompts.js";
import { left, RUN } from "../../decision.js";
import type { Reading } from "./reading.js";

const WELL_KNOWN =
  /^(?:npm|npx|yarn|pnpm|bun|deno|node|git|cd|ls|cat|echo|mkdir|export|pip3?|python3?|uv|cargo|go|make|docker|curl|brew|sudo|\.\/\S+)$/;

export const session: Reading = (block) => (block.session ? RUN : undefined);

export const shellScript: Reading = (block) => {
  if (!isShellLike(block)) return undefined;
  if (!isShell(block.language)) block.language = "bash";
  return firstStatement(block.code) ? RUN : left("it has no commands");
};

export const script: Reading = (block) => (isScript(block) ? RUN : undefined);

export function isShellLike({ language }: Block): boolean {
  return isShell(language) || /^shell-?script$/.test(language);
}

/** Whether the block is in a language whose examples run unasked. */
export function isScript({ language }: Block): boolean {
  return languageNamed(language)?.examples !== undefined;
}

/** A word that is a command to any reader, and so is no output. */
export function isKnownProgram(word: string, project: Project | undefined): boolean {
  return WELL_KNOWN.test(word) || Object.hasOwn(project?.package?.bins ?? {}, word);
}
