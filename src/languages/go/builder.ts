// Has the planner make one program of a job's blocks, runs it, and gives each block its outcome.

import { randomBytes } from "node:crypto";
import { basename, dirname } from "node:path";
import { textOf, type Line } from "../../model/document.js";
import { HOLD_KINDS, type Action } from "../../model/plan.js";
import { shellQuote } from "../../model/text.js";
import { BuiltAhead } from "../ahead.js";
import type { Builder, BuildJob, BuildOutcome, BuildPlace } from "../build.js";
import { claimsIn, type Claim } from "./claims.js";
import { plainNames, readEvents, withoutEvents, type BlockRun } from "./events.js";
import { excuseFor, type Hold } from "./excuses.js";
import type { BlockJob, Job, Reply, Verdict } from "./messages.js";
import { observe, probesFor } from "./observe.js";
import runtime from "./planner/runtime/runtime.go?raw";
import { FAILURE, runPlanner } from "./toolchain.js";

/** A block, or the preamble. */
interface Part extends BlockJob {
  lines: Line[];
  claims: Claim[];
}

/** A file of the run's own would make the same blocks another program each time. */
const SOURCE = "/mdrun-blocks.go";
const MENTION = /\/mdrun-blocks\.go:(\d+)/g;
const NOTHING: BuildOutcome = { status: 0, stdout: "", stderr: "", where: [] };

const plans = new BuiltAhead<Reply | BuildOutcome>();

export const runGo: Builder = async (job, place) => {
  const parts = partsOf(job);
  const lines = parts.flatMap(({ lines }) => lines);
  const planned = await plans.take(job, (jobs) => plan(jobs, place));
  if ("status" in planned) return blameOne(withRemedy(traced(planned, lines, place)), job.actions);

  const { program, verdicts } = planned;
  const outcomes = verdicts.map((verdict) => refusalOf(verdict, lines));
  const { buildOnly } = job.options;
  const failure = buildOnly ? undefined : await runProgram(program, parts, outcomes, place, job.actions);
  const rest = buildOnly ? { builtOnly: true } : { skipped: "an earlier block of its program did not get to its end" };
  const [preamble, ...blocks] = outcomes.map((outcome): BuildOutcome => outcome ?? { ...NOTHING, ...rest });
  if (preamble?.status)
    return blameOne({ ...preamble, error: 'the preamble failed; correct the key "preamble"' }, job.actions);
  return failure ? blameOne(failure, job.actions) : blocks;
};

/** A later program that is not whole is planned again in its turn, as an earlier one may write what it lacks. */
async function plan(jobs: BuildJob[], place: BuildPlace): Promise<[Reply | BuildOutcome, ...(Reply | undefined)[]]> {
  const planned = await runPlanner(orderFor(jobs.map(partsOf), place), place);
  if (planned.status !== 0) return [planned];
  const [first, ...rest] = JSON.parse(planned.stdout) as [Reply, ...Reply[]];
  const isWhole = ({ error, verdicts }: Reply) => !error && verdicts.every(({ message }) => message === undefined);
  return [
    first.error ? { ...NOTHING, status: 1, stderr: `${first.error}\n`, error: FAILURE, builtOnly: true } : first,
    ...rest.map((reply) => (isWhole(reply) ? reply : undefined)),
  ];
}

function partsOf(job: BuildJob): Part[] {
  let row = 1;
  const part = (lines: Line[], action?: Action): Part => {
    const shown = action?.commands.flatMap(({ checks }) => checks.map(({ line }) => line));
    const claims = claimsIn(lines).filter(({ result }) => shown?.includes(result.line));
    const mayHold = HOLD_KINDS.filter((kind) => action && job.mayHold(action, kind));
    const first = row;
    row += lines.length;
    return { lines, claims, mayHold, code: textOf(lines), row: first, probes: probesFor(claims, first) };
  };
  const codeOf = ({ commands }: Action) => commands.flatMap(({ code }) => code);
  return [part(job.actions[0]?.block.preamble ?? []), ...job.actions.map((action) => part(codeOf(action), action))];
}

function orderFor(units: Part[][], { cache, scratch, isCopy, document, documentFolder }: BuildPlace): Job {
  return {
    source: SOURCE,
    runtime,
    programs: `${cache ?? scratch}/programs`,
    ...(isCopy && { copy: documentFolder, original: dirname(document) }),
    units: units.map((parts) => parts.map(({ code, row, probes, mayHold }) => ({ code, row, probes, mayHold }))),
  };
}

/** Turns the rows in a stack or a compiler's message into lines of the document. */
function traced(outcome: BuildOutcome, lines: Line[], { document }: BuildPlace): BuildOutcome {
  const where: Line[] = [];
  const [stderr = "", stdout = ""] = [outcome.stderr, outcome.stdout].map((text) =>
    text.replace(MENTION, (whole, row: string) => {
      const line = lines[Number(row) - 1];
      if (line && where.length === 0) where.push(line);
      return line ? `${basename(document)}:${line.line}` : whole;
    }),
  );
  return { ...outcome, stdout, stderr, where };
}

/** A failure of the whole program is said once. */
function blameOne(failure: BuildOutcome, actions: readonly Action[]): BuildOutcome[] {
  const line = failure.where[0]?.line ?? 0;
  const named = actions.findIndex(({ block: { span } }) => span.start <= line && line <= span.end);
  // It must not be a mere warning if some block was asked for.
  const blamed = Math.max(named < 0 ? actions.findIndex(({ onlyWarns }) => !onlyWarns) : named, 0);
  const others = { ...NOTHING, skipped: "its program failed in another block" };
  return actions.map((_, index) => (index === blamed ? { ...failure, stderr: plainNames(failure.stderr) } : others));
}

/** The outcome of a block that is not in the program. */
function refusalOf({ message, row = 0, hold }: Verdict, lines: Line[]): BuildOutcome | undefined {
  if (message === undefined) return undefined;
  if (hold) return { ...NOTHING, skipped: reasonOf({ kind: hold, why: message }) };
  const [error, ...more] = message.split("\n");
  const where = lines.slice(row - 1, row);
  return withRemedy({ ...NOTHING, status: 1, stderr: more.join("\n"), where, error, builtOnly: true });
}

function withRemedy(failure: BuildOutcome): BuildOutcome {
  const { error, stderr } = failure;
  if (!`${error}${stderr}`.includes("GOPROXY=off")) return failure;
  return { ...failure, error: `${error}; mdrun downloads nothing, so run "go mod download" first` };
}

function reasonOf({ kind, why }: Hold): string {
  return `held back (${kind}): ${why}; run it with the exec attribute, or "allow": ["${kind}"]`;
}

/**
 * Fills in the outcomes of the blocks that run. If one ends the process, another process runs those after it.
 * Gives the failure of a program that does not get to its first block.
 */
async function runProgram(
  program: string,
  parts: Part[],
  outcomes: (BuildOutcome | undefined)[],
  place: BuildPlace,
  actions: readonly Action[],
): Promise<BuildOutcome | undefined> {
  const mark = `mdrun-${randomBytes(6).toString("hex")}`;
  const lines = parts.flatMap(({ lines }) => lines);
  const mergesStreams = actions.some(({ mergesStreams }) => mergesStreams);
  const tidy = (stdout: string) => traced({ ...NOTHING, stdout: withoutEvents(stdout, mark) }, lines, place).stdout;
  const waiting = (from: number) => outcomes.findIndex((outcome, index) => index >= from && !outcome);
  for (let first = 0; waiting(Math.max(first, 1)) >= 0;) {
    const settings = Object.entries({ MARK: mark, SOURCE, FIRST: first, COUNT: parts.length });
    const exports = settings.map(([name, value]) => `MDRUN_GO_${name}=${shellQuote(String(value))}`).join(" ");
    const ran = await place.run(`export ${exports}; exec ${shellQuote(program)}`, { mergesStreams, tidy });
    const process = traced(ran, lines, place);
    const { blocks, endedIn, hasStarted } = readEvents(process, mark, waiting(Math.max(first, 1)));
    if (!hasStarted && first === 0) return process;
    for (const [index, run] of blocks) {
      const outcome = outcomeOf(parts[index] as Part, run, index === endedIn ? process : NOTHING, lines);
      outcomes[index] = excused(outcome, parts.slice(0, index + 1));
    }
    if (endedIn === undefined || ("stopped" in process && process.stopped)) break;
    first = Math.max(...blocks.keys()) + 1;
  }
  return undefined;
}

function outcomeOf({ claims }: Part, run: BlockRun, process: BuildOutcome, lines: Line[]): BuildOutcome {
  const { failedAt, exitRow } = run;
  // Go ends a program that panics with 2.
  const status = failedAt ? 2 : process.status;
  const rows = failedAt ?? (exitRow === undefined ? [] : [exitRow]);
  const where = rows.length > 0 ? rows.flatMap((row) => lines[row - 1] ?? []) : process.where;
  const [stdout = "", stderr = ""] = [run.stdout, run.stderr].map(plainNames);
  return { status, stdout, stderr, where, results: observe(claims, run, status !== 0) };
}

/** The results that a block had reached still count, or a wrong one could hide behind a later line. */
function excused(outcome: BuildOutcome, parts: Part[]): BuildOutcome {
  if (outcome.status === 0) return outcome;
  const { code, mayHold } = parts.at(-1) as Part;
  const others = parts.slice(0, -1).map(({ code }) => code);
  const hold = excuseFor((outcome.stderr || outcome.stdout).slice(-1000), code, others.join(""));
  if (!hold || !mayHold.includes(hold.kind)) return outcome;
  const reason = reasonOf(hold);
  const verdict = outcome.results?.length ? { warning: `part of this block was ${reason}` } : { skipped: reason };
  return { ...outcome, status: 0, ...verdict };
}
