// Works out how a block runs, and what is checked afterwards.

import { languageOf } from "../../languages/table.js";
import { readsStdoutAlone, type Check } from "../../model/check.js";
import type { Block, Line } from "../../model/document.js";
import { InputError } from "../../model/errors.js";
import type { Action, Command, Method } from "../../model/plan.js";
import { readAssertLine, readBullet } from "../assertions.js";
import { isListed, isMarked, isOnlyBuilt } from "../choose.js";
import { refuseUnexpanded } from "../code.js";
import type { PlanContext } from "../context.js";
import type { Decision } from "../decision.js";
import { commandsWithResults } from "../results.js";
import { FILE, runnerFor } from "../runners.js";
import { refuseBrokenCondition } from "../systems.js";
import { methodOf } from "./method.js";
import { shellPreamble } from "./preamble.js";
import { scrutStream } from "./scrut.js";
import { isZsh, ttyOf } from "./terminal.js";

const COMPLAINT =
  /^\W*(?:\S+: )?(?:\w*error|fatal|usage|traceback|missing|invalid|unknown|cannot)\b|: (?:No such|Permission denied|command not found)/i;

/** The block's one action for each scope that it belongs to. */
export function actionsOf(
  block: Block,
  code: Line[],
  decision: Decision,
  inSection: boolean,
  context: PlanContext,
): Action[] {
  refuseUnexpanded(code, context);
  const { attributes, transcript, markers } = block;
  const method: Method = decision.file ? { kind: "write", ...decision.file } : methodOf(block, inSection, context);
  if (method.kind === "joined" && attributes.if !== undefined && !attributes.single && !attributes.global)
    throw new InputError("if cannot skip one block of a joined program; add single, or use os", block.span.start);
  refuseBrokenCondition(attributes.if, block.span.start);
  const checks = checksOfBlock(block, method, inSection);
  const isScript = method.kind === "shell" && inSection;
  const commands =
    transcript && !decision.file
      ? transcriptCommands(block, code, checks, decision, context)
      : scriptCommands(block, code, method, isScript, context);
  const alone = attributes.single === true || attributes.global === true;
  const isGuessed = context.settings.blocks === "examples" && !isMarked(block);
  const action: Omit<Action, "scope"> = {
    block,
    method,
    alone,
    container: attributes.container,
    shellPreamble:
      method.kind === "validator" ? undefined : shellPreamble(block, isZsh(block, context.settings), context.settings),
    setup: markers.filter(({ kind }) => kind === "SETUP").map(({ body }) => body),
    commands,
    checks,
    statusCounts:
      !isScript ||
      markers.length > 0 ||
      (block.output !== undefined && !block.isOutputApart) ||
      context.settings.errexit === true,
    errexit: context.settings.errexit === true,
    isGuessed,
    onlyWarns: isGuessed && onlyWarns(block, context.settings),
    mergesStreams: mergesStreams(block, checks, inSection, context),
    comparesOutput: !!transcript || block.output !== undefined || context.appendsOutput,
    isUnordered: attributes.unordered ?? context.settings.unordered ?? false,
    tty: method.kind === "write" ? undefined : ttyOf(block, context.settings),
    isZsh: isZsh(block, context.settings),
    file: attributes.file,
  };
  if (context.build.buildOnly || (method.kind === "joined" && isOnlyBuilt(block)))
    Object.assign(action, buildOnly(action, code));
  const names = attributes.names.length > 0 ? attributes.names : ["main"];
  const scopes = alone ? [`line ${block.span.start}`] : names;
  return scopes.map((scope) => ({ ...action, scope }));
}

/** A language is asked for by its name, by a runner in the config, or by an `output` block. */
function onlyWarns(block: Block, settings: PlanContext["settings"]): boolean {
  const language = languageOf(block);
  if (!language?.examples?.onlyWarns || block.transcript || block.output?.isOutput) return false;
  return (
    !isListed(language.name, settings) &&
    !isListed(block.language, settings) &&
    !!runnerFor(language.name, settings)?.language
  );
}

function mergesStreams(block: Block, checks: Check[], inSection: boolean, { appendsOutput }: PlanContext): boolean {
  if (block.transcript) return block.language !== "scrut" || scrutStream(block) === "combined";
  if (block.output === undefined && !appendsOutput) return false;
  // termbook shows all of stdout and then all of stderr.
  return !block.commaTags && !inSection && !checks.some(readsStdoutAlone);
}

function checksOfBlock(block: Block, method: Method, inSection: boolean): Check[] {
  const checks: Check[] = [];
  const { exec } = block.attributes;
  if (exec)
    checks.push({ kind: "exit_code", code: exec, negated: false, pattern: `exec=${exec}`, line: block.span.start });
  // A validator's script reads the markers itself, and may have verbs of its own.
  const markers = method.kind === "validator" && method.validator.script ? [] : block.markers;
  for (const marker of markers) {
    if (marker.kind === "EXPECT")
      checks.push({ kind: "expect", block, marker, pattern: "EXPECT", line: marker.span.start });
    if (marker.kind !== "ASSERT") continue;
    for (const line of marker.body) if (line.text.trim() !== "") checks.push(readAssertLine(line));
  }
  if (block.output && method.kind !== "write") {
    checks.push({
      kind: "output",
      block,
      expected: block.output.body,
      pattern: "output block",
      line: block.output.span.start,
    });
  }
  return inSection ? checks : checks.concat(block.bullets.map(readBullet));
}

function transcriptCommands(
  block: Block,
  code: Line[],
  checks: Check[],
  decision: Decision,
  { settings }: PlanContext,
): Command[] {
  const exact = block.language === "scrut" || (block.attributes.exact ?? settings.exact ?? false);
  const assertsStatus =
    checks.some(({ kind }) => kind === "exit_code") || block.bullets.some(({ text }) => /^exit_code\b/.test(text));
  const own = new Set(block.code);
  const borrowed = code.filter((line) => !own.has(line));
  const stream = block.language === "scrut" && scrutStream(block) === "stderr" ? "stderr" : undefined;
  const running = (block.transcript ?? []).filter((command) => !decision.heldCommands?.has(command));
  const commands = running.map((command): Command => {
    const [{ text, line } = { text: "", line: block.span.start }] = command.code;
    // Few authors write the status under an error message, and the message is checked.
    const showsError = decision.guess !== undefined && command.output.some((one) => COMPLAINT.test(one.text));
    const checksStatus = command.status !== undefined || !(assertsStatus || showsError);
    return {
      code: command.code,
      checks: [{ kind: "transcript", block, command, exact, checksStatus, stream, pattern: `$ ${text}`, line }],
      shownFile: decision.shownFiles?.get(command),
    };
  });
  return borrowed.length > 0 ? [{ code: borrowed, checks: [] }, ...commands] : commands;
}

function scriptCommands(
  block: Block,
  code: Line[],
  method: Method,
  isScript: boolean,
  { settings }: PlanContext,
): Command[] {
  if (method.kind === "repl") return typedInputs(block);
  // The other languages had blocks that ran before results were checked, and those must stay green.
  const isAlwaysChecked = block.session !== undefined || languageOf(block)?.examples?.onlyWarns;
  const checksResults = method.kind !== "write" && (settings.blocks === "examples" || isAlwaysChecked);
  const withResults = checksResults ? commandsWithResults(block, code, method) : undefined;
  return (
    withResults ?? (isScript ? splitAt(block.separators, code) : [code]).map((part) => ({ code: part, checks: [] }))
  );
}

/** A program at its prompt has no status, so an input that shows no answer must get none. */
function typedInputs(block: Block): Command[] {
  const exact = block.attributes.exact ?? true;
  return (block.session?.commands ?? []).map((command) => {
    const { code } = command;
    const [{ text, line } = { text: "", line: block.span.start }] = code;
    return {
      code,
      checks: [{ kind: "transcript", block, command, exact, checksStatus: false, pattern: `> ${text}`, line }],
    };
  });
}

function splitAt(separators: number[], code: Line[]): Line[][] {
  if (separators.length === 0) return [code];
  const parts: Line[][] = [[]];
  const at = new Set(separators);
  for (const line of code) {
    if (at.has(line.line)) parts.push([]);
    else parts.at(-1)?.push(line);
  }
  return parts.filter((part) => part.some(({ text }) => text.trim() !== ""));
}

/** Under `--build-only` a program is built and shell code has its syntax checked. Nothing prints, so nothing is compared. */
function buildOnly({ method, block }: Omit<Action, "scope">, code: Line[]): Partial<Action> {
  const shellCode = block.transcript?.flatMap((command) => command.code) ?? code;
  const syntaxCheck: Method = {
    kind: "program",
    program: { argv: ["bash", "-n", FILE], stdin: false, extension: "sh" },
  };
  return {
    method: method.kind === "shell" ? syntaxCheck : method,
    commands: [{ code: shellCode, checks: [] }],
    checks: [],
    shellPreamble: undefined,
    setup: [],
    statusCounts: true,
  };
}
