import type { Settings } from "../config/settings.js";
import { canonicalLanguage, languageOf, LANGUAGES } from "../languages/table.js";
import { hasRunbookName, type Block, type Document, type Placement } from "../model/document.js";
import { isData, isOtherTranscriptLanguage, isPlainText, isShell, isTranscriptLanguage } from "../model/languages.js";
import type { PlanContext, Rule } from "./context.js";
import { isStep, left, MARKED_SKIPPED, RUN, type Decision } from "./decision.js";
import { runnerFor } from "./runners.js";

const EXEC = "the exec attribute";
/** Languages whose name is a program that takes code on stdin, as `exec` gives it. */
const PROGRAMS = new Set(["perl", "php", "lua", "node", "zsh", "fish", "ksh", "dash", "tclsh", "julia", "pwsh", "bc"]);
const PLACES: Record<Placement, string> = {
  admonition: "in an admonition",
  tab: "in a tab",
  component: "in an MDX component",
  directive: "in a MyST directive",
  braces: "with its language in braces",
  indented: "indented, with no fence",
  pre: "in a <pre>",
};

export function chooseRule(
  { regions, isRunbook, blocks, source }: Document,
  { settings, isChapter, onlyMarked }: PlanContext,
): Rule {
  if (onlyMarked && settings.blocks !== "examples") return "marked";
  // A runbook was written to be run, and guessing would only weaken it.
  if (settings.blocks === "examples" && isRunbook && hasRunbookName(source.path)) return "steps";
  if (settings.blocks) return settings.blocks;
  if (isChapter) return "marked";
  if (regions.length > 0) return "inline";
  if (isRunbook) return "steps";
  return blocks.some(({ commaTags, keys, placement }) => !placement && (commaTags || keys.own.includes("validator")))
    ? "marked"
    : "all";
}

export function applyBookLanguage({ blocks }: Document, { isChapter, settings }: PlanContext): void {
  const language = isChapter && LANGUAGES.find((one) => one.isDefaultInBooks && isListed(one.name, settings));
  if (!language) return;
  for (const block of blocks) {
    const isPlainCode = block.language === "" && block.fence.marker !== "" && !block.transcript && !block.session;
    if (isPlainCode && !block.isOutput && !isMarked(block) && !asksToRun(block)) block.language = language.name;
  }
}

export function isMarked({ keys, markers, hiddenLines, placement, language }: Block): boolean {
  // Where nobody wrote for mdrun, a line that starts with `@@` is more likely some program's output.
  const mayHide = !placement && !isPlainText(language) && !isOtherTranscriptLanguage(language);
  return keys.own.length > 0 || markers.length > 0 || (mayHide && hiddenLines.length > 0);
}

/** An attribute says outright that the block is to run, whatever other tools' marks say. */
export function asksToRun({ attributes: { exec, cmd, validator, background, write } }: Block): boolean {
  return (exec ?? cmd ?? validator ?? background ?? write) !== undefined;
}

export function onlyPrepares({ attributes }: Block): boolean {
  return attributes.tags.some(({ kind }) => kind === "prepare") && attributes.exec === undefined;
}

export function isOnlyBuilt(block: Block): boolean {
  return languageOf(block)?.build?.onlyBuilds?.(block) ?? false;
}

export function isShellCode({ language, transcript }: Block): boolean {
  return isShell(language) || transcript !== undefined;
}

export function isListed(language: string, { languages = [] }: Settings): boolean {
  return languages.some((one) => canonicalLanguage(one) === canonicalLanguage(language));
}

/** What becomes of a block of code under one of the rules that guess nothing. */
export function decide(block: Block, rule: Rule, settings: Settings): Decision {
  const { attributes } = block;
  if (attributes.skip) return { state: "skipped", reason: MARKED_SKIPPED, skip: MARKED_SKIPPED };
  return obeySkipMark(
    block,
    attributes.write ? { state: "written", file: attributes.write } : byRule(block, rule, settings),
  );
}

export function obeySkipMark(block: Block, decision: Decision): Decision {
  if (block.skipMark === undefined || asksToRun(block)) return decision;
  if (languageOf(block)?.build?.marks?.includes(block.skipMark)) return decision;
  const reason = `${MARKED_SKIPPED}, by ${block.skipMark}`;
  return { state: "skipped", reason, skip: isStep(decision) ? reason : undefined };
}

function byRule(block: Block, rule: Rule, settings: Settings): Decision {
  const { language, transcript, session, placement } = block;
  if (transcript?.length === 0) return left("it has no line that starts with a prompt", '"$ " before each command');
  if (onlyShowsTermbookCode(block)) return left("it has no exec tag", EXEC);
  if (asksToRun(block)) return RUN;
  const isKnown = isShellCode(block) || session !== undefined || runnerFor(language, settings) !== undefined;
  const isZsh = language === "zsh" && !block.commaTags;
  if (isMarked(block) && (isKnown || isZsh || block.markers.length > 0)) return RUN;

  const inSection = rule === "steps" || rule === "inline";
  if (inSection && isShellCode(block) && !block.embedded && runsInSection(block)) return RUN;
  const unmarked = (reason: string, remedy = remedyFor(block, isKnown)) => left(reason, remedy);
  if (isData(language) && !transcript && !session && !runnerFor(language, settings) && !block.output)
    return left("it is data");
  if (placement) return unmarked(`it is unmarked, ${PLACES[placement]}`);
  if (block.embedded) return unmarked("it is unmarked, in an admonition or internal section");
  // Such a language is asked for by name in a book too, whose chapters mark nothing for it.
  const own = languageOf(block);
  if (own?.examples?.onlyWarns && isListed(own.name, settings)) return RUN;
  if (session?.program) return RUN;
  if (rule === "marked") return unmarked("only marked blocks run in this document");
  if (session) return isListed(language, settings) ? RUN : unmarked("sessions run only when asked for");
  if (isListed(language, settings) || (block.output && language !== "" && !transcript)) return RUN;
  if (transcript && !isShell(language) && !isTranscriptLanguage(language))
    return unmarked(`it is a transcript ${language ? `labelled ${language}` : "with no language"}`);
  if (inSection ? language === "" : isShellCode(block)) return RUN;
  if (language === "") return left("it has no language", "a language on the fence");
  if (isKnown) return left(`${language} blocks run only when asked for`, `--lang ${canonicalLanguage(language)}`);
  return unmarked(`there is no runner for ${language}`);
}

/** mdproof runs `bash`, `sh` and unlabelled blocks, and so also those whose language it cannot read. */
function runsInSection({ language, transcript, fence }: Block): boolean {
  if (fence.marker === "" || fence.marker.startsWith(":")) return false;
  return transcript ? language === "" || isShell(language) || isTranscriptLanguage(language) : language !== "shell";
}

function remedyFor({ language, fence }: Block, isKnown: boolean): string {
  if (isKnown || PROGRAMS.has(language)) return /^[`~]/.test(fence.marker) ? EXEC : "<!-- mdrun: exec --> above it";
  if (language === "") return `a language and ${EXEC}`;
  return language === "sql" ? "validator=sqlite" : `an entry under "runners" and ${EXEC}`;
}

/** In termbook, `use` and `include-file` without `exec` shape what is shown and run nothing. */
function onlyShowsTermbookCode({ commaTags, keys, markers, attributes }: Block): boolean {
  const isTermbooks = keys.own.every((key) => ["use", "include-file", "hide"].includes(key));
  return commaTags && isTermbooks && attributes.tags.length > 0 && markers.length === 0;
}

export function showsOutput({ output, transcript, session, markers }: Block): boolean {
  const commands = transcript ?? session?.commands ?? [];
  return (
    !!output || commands.some((command) => command.output.length > 0) || markers.some(({ kind }) => kind === "EXPECT")
  );
}
