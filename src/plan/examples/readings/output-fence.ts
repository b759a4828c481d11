import type { Command as ShellCommand } from "unbash";
import { languageOf } from "../../../languages/table.js";
import { textOf, type Block } from "../../../model/document.js";
import { isPlainText } from "../../../model/languages.js";
import { commandsIn, parseShell, wordsOf } from "../../../parse/shell/syntax.js";
import { isMarked, isOnlyBuilt, isShellCode, showsOutput } from "../../choose.js";
import { left } from "../../decision.js";
import { lastSentence, type Reading } from "./reading.js";
import { isKnownProgram, isScript, isShellLike } from "./script.js";
import { hasKnownPrompt } from "./undeclared-session.js";

const ANNOUNCES =
  /\b(?:prints?|printed|outputs?|yields?|results?|returns?|produces?|gives?|displays?|shows?|logs?|responds?|response|expected|(?:you|we)(?:'ll| will| should| would| can)?(?: \w+)? (?:see|get))\b/i;
const ONLY_ANNOUNCES =
  /^[*_ ]*(?:(?:the |this |it |which )?(?:will )?(?:outputs?|prints?|yields?)(?: is)?|you(?:'ll| will| should) see(?: the following| this)?(?: output)?)[*_: ]*$/i;
const HEDGES =
  /\b(?:something like|similar|along the lines|might|may|for example|e\.g\.|such as|roughly|sample|example output|like (?:this|so|the following))(?!\w)/i;
/** In most languages. */
const PRINTS = /\b(?:stdout|stderr)\b|\bp?print\w*\(/;
/** Words further back in the sentence speak of something else. */
const LAST_WORDS = 8;
const SILENT = new Set([
  "cd",
  "mkdir",
  "export",
  "touch",
  "chmod",
  "cp",
  "mv",
  "rm",
  "ln",
  "source",
  ".",
  "set",
  "unset",
  "alias",
]);

/** A fence of plain text right after a block that prints, or after words that announce output. */
export const outputFence: Reading = (block, { previous, project }) => {
  const { language, code, heading } = block;
  const mayBeOutput = isPlainText(language) || language === "json" || block.transcript?.length === 0;
  const sentence = lastSentence(block);
  const [firstWord = ""] = code[0]?.text.trim().split(" ") ?? [];
  const isCommand = isKnownProgram(firstWord, project) || (/^[a-z]/.test(firstWord) && project?.hasProgram(firstWord));
  // Authors label output as code for its colours.
  const isColoured = ONLY_ANNOUNCES.test(sentence) && (isScript(block) || (isShellLike(block) && !isCommand));
  if (!(mayBeOutput || isColoured) || isMarked(block) || previous?.decision.state !== "run") return undefined;
  if (hasKnownPrompt(block)) return undefined;
  const source = previous.block;
  const isAnnounced = ANNOUNCES.test(
    sentence
      .replace(/`[^`]*`/g, "x")
      .split(" ")
      .slice(-LAST_WORDS)
      .join(" "),
  );
  const isUnderOwnHeading = /^(?:the )?(?:output|result)s?:?$/i.test(heading?.text ?? "");
  if (source.heading !== heading && !isUnderOwnHeading) return undefined;
  if (showsOutput(source) || !prints(source, isAnnounced)) return undefined;
  if (!isAnnounced && (block.leadIn !== undefined || isKnownProgram(firstWord, project))) return undefined;
  // "For example, this prints" is a promise like any other.
  if (
    HEDGES.test(sentence.replace(/^(?:for example|e\.g\.),? (?=.*\w)/i, "")) ||
    isBenchmark(source) ||
    isScript(block)
  )
    return {
      ...left("it is only a sample of the output", "the label output, with [..] where it varies"),
      isOutput: true,
      isExpected: true,
    };
  Object.assign(source, { output: block, isOutputApart: true });
  block.transcript = undefined;
  return { state: "checked", isOutput: true };
};

/** Its timings are another machine's. */
function isBenchmark(block: Block): boolean {
  if (!isShellCode(block)) return false;
  const commands = commandsIn(parseShell(textOf(block.transcript?.flatMap(({ code }) => code) ?? block.code)));
  return commands.flatMap(wordsOf).some((word) => /(?:^|\/)(?:bench(?:marks?)?|hyperfine)\b/.test(word));
}

function prints(block: Block, isAnnounced: boolean): boolean {
  if (block.session || isOnlyBuilt(block)) return false;
  const text = textOf(block.transcript?.flatMap(({ code }) => code) ?? block.code);
  if (!isShellCode(block)) return PRINTS.test(text) || !!languageOf(block)?.examples?.prints.test(text);
  const isLoud = (command: ShellCommand) =>
    !SILENT.has(command.name?.value ?? "cd") && !command.redirects.some(({ operator }) => /^&?>/.test(operator));
  return isAnnounced || commandsIn(parseShell(text)).some(isLoud);
}
