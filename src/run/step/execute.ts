import type { Secrets } from "../../check/secrets.js";
import type { Substitutions } from "../../check/substitutions/substitutions.js";
import type { Settings } from "../../config/settings.js";
import { withBudget, type Budget } from "../../execute/budget.js";
import { couldNotRun, type Execution } from "../../execute/execution.js";
import type { Shell } from "../../execute/shell/shell.js";
import { enterFolder } from "../../execute/shell/state.js";
import { writeBlockToFile } from "../../execute/write-file.js";
import type { Check } from "../../model/check.js";
import { textOf } from "../../model/document.js";
import { CouldNotRun, describeProblem, InputError, toProblem } from "../../model/errors.js";
import type { Action, Command, Step, Turn } from "../../model/plan.js";
import { asksToSkipDocument, whyUnmet } from "../conditions.js";
import { hookFailure, runHook } from "../hooks.js";
import type { OutputStream } from "../operator/stream.js";
import { learnSecrets } from "../secrets.js";
import type { Workspace } from "../workspace.js";
import type { Attempt, CommandRun } from "./attempt.js";
import { variableReader, type Checker } from "./check.js";
import { failedCd } from "./failed-cd.js";
import { substitute, substituteInShell } from "./substitute.js";

/** Gives the command that may start as soon as the one at this index has ended. */
export type LookAhead = (action: Action, index: number) => Turn | undefined;

/** What executing a step takes. */
export interface Executing {
  workspace: Workspace;
  hooks: Pick<Settings, "step_setup" | "step_teardown">;
  secrets: Secrets;
  substitutions: Substitutions;
  /** Is called as each command ends, since a file that it checks may be gone after the next. */
  checker: Checker;
  stream?: OutputStream;
  lookAhead?: LookAhead;
}

/** One try at a step, between its hooks. */
export async function executeStep(step: Step, executing: Executing): Promise<Attempt> {
  const { workspace, hooks, secrets } = executing;
  const { main, startFolder } = workspace;
  const limits = { ...workspace.limits, timeout: step.timeout ?? workspace.limits.timeout };
  const attempt: Attempt = { limits, runs: [], verdicts: [], corrections: [], warnings: [], unchecked: [] };
  try {
    // Containers start before the clock does.
    const shells: Shell[] = [];
    for (const action of step.actions) shells.push(await workspace.shellFor(action));
    if (main && hooks.step_setup) {
      if (startFolder) await enterFolder(main, startFolder);
      attempt.stepSetup = await runHook(main, hooks.step_setup, limits, secrets);
      attempt.blocker = hookFailure("step-setup", attempt.stepSetup, limits, secrets);
      const refused = workspace.takeRefused(hooks.step_setup, attempt.stepSetup);
      if (attempt.blocker && refused) attempt.blocker += `\n${refused.message}`;
    }
    for (const shell of startFolder ? new Set(shells) : []) {
      if (shell.machine !== main?.machine || (await enterFolder(shell, startFolder ?? ""))) continue;
      attempt.blocker ??= `cannot start in ${startFolder}, which is gone; have an earlier step keep it`;
    }
    if (!attempt.blocker)
      await withBudget((budget) => new StepActions(step, executing, attempt, budget).run(shells), limits);
    if (main && hooks.step_teardown)
      attempt.stepTeardown = await runHook(main, hooks.step_teardown, { ...limits, signal: undefined }, secrets);
  } catch (error) {
    if (!(error instanceof CouldNotRun || error instanceof InputError)) throw error;
    attempt.blocker = describeProblem(toProblem(error));
  }
  return attempt;
}

const assertsStatus = ({ kind }: Check) => kind === "exit_code";

/** A block that was cut into commands for its result comments still ends as one script would. */
function stopsAtFailure({ method }: Action): boolean {
  return method.kind === "shell" && !method.endsLikeScript && method.options.includes("errexit");
}

/** A step's blocks and checks, in order. It ends at a command that could not run to its end. */
class StepActions {
  constructor(
    private readonly step: Step,
    private readonly executing: Executing,
    private readonly attempt: Attempt,
    private readonly budget: Budget,
  ) {}

  async run(shells: Shell[]): Promise<void> {
    const { step, attempt } = this;
    for (const [index, action] of step.actions.entries()) {
      const shell = (attempt.shell = shells[index]);
      if (shell) this.budget.onOutput = this.executing.stream?.from(shell);
      const goesOn = shell && (await this.runAction(action, shell));
      if (action.tty) await this.executing.workspace.runner.leaveTerminal();
      if (!goesOn) return;
    }
    if (attempt.shell && !attempt.runs.every(({ execution }) => execution.skipped))
      await this.executing.checker.check(step.checks, { runs: attempt.runs, shell: attempt.shell }, attempt);
  }

  private async runAction(action: Action, shell: Shell): Promise<boolean> {
    const { attempt, budget } = this;
    const { workspace, secrets, substitutions, checker } = this.executing;
    const { if: condition, varies } = action.block.attributes;
    substitutions.declare(varies);
    const skipped = condition === undefined ? undefined : await whyUnmet(condition, shell, budget);
    if (skipped) {
      const execution = { status: 0, stdout: "", stderr: "", where: [], skipped };
      attempt.runs.push({ action, code: [], execution, isStatusChecked: false });
      return true;
    }
    for (const code of action.setup) {
      const own = substitutions.isEmpty ? code : await substituteInShell(code, substitutions, variableReader(shell));
      const execution = await workspace.runner.setUp(action, own, shell, budget);
      await learnSecrets(shell, secrets);
      const refused = workspace.takeRefused(textOf(code), execution);
      if (execution.status === 0 && !execution.stopped) continue;
      const where = execution.where.length > 0 ? execution.where : code.slice(0, 1);
      attempt.runs.push({
        action,
        code,
        execution: { ...execution, where },
        isStatusChecked: false,
        isSetup: true,
        refused,
      });
      return false;
    }
    const first = attempt.runs.length;
    for (const [index, command] of action.commands.entries()) {
      if (command.shownFile && (await this.writeShownFile(action, command.shownFile, shell))) continue;
      const turn = { action, command, continues: attempt.runs.length > first };
      const run = await this.runCommand(turn, shell, this.executing.lookAhead?.(action, index));
      const cd = failedCd(run);
      attempt.skipsDocument = asksToSkipDocument(action, command, run.execution.status);
      if (attempt.skipsDocument) return false;
      if (run.execution.stopped || run.execution.error) return false;
      if (run.execution.skipped) return true;
      await checker.check(command.checks, { runs: [run], shell, action }, attempt);
      // A transcript may show that a `cd` fails. If it does not, what follows would run in the wrong folder.
      const isShown = action.block.transcript && attempt.verdicts.at(-1)?.matched;
      if (cd !== undefined && !isShown) attempt.failedCd = { action, line: cd };
      if (cd !== undefined && !isShown && action.block.transcript) return false;
      if (run.execution.status !== 0 && stopsAtFailure(action)) break;
    }
    const subject = { runs: attempt.runs.slice(first), shell, action };
    await checker.check(action.checks, subject, attempt);
    checker.proposeOutputBlock(subject, attempt);
    return true;
  }

  /** False if the file is there, so that the command is to be run and checked. */
  private async writeShownFile(
    action: Action,
    { path, lines }: NonNullable<Command["shownFile"]>,
    shell: Shell,
  ): Promise<boolean> {
    const execution = await writeBlockToFile({ path, onlyIfMissing: true }, lines, shell, this.budget);
    if (execution.error) this.attempt.runs.push({ action, code: lines, execution, isStatusChecked: false });
    return !execution.skipped;
  }

  private async runCommand(turn: Turn, shell: Shell, next?: Turn): Promise<CommandRun> {
    const { action, command } = turn;
    const { workspace, secrets } = this.executing;
    const { code, checks } = command;
    const execution = await this.start(turn, shell, next).catch((error: unknown) => {
      if (!(error instanceof CouldNotRun || error instanceof InputError)) throw error;
      const line = error instanceof InputError && error.line ? code.filter((one) => one.line === error.line) : [];
      return { ...couldNotRun(error.message, 1), where: line };
    });
    const isStatusChecked =
      checks.some(({ kind }) => kind === "transcript") ||
      action.checks.some(assertsStatus) ||
      this.step.checks.some(assertsStatus);
    const run = { action, code, execution, isStatusChecked, refused: workspace.takeRefused(textOf(code), execution) };
    this.attempt.runs.push(run);
    await learnSecrets(shell, secrets);
    return run;
  }

  private async start(turn: Turn, shell: Shell, next?: Turn): Promise<Execution> {
    const { workspace, substitutions } = this.executing;
    if (substitutions.isEmpty) return workspace.runner.run(turn, shell, this.budget, next);
    const real = await substitute(turn.action, turn.command, substitutions, variableReader(shell));
    return workspace.runner.run({ ...turn, ...real }, shell, this.budget);
  }
}
