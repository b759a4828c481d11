// Gives each thing in a document that looks like code, output, a check or a directive exactly one state. The dry run,
// the summary, the warnings, lint and the reports all read this one record.

import type { Block, Document, Marker, Section, Unread } from "../../model/document.js";
import { isData } from "../../model/languages.js";
import type { Action, Step } from "../../model/plan.js";
import type { Entry } from "../../model/report.js";
import { readResults } from "../../parse/results/results.js";
import { isOnlyBuilt } from "../choose.js";
import type { PlanContext } from "../context.js";
import { isStep, type Decision } from "../decision.js";
import { looksLikeExample } from "../examples/examples.js";
import { observesResults } from "../results.js";

interface Planned {
  document: Document;
  decisions: Map<Block, Decision>;
  steps: Step[];
  sections?: Section[];
}

const WHY_UNREAD: Record<Unread["cause"], [reason: string, remedy: string]> = {
  html: ["it is part of the HTML above it, and is shown as text", "a blank line before it"],
  indent: ["it is indented too far to be a fence, and is shown as text", "less indentation"],
  pre: ["it is in a <pre>, and has no prompt", "a fence that names its language"],
  unfenced: ["it is indented, with no fence and no prompt", "a fence that names its language"],
};

export function recordOf(planned: Planned, context: PlanContext): Entry[] {
  const { document, decisions, steps } = planned;
  const stepOf = new Map(
    steps.flatMap(({ blocks, manual }, index) => (manual ? [] : blocks.map((block) => [block, index]))),
  );
  const entries = [...decisions].flatMap(([block, decision]) => {
    const index = isStep(decision) ? stepOf.get(block) : undefined;
    const actions = steps[index ?? -1]?.actions.filter((action) => action.block === block) ?? [];
    return [
      blockEntry(block, decision, index, context),
      ...heldCommands(block, decision, index),
      ...unrunOutput(block, decision, context),
      ...block.markers.map((marker) => markerEntry(marker, block, decision)),
      ...resultEntries(block, actions[0], context),
    ];
  });
  return [...entries, ...listEntries(planned), ...document.unread.map(unreadEntry)].sort((a, b) => a.line - b.line);
}

function blockEntry(block: Block, decision: Decision, step: number | undefined, { settings }: PlanContext): Entry {
  const { state, reason, remedy, guess } = decision;
  const isForTry = state === "left" && settings.blocks !== "examples" && looksLikeExample(block);
  const lang = block.language || undefined;
  return {
    line: block.span.start,
    kind: kindOf(block, decision),
    state,
    lang,
    step,
    reason,
    remedy,
    guess,
    example: isForTry || undefined,
  };
}

function kindOf(block: Block, { state, file, isOutput, inputs }: Decision): Entry["kind"] {
  if (block.isOutput || isOutput) return "output";
  if (inputs) return "code";
  return file || (isData(block.language) && !block.transcript && !block.session && state !== "run") ? "data" : "code";
}

function heldCommands({ language }: Block, { heldCommands, skip }: Decision, step: number | undefined): Entry[] {
  if (skip !== undefined) return [];
  return [...(heldCommands ?? [])].map(([{ code }, { reason, remedy, guess }]) => {
    return {
      line: code[0]?.line ?? 0,
      kind: "code",
      state: "left",
      lang: language || undefined,
      step,
      reason,
      remedy,
      guess,
    };
  });
}

/** An author who shows output in a tab or an admonition cannot see that these rules do not look there. */
function unrunOutput(
  { placement, transcript, span }: Block,
  { state, remedy }: Decision,
  { settings }: PlanContext,
): Entry[] {
  const isUnexpected =
    placement !== undefined && state === "left" && settings.blocks !== "marked" && settings.blocks !== "examples";
  const shown = isUnexpected ? transcript?.find(({ output }) => output.length > 0)?.output[0] : undefined;
  const reason = `the transcript at line ${span.start} does not run`;
  return shown ? [{ line: shown.line, kind: "output", state: "left", reason, remedy: `mdrun try, or ${remedy}` }] : [];
}

function markerEntry({ kind: name, span, body }: Marker, block: Block, decision: Decision): Entry {
  const entry = { line: span.start, kind: name === "SETUP" ? "directive" : "check" } as const;
  if (name === "ASSERT" && body.every(({ text }) => text.trim() === ""))
    return { ...entry, state: "left", reason: "the ASSERT marker is empty", remedy: "an assertion in it" };
  return { ...entry, ...stateOfPart(block, decision, name === "SETUP" ? "run" : "checked") };
}

/** A check shares the fate of the code that it is about. */
function stateOfPart(
  { span }: Block,
  decision: Decision,
  whenRun: Entry["state"],
): Pick<Entry, "state" | "reason" | "remedy"> {
  if (decision.state === "skipped") return { state: "skipped", reason: decision.reason };
  if (isStep(decision) && decision.skip === undefined) return { state: whenRun };
  return {
    state: "left",
    reason: `the block at line ${span.start} does not run`,
    remedy: decision.remedy ?? "the exec attribute",
  };
}

/** The results in the comments of a block that runs. */
function resultEntries(block: Block, action: Action | undefined, { build }: PlanContext): Entry[] {
  if (!action || block.session || action.method.kind === "write" || build.buildOnly || isOnlyBuilt(block)) return [];
  const checks = action.commands.flatMap((command) => command.checks);
  const checked = new Set(checks.flatMap((check) => (check.kind === "result" ? check.result.line : [])));
  const code = block.transcript?.flatMap((command) => command.code) ?? block.code;
  const remedy = remedyForResults(action);
  return readResults(block.transcript ? "bash" : block.language, code).map(({ line }) => {
    if (checked.has(line)) return { line, kind: "check", state: "checked" };
    return { line, kind: "check", state: "left", reason: "results in comments are not compared here", remedy };
  });
}

function remedyForResults({ block, method }: Action): string {
  if (block.transcript) return "a line of output under the command";
  return observesResults(block, method) ? "mdrun try, or --blocks examples" : "an output block that shows it";
}

function listEntries({ document, decisions, steps, sections }: Planned): Entry[] {
  const stepAt = new Map(steps.map((step) => [step.line, step]));
  const stepOfBullet = new Map(sections?.flatMap(({ bullets, line }) => bullets.map((one) => [one, stepAt.get(line)])));
  const inSections = new Set(sections?.flatMap(({ blocks }) => blocks));
  const announced = new Set(
    [...decisions].filter(([, { state }]) => state === "checked").map(([{ span }]) => span.start),
  );
  return document.expectations.flatMap(({ line, bullets: [first], isExact, block }): Entry | [] => {
    const entry = { line, kind: "check" } as const;
    const unchecked = (reason: string, remedy: string): Entry => ({ ...entry, state: "left", reason, remedy });
    if (!first)
      return !isExact || announced.has(line + 1) || announced.has(line + 2)
        ? []
        : unchecked('"Expected:" has no bullets', "a list under it");
    if (!isExact) return unchecked("it is prose to mdrun", 'a line that is just "Expected:", and a list under it');
    const step = stepOfBullet.get(first);
    if (step?.manual) return unchecked("its step has no code that runs", "a bash block before it");
    if (step) return { ...entry, state: step.skip === undefined ? "checked" : "skipped" };
    const decision = block && decisions.get(block);
    if (!decision) return unchecked("it follows no code under its heading", "a bash block before it");
    if (inSections.has(block))
      return unchecked("it is no part of the step's own text", "a place outside the tab or admonition");
    return { ...entry, ...stateOfPart(block, decision, "checked") };
  });
}

function unreadEntry({ line, language, cause }: Unread): Entry {
  const [reason, remedy] = WHY_UNREAD[cause];
  return {
    line,
    kind: language === "output" ? "output" : "code",
    state: "left",
    lang: language || undefined,
    reason,
    remedy,
  };
}
