import { evaluate } from "../../check/check.js";
import type { CheckContext } from "../../check/context.js";
import type { VariableReader } from "../../check/substitutions/substitutions.js";
import { withBudget, type Limits } from "../../execute/budget.js";
import { inspectFile } from "../../execute/shell/files.js";
import type { Shell } from "../../execute/shell/shell.js";
import { comparedText, isExpectation, type Check, type Outcome } from "../../model/check.js";
import { errorLine } from "../../model/observed/error-line.js";
import type { Evidence } from "../../model/observed/observed.js";
import type { Action } from "../../model/plan.js";
import type { InternalOptions, RunOptions } from "../options.js";
import { combine, type Attempt, type CommandRun } from "./attempt.js";

/** What stays the same for all checks of a document. */
export interface CheckTools extends Pick<
  CheckContext,
  "jq" | "snapshots" | "secrets" | "substitutions" | "isLegacyEncoding"
> {
  options: Pick<
    RunOptions & InternalOptions,
    "update" | "updateFailures" | "updateSnapshots" | "appendOutput" | "review"
  >;
}

/** The commands that some checks are about. */
export interface Subject {
  runs: CommandRun[];
  shell: Shell;
  /** Nothing for the checks of a whole numbered step. */
  action?: Action;
}

/** Output that could be recorded: for a check that failed, or as a new output block after the action's. */
export type Candidate = { runs: CommandRun[]; context: CheckContext } & (
  { failed: Attempt["verdicts"][number] } | { action: Action }
);

const RECORDED: Check["kind"][] = ["output", "expect", "transcript", "result", "snapshot"];

/** Evaluates the checks of one attempt, and adds their verdicts to it. */
export class Checker {
  /** In the order of the step. Whether they are recorded is known only when it has ended. */
  readonly candidates: Candidate[] = [];

  constructor(private readonly tools: CheckTools) {}

  async check(checks: Check[], subject: Subject, attempt: Attempt): Promise<void> {
    if (checks.length === 0) return;
    const context = this.contextFor(subject, attempt.limits);
    for (const check of checks) {
      const own = await evaluate(check, context);
      const verdict = { ...evidenceFor(check, own.matched, context.outcome), ...own, check, action: subject.action };
      if (verdict.unchecked) {
        attempt.unchecked.push({ message: verdict.unchecked, line: check.line });
        continue;
      }
      if (verdict.warning) attempt.warnings.push({ message: verdict.warning, line: check.line });
      attempt.verdicts.push(verdict);
      if (!verdict.matched && RECORDED.includes(check.kind))
        this.candidates.push({ failed: verdict, runs: subject.runs, context });
    }
  }

  proposeOutputBlock(subject: Required<Subject>, attempt: Attempt): void {
    const { action, runs } = subject;
    if (this.tools.options.appendOutput && wantsOutputBlock(action))
      this.candidates.push({ action, runs, context: this.contextFor(subject, attempt.limits) });
  }

  private contextFor({ runs, shell, action }: Subject, limits: Limits): CheckContext {
    const { options, jq, snapshots, secrets, substitutions, isLegacyEncoding } = this.tools;
    return {
      jq,
      snapshots,
      secrets,
      isLegacyEncoding,
      substitutions,
      variables: variableReader(shell),
      isUnordered: action?.isUnordered ?? false,
      outcome: combine(runs),
      validator: action?.method.kind === "validator" ? action.method.validator.name : undefined,
      file: (path, read) => inspectFile(shell, path, read, limits),
      environment: () => readEnvironment(shell, limits),
      updates: false,
      updatesFailures: !!options.updateFailures,
      updatesSnapshots: !!(options.updateSnapshots || options.update || options.appendOutput),
    };
  }
}

/** A result's own check gives its evidence, as the outcome is that of its whole block. */
function evidenceFor(check: Check, matched: boolean, outcome: Outcome): Evidence | undefined {
  if (check.kind === "result") return undefined;
  const shownStatus = check.kind === "transcript" ? (check.command.status?.code ?? 0) : 0;
  const hasFailed = !matched && outcome.status !== shownStatus;
  return {
    given: isExpectation(check) ? comparedText(check, outcome) : undefined,
    error: hasFailed ? (errorLine(outcome) ?? `status ${outcome.status}`) : undefined,
  };
}

/** Remembers its answers, as a check that is recorded is evaluated again when the step has moved on. */
export function variableReader(shell: Shell): VariableReader {
  let answers: Map<string, Promise<Map<string, string>>> | undefined;
  return (names) => {
    const answer =
      (answers ??= new Map<string, Promise<Map<string, string>>>()).get(names.join()) ?? readSetVariables(shell, names);
    answers.set(names.join(), answer);
    return answer;
  };
}

async function readSetVariables(shell: Shell, names: string[]): Promise<Map<string, string>> {
  const words = names.map((name) => `"\${${name}+=$${name}}"`).join(" ");
  const answer = await withBudget((budget) => shell.query(`command printf '%s\\0' ${words}`, budget));
  const values = answer?.split("\0") ?? [];
  return new Map(names.flatMap((name, at) => (values[at] ? [[name, values[at].slice(1)] as const] : [])));
}

function wantsOutputBlock({ block, method }: Action): boolean {
  const { output, transcript, session, attributes, markers, fence } = block;
  const showsOutput = output || transcript || session || markers.some(({ kind }) => kind === "EXPECT");
  const isShown = !attributes.hide && !attributes.skipOutput && fence.marker !== "";
  return !showsOutput && isShown && method.kind !== "service";
}

async function readEnvironment(shell: Shell, limits: Limits): Promise<Record<string, string> | undefined> {
  const answer = await withBudget((budget) => shell.query("/usr/bin/env -0", budget), limits);
  const entries = answer?.split("\0").filter((entry) => entry.includes("="));
  return entries && Object.fromEntries(entries.map((entry) => entry.split(/=(.*)/s, 2) as [string, string]));
}
