import { evaluate } from "../check/check.js";
import type { CheckContext, Verdict } from "../check/context.js";
import { newOutputBlock } from "../check/expectations.js";
import { withBudget, type Budget, type Limits } from "../execute/capture.js";
import { inspectFile } from "../execute/files.js";
import { couldNotRun, type Execution } from "../execute/scripts.js";
import type { Shell } from "../execute/shell.js";
import type { Check, Correction, Outcome } from "../model/check.js";
import type { Line } from "../model/document.js";
import { CouldNotRun, describeProblem, InputError, toProblem } from "../model/errors.js";
import type { Action, Command, Step } from "../model/plan.js";
import { enterFolder } from "./home.js";
import { hookFailure, runHook } from "./hooks.js";
import type { Stage } from "./stage.js";
import { learnSecrets } from "./variables.js";

export interface CommandRun {
  action: Action;
  code: Line[];
  execution: Execution;
  /** Whether some check has the say on this command's status. */
  isStatusChecked: boolean;
  /** The code is a SETUP marker's, which is among the runs only if it failed. */
  isSetup?: boolean;
}

/** What happened in one try at a step. */
export interface Attempt {
  limits: Limits;
  runs: CommandRun[];
  verdicts: (Verdict & { check: Check; action?: Action })[];
  corrections: Correction[];
  stepSetup?: Execution;
  stepTeardown?: Execution;
  /** Why the step's own code did not run. */
  blocker?: string;
  /** The shell that ran last. */
  shell?: Shell;
}

/** `isLast` is false while a retry may follow: until then, wrong output is a failure and not the new expectation. */
export async function attemptStep(step: Step, stage: Stage, isLast: boolean): Promise<Attempt> {
  const { main, startFolder, planned, secrets } = stage;
  const { step_setup, step_teardown } = planned.settings;
  const limits = { ...stage.limits, timeout: step.timeout ?? stage.limits.timeout };
  const attempt: Attempt = { limits, runs: [], verdicts: [], corrections: [] };
  try {
    // Containers start before the clock does.
    const shells: Shell[] = [];
    for (const action of step.actions) shells.push(await stage.shellFor(action));
    if (main && step_setup) {
      if (startFolder) await enterFolder(main, startFolder);
      attempt.stepSetup = await runHook(main, step_setup, limits, secrets);
      attempt.blocker = hookFailure("step-setup", attempt.stepSetup, limits, secrets);
    }
    for (const shell of startFolder ? new Set(shells) : []) {
      if (shell.machine !== main?.machine || (await enterFolder(shell, startFolder ?? ""))) continue;
      attempt.blocker ??= `cannot start in ${startFolder}, which is gone; have an earlier step keep it`;
    }
    if (!attempt.blocker)
      await withBudget((budget) => new Body(step, stage, attempt, budget, isLast).run(shells), limits);
    if (main && step_teardown)
      attempt.stepTeardown = await runHook(main, step_teardown, { ...limits, signal: undefined }, secrets);
  } catch (error) {
    if (!(error instanceof CouldNotRun || error instanceof InputError)) throw error;
    attempt.blocker = describeProblem(toProblem(error));
  }
  return attempt;
}

/** The output of several commands as one; the first status that is not 0 is theirs. */
export function combine(runs: readonly CommandRun[]): Outcome {
  const join = (stream: "stdout" | "stderr") =>
    runs
      .map(({ execution }) => execution[stream])
      .filter(Boolean)
      .map((text, at, all) => (at === all.length - 1 || text.endsWith("\n") ? text : `${text}\n`))
      .join("");
  return {
    status: runs.find(({ execution }) => execution.status !== 0)?.execution.status ?? 0,
    stdout: join("stdout"),
    stderr: join("stderr"),
  };
}

const assertsStatus = ({ kind }: Check) => kind === "exit_code";

/** A step's blocks and checks, in order. It ends at a command that could not run to its end. */
class Body {
  constructor(
    private readonly step: Step,
    private readonly stage: Stage,
    private readonly attempt: Attempt,
    private readonly budget: Budget,
    private readonly isLast: boolean,
  ) {}

  async run(shells: Shell[]): Promise<void> {
    const { step, attempt } = this;
    for (const [index, action] of step.actions.entries()) {
      const shell = (attempt.shell = shells[index]);
      if (!shell || !(await this.runAction(action, shell))) return;
    }
    if (attempt.shell) await this.check(step.checks, attempt.runs, attempt.shell);
  }

  private async runAction(action: Action, shell: Shell): Promise<boolean> {
    const { stage, attempt, budget } = this;
    for (const code of action.setup) {
      const execution = await stage.performer.setUp(action, code, shell, budget);
      await learnSecrets(shell, stage.secrets);
      if (execution.status === 0 && !execution.stopped) continue;
      const where = execution.where.length > 0 ? execution.where : code.slice(0, 1);
      attempt.runs.push({ action, code, execution: { ...execution, where }, isStatusChecked: false, isSetup: true });
      return false;
    }
    const first = attempt.runs.length;
    for (const [index, command] of action.commands.entries()) {
      const run = await this.runCommand(action, command, shell, index > 0);
      if (run.execution.stopped || run.execution.error) return false;
      if (run.execution.skipped) return true;
      await this.check(command.checks, [run], shell, action);
    }
    const runs = attempt.runs.slice(first);
    await this.check(action.checks, runs, shell, action);
    if (stage.run.options.appendOutput && wantsOutputBlock(action)) {
      const context = this.contextFor(runs, shell, action);
      const correction = context.updates && newOutputBlock(action.block, context);
      if (correction) attempt.corrections.push(correction);
    }
    return true;
  }

  private async runCommand(
    action: Action,
    { code, checks }: Command,
    shell: Shell,
    continues: boolean,
  ): Promise<CommandRun> {
    const { stage, step } = this;
    const execution = await stage.performer.run(action, code, shell, this.budget, continues).catch((error: unknown) => {
      if (error instanceof CouldNotRun) return couldNotRun(error.message, 1);
      throw error;
    });
    const isStatusChecked = checks.length > 0 || action.checks.some(assertsStatus) || step.checks.some(assertsStatus);
    const run = { action, code, execution, isStatusChecked };
    this.attempt.runs.push(run);
    await learnSecrets(shell, stage.secrets);
    return run;
  }

  private async check(checks: Check[], runs: CommandRun[], shell: Shell, action?: Action): Promise<void> {
    if (checks.length === 0) return;
    const context = this.contextFor(runs, shell, action);
    for (const check of checks) {
      const verdict = await evaluate(check, context);
      this.attempt.verdicts.push({ ...verdict, check, action });
      if (verdict.correction) this.attempt.corrections.push(verdict.correction);
    }
  }

  private contextFor(runs: CommandRun[], shell: Shell, action?: Action): CheckContext {
    const { run, planned, snapshots, secrets } = this.stage;
    const outcome = combine(runs);
    const crashed = runs.some(
      ({ execution, isStatusChecked, action }) => execution.status !== 0 && !isStatusChecked && action.statusCounts,
    );
    const mayRecord = outcome.status !== 126 && outcome.status !== 127 && !crashed;
    return {
      outcome,
      validator: action?.method.kind === "validator" ? action.method.validator.name : undefined,
      file: (path, read) => inspectFile(shell, path, read, this.attempt.limits),
      jq: run.jq,
      snapshots,
      secrets,
      mayRecord,
      updates: mayRecord && this.isLast && !!(run.options.update || run.options.appendOutput),
      isLegacyEncoding: planned.original.encoding === "windows-1252",
    };
  }
}

function wantsOutputBlock({ block, method }: Action): boolean {
  const { output, transcript, attributes, markers } = block;
  const showsOutput = output || transcript || markers.some(({ kind }) => kind === "EXPECT");
  return !showsOutput && !attributes.hide && !attributes.skipOutput && method.kind !== "service";
}
