// The rule `examples`: guesses what each block of a document is to its reader, and holds back what a reader would not
// run. Each guess is a file of readings/ or holds/, and a row in that folder's table.

import type { Settings } from "../../config/settings.js";
import { languageNamed } from "../../languages/table.js";
import { textOf, type Block, type Document } from "../../model/document.js";
import type { HeldBack } from "../../model/plan.js";
import { asksToRun, decide, isMarked, isShellCode, obeySkipMark } from "../choose.js";
import type { PlanContext } from "../context.js";
import { left, type Decision } from "../decision.js";
import { runnerFor } from "../runners.js";
import { holdBack } from "./holds/holds.js";
import { fileByComment } from "./readings/file-comment.js";
import { fileRunNext } from "./readings/file-run-next.js";
import { fileByTitle } from "./readings/file-title.js";
import { fileByWords } from "./readings/file-words.js";
import { outputFence } from "./readings/output-fence.js";
import type { Around, Reading } from "./readings/reading.js";
import { isScript, isShellLike, script, session, shellScript } from "./readings/script.js";
import { findShownFiles } from "./readings/shown-file.js";
import { guessPrompt, rereadAsTranscript, transcript } from "./readings/transcript.js";
import { undeclaredSession } from "./readings/undeclared-session.js";

/** The first that fits a block decides what it is. The names are shown by `--dry-run`. */
const READINGS: Record<string, Reading> = {
  "file named on its fence": fileByTitle,
  "file named in its first line": fileByComment,
  "file named in the words before it": fileByWords,
  "file that the next command runs": fileRunNext,
  session,
  transcript,
  "output of the block before": outputFence,
  "session of an unknown program": undeclaredSession,
  "shell commands": shellScript,
  script,
};

export function decideExamples(
  document: Document,
  blocks: Block[],
  context: PlanContext,
): { decisions: Map<Block, Decision>; heldBack: HeldBack[] } {
  const decisions = new Map<Block, Decision>();
  let previous: Around["previous"];
  const code = blocks.filter(({ isOutput }) => !isOutput);
  for (const [index, block] of code.entries()) {
    const around = { previous, next: code[index + 1], project: context.project };
    const decision = read(block, around, context.settings, () => code.slice(index + 1));
    decisions.set(block, decision);
    previous = { block, decision };
  }
  const heldBack = holdBack(document, decisions, context);
  for (const [block, decision] of decisions) {
    const { output, span } = block;
    const ofOutput = output && decisions.get(output);
    if (!ofOutput || decision.skip === undefined) continue;
    const reason = `the block at line ${span.start} does not run`;
    decisions.set(output, { ...ofOutput, ...left(reason, decision.remedy), isOutput: true, isExpected: true });
  }
  findShownFiles(decisions, context.project?.isDisposable ?? false);
  return { decisions, heldBack };
}

function read(block: Block, around: Around, settings: Settings, later: () => Block[]): Decision {
  // A terminal's `>` is a second prompt only while a command is unfinished, and authors comment as they please.
  if (block.prompt && block.transcript && block.language !== "scrut") rereadAsTranscript(block, block.prompt);
  if (!isMarked(block) && mayHoldProse(block)) return left("its fence is never closed", "a closing fence");
  if (!block.attributes.skip && !asksToRun(block)) {
    for (const [guess, reading] of Object.entries(READINGS)) {
      const decision = reading(block, around);
      if (decision?.file && !isSavedForUse(block, later)) continue;
      if (decision && reading === script && isLeftToItsRunner(block, settings)) break;
      if (decision) return { ...obeySkipMark(block, decision), guess };
    }
  }
  // Marking a transcript that was held back must not change how it is read.
  const { exec, cmd, validator, write } = block.attributes;
  if (exec !== undefined && !(cmd ?? validator ?? write)) transcript(block, around);
  const decision = decide(block, "all", settings);
  return asksToRun(block) && !isMarked(block) ? { ...decision, guess: "default attributes" } : decision;
}

function isSavedForUse({ label }: Block, later: () => Block[]): boolean {
  const use = languageNamed(label.replace(/:.*/, ""))?.examples?.savedFor;
  return !use || later().some((block) => isShellCode(block) && use.test(textOf(block.code)));
}

/** A runner in the config has always had only the blocks that were asked for. */
function isLeftToItsRunner({ language }: Block, settings: Settings): boolean {
  return !!languageNamed(language)?.examples?.onlyWarns && !runnerFor(language, settings)?.language;
}

/** An unclosed fence takes in the paragraphs after its code. */
function mayHoldProse({ fence, body }: Block): boolean {
  return !fence.closed && /\n\s*\n|^\s*(?:```|~~~)/m.test(textOf(body).trimEnd());
}

/** Whether the rule would most likely run a block that another rule leaves. It changes nothing. */
export function looksLikeExample(block: Block): boolean {
  const { transcript, session } = block;
  return !!(transcript?.length || session || guessPrompt(block, undefined) || isShellLike(block) || isScript(block));
}
