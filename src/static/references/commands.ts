// Finds the commands that a document shows, in blocks and in inline code.

import { textOf, type Block, type Line } from "../../model/document.js";
import { isShell, isTranscriptLanguage } from "../../model/languages.js";
import { actionsThatRun, type Plan } from "../../model/plan.js";
import { commandsIn, parseShell, rowAt, wordsOf } from "../../parse/shell/syntax.js";

export interface ShownCommand {
  words: string[];
  line: number;
  block?: Block;
  /** It is a step's, so a run will tell whether it works. */
  runs: boolean;
  /** The arguments of each `cd` before it. */
  moves: string[];
}

export const RUNNERS = /\b(?:npm|pnpm|yarn|bun|g?make|node --run)\b/;
const WRAPPER = /^(?:sudo|env|time|exec|nohup|corepack|cross-env|\w+=.*)$/;

export function commandsInBlocks(plan: Plan): ShownCommand[] {
  const actions = actionsThatRun(plan.steps).filter(({ method }) => method.kind !== "write");
  const running = new Set(
    actions.flatMap(({ commands }) => commands.flatMap(({ code }) => code.map(({ line }) => line))),
  );
  const moves: string[] = [];
  return plan.document.blocks.flatMap((block) =>
    shellCodeOf(block).flatMap((code) => {
      const text = textOf(code);
      // Most commands run, and name no script. They need no parser.
      if (running.has(code[0]?.line ?? 0) && !RUNNERS.test(text) && !/\bcd\b/.test(text)) return [];
      return read(code, moves).map((command) => ({ ...command, block, runs: running.has(command.line) }));
    }),
  );
}

export function commandsInCode({ text, line }: Line): ShownCommand[] {
  const code = text.replace(/^\$ /, "");
  if (RUNNERS.test(code)) return read([{ text: code, line }], []);
  return [{ words: code.split(/\s+/), line, runs: false, moves: [] }];
}

function shellCodeOf({ transcript, language, code, isOutput, isFrame }: Block): Line[][] {
  if (isOutput || isFrame) return [];
  if (transcript?.length) return transcript.map((command) => command.code);
  if (isShell(language) || language === "zsh") return [code];
  // Without a label or a prompt, only a first word such as `npm` shows that these are commands.
  const mayBeShell = language === "" || isTranscriptLanguage(language);
  return mayBeShell &&
    code.some(({ text }) => /^(?:npm|pnpm|yarn|bun|make) [\w:-]+(?: [\w:-]+)?\s*(?:$|[#&-])/.test(text))
    ? [code]
    : [];
}

/** Adds to `moves`. */
function read(code: Line[], moves: string[]): ShownCommand[] {
  const text = textOf(code);
  return commandsIn(parseShell(text)).map((command) => {
    const all = wordsOf(command);
    const words = all.slice(
      Math.max(
        all.findIndex((word) => !WRAPPER.test(word)),
        0,
      ),
    );
    const shown = { words, line: code[rowAt(text, command.pos)]?.line ?? 0, runs: false, moves: moves.slice(-8) };
    if (words[0] === "cd" || words[0] === "pushd") moves.push(words[1] ?? "~");
    return shown;
  });
}
