import { dirname, join, relative, resolve } from "node:path";
import type { Secrets } from "../check/secrets.js";
import { ActionRunner } from "../execute/action-runner.js";
import { withBudget, type Limits } from "../execute/budget.js";
import type { Enforcement } from "../execute/confine/probe.js";
import type { Refused } from "../execute/confine/refusals.js";
import type { Execution } from "../execute/execution.js";
import { newToken, type Machine } from "../execute/machine.js";
import { Session } from "../execute/session.js";
import type { Shell } from "../execute/shell/shell.js";
import { enterFolder } from "../execute/shell/state.js";
import type { ValidatorContext } from "../execute/validator.js";
import { findProjectRoot, realPath } from "../files/project-root.js";
import { shownOutput } from "../model/check.js";
import { originOf, textOf } from "../model/document.js";
import { reasonOf, type Problem } from "../model/errors.js";
import { actionsThatRun, checksOf, type Action } from "../model/plan.js";
import type { DocumentReport } from "../model/report.js";
import { shellQuote } from "../model/text.js";
import { commandsOf } from "./commands.js";
import { whyUnmet } from "./conditions.js";
import { confinementWarnings, enforcement, enforceUnlessConfined, wantsConfinement } from "./confinement.js";
import type { PlannedDocument, RunContext } from "./context.js";
import { hookFailure, runHook } from "./hooks.js";
import { MachineChooser, runsOnMainMachine } from "./machine-chooser.js";
import type { Scratch } from "./scratch/scratch.js";
import { enforceStrictMode } from "./strict.js";

/** Where a document stands in its run. */
export interface Slot {
  /** Stands for the documents that share validators' containers and their database: a book, or this one alone. */
  suite: object;
  worker: number;
  /** Whether the document may use this TCP port of this machine, which another that runs beside it may hold. */
  mayUsePort?: (port: number, binds: boolean) => Promise<boolean>;
}

const databases = new WeakMap<object, string>();

/** The shells that one document runs in, from its isolation and setup hook to its teardown. */
export class Workspace {
  readonly facts: Pick<DocumentReport, "hooks" | "environment" | "isolation_dir" | "confined"> = {};
  runner: ActionRunner;
  /** The default limits, which the run's stop signal cuts short. */
  readonly limits: Limits;
  /** The main shell, where hooks run. A document that runs only in other containers has none. */
  main?: Shell;
  /** Where each step starts, if steps do not carry the folder over. */
  startFolder?: string;
  /** Why the rest of the document does not run: its condition failed. */
  skipReason?: string;
  /** Whether the steps run in a scratch copy or a container, where a guessed file may replace another. */
  readonly isDisposable: boolean;
  private readonly session: Session;
  private readonly machines: MachineChooser;
  private readonly validators: ValidatorContext;
  private readonly warnings: Problem[] = [];
  private scratch?: Scratch;
  private isolation?: Awaited<ReturnType<Machine["makeHome"]>>;

  constructor(
    private readonly run: RunContext,
    private readonly planned: PlannedDocument,
    private readonly slot: Slot,
    private readonly secrets: Secrets,
  ) {
    const { suite, worker } = slot;
    const { settings, plan } = planned;
    const { source } = plan.document;
    const { path } = source;
    const project = settings.scratch && { PROJECT_DIR: findProjectRoot(path).root };
    const env = { MDRUN_WORKER: String(worker), MDRUN_FILE: path, ...project, ...settings.env };
    this.session = new Session({ path, lineOf: (line) => originOf(source, line) }, env, secrets);
    for (const { tty, scope } of actionsThatRun(plan.steps)) if (tty) this.session.terminalScopes.add(scope);
    this.machines = new MachineChooser(run, settings, suite);
    this.isDisposable = !!settings.scratch || !this.machines.mainIsHost;
    this.limits = { timeout: settings.timeout, max_output: settings.max_output, signal: run.stop.signal };
    const database = databases.get(suite) ?? newToken();
    databases.set(suite, database);
    const hostShell = () => this.session.shell(this.machines.forScripts(), "validator scripts");
    this.validators = { hostShell, database };
    this.runner = new ActionRunner(this.session, resolve(dirname(path)), this.validators);
  }

  /** Gives the reason if the steps cannot run. */
  async setUp(): Promise<string | undefined> {
    const failure = await this.startShells();
    return failure && this.withRealPaths(failure);
  }

  /** Where a real, absolute path on this machine is for the steps: in the scratch copy, if there is one. */
  locate(path: string): string {
    return this.scratch?.inCopy(realPath(path)) ?? path;
  }

  /** What the system has refused since the last call, as it bears on code that has just ended. */
  takeRefused(code: string, execution: Execution): Refused | undefined {
    const { status, error = "" } = execution;
    return this.machines.confinement?.takeRefused({ code, status, output: shownOutput(execution) || error });
  }

  private async startShells(): Promise<string | undefined> {
    const { settings, plan, asksForStrict } = this.planned;
    const actions = actionsThatRun(plan.steps);
    const hasHooks = [settings.setup, settings.teardown, settings.step_setup, settings.step_teardown].some(Boolean);
    const needsMain = hasHooks || settings.if !== undefined || actions.some(runsOnMainMachine);
    const enforced = wantsConfinement(settings, this.run.options) ? await enforcement() : undefined;
    if (enforced) this.machines.checkPermission = () => enforceUnlessConfined(settings, enforced);
    if (needsMain && this.machines.mainIsHost) this.machines.checkPermission();
    if (asksForStrict && actions.some(hasValidatorScript)) enforceStrictMode(settings);
    if (settings.scratch) await this.makeCopy(actions);
    if (enforced) await this.confine(enforced, actions);
    if (!needsMain) return undefined;

    const machine = await this.machines.main();
    const isolates = settings.isolation === "per-runbook" && !(this.scratch && this.machines.mainIsHost);
    if (isolates) this.isolation ??= await machine.makeHome();
    if (this.isolation) {
      const { path } = this.isolation;
      this.session.setVariables(machine, { TMPDIR: `${path}/tmp`, ...(isolates && { HOME: path }) });
    }
    const main = (this.main = this.session.shell(machine, "main"));
    this.facts.environment = {
      PWD: this.withRealPaths(machine.folder),
      HOME: main.env.HOME ?? "",
      TMPDIR: main.env.TMPDIR ?? "",
    };
    const isMainChanged = await this.addCommands(main);
    const condition = settings.if;
    if (condition !== undefined)
      this.skipReason = await withBudget((budget) => whyUnmet(condition, main, budget), this.limits);
    if (this.skipReason) {
      // Neither hook runs for a document that is skipped.
      this.main = undefined;
      return undefined;
    }
    if (settings.setup) {
      // The hook may be what makes the folder, so it need not exist yet.
      if (settings.workdir) await this.enterWorkdir(main, settings.workdir);
      const failure = await this.hook("setup", main, settings.setup, this.limits);
      if (failure) return failure;
    }
    const folder = settings.workdir ? await this.enterWorkdir(main, settings.workdir) : machine.folder;
    if (folder === undefined) return `cannot enter the workdir ${settings.workdir}; create it, or correct the setting`;
    this.facts.environment.PWD = this.withRealPaths(folder);
    if (plan.numbered && (settings.workdir || settings.reset_cwd)) this.startFolder = folder;
    if (settings.setup || settings.workdir || isMainChanged)
      await withBudget((budget) => this.session.seedFrom(main, budget));
    return undefined;
  }

  async shellFor(action: Action): Promise<Shell> {
    const machine = await this.machines.for(action);
    const { isZsh, scope } = action;
    const shell = isZsh ? await this.session.zsh(machine, scope) : this.session.shell(machine, scope);
    // An interpreter has no questions for a fresh shell.
    return action.method.kind === "interpreter" && shell.isFresh ? shell : shell.warmUp();
  }

  /** Runs also after an interrupt, and ends every process. */
  async tearDown(): Promise<{ errors: Problem[]; warnings: Problem[] }> {
    const { main, session } = this;
    const { teardown } = this.planned.settings;
    const limits = { ...this.limits, signal: undefined };
    try {
      const failure = main && teardown && (await this.hook("teardown", main, teardown, limits));
      const remarks = await session.finish(limits);
      const problems = (areFailures: boolean) =>
        remarks
          .filter(({ isFailure }) => isFailure === areFailures)
          .map(({ message, where }) => ({ message: this.withRealPaths(message), line: where[0]?.line }));
      return {
        errors: problems(true),
        warnings: [
          ...this.warnings,
          ...(this.scratch?.warnings ?? []),
          ...(failure ? [{ message: this.withRealPaths(failure) }] : []),
          ...problems(false),
        ],
      };
    } catch (error) {
      if (teardown) this.facts.hooks = { teardown: "failed", ...this.facts.hooks };
      return { errors: [], warnings: [{ message: `teardown could not run: ${reasonOf(error)}` }] };
    } finally {
      await session.close();
    }
  }

  /** Removes the isolated home and the copy, unless they are to be kept, and the document's containers. */
  async close(keepsHome: boolean): Promise<void> {
    if (keepsHome && this.machines.mainIsHost) {
      this.isolation?.keep();
      this.facts.isolation_dir = this.isolation?.path;
    } else await this.isolation?.remove();
    await this.machines.release();
    if (keepsHome && this.scratch) this.facts.isolation_dir = this.scratch.keep();
    if (this.scratch) await this.run.copies.give(this.scratch);
  }

  private async makeCopy(actions: Action[]): Promise<void> {
    const { path } = this.planned.plan.document.source;
    const { ScratchRunner } = await import("./scratch/runner.js");
    const scratch = await this.run.copies.take(path, {
      code: codeOf(this.planned, actions),
      actions,
      isSelfContained: !this.machines.mainIsHost || actions.some(({ container }) => container),
      signal: this.run.stop.signal,
      build: this.planned.settings.build,
    });
    this.scratch = this.machines.scratch = scratch;
    this.runner = new ScratchRunner(scratch, this.session, this.locate(dirname(path)), this.validators);
  }

  private async confine({ binary, gap }: Enforcement, actions: Action[]): Promise<void> {
    const { planned, scratch, run } = this;
    const enforced = gap ? "partly" : "fully";
    this.facts.confined = binary ? enforced : "not";
    const code = codeOf(planned, actions);
    this.warnings.push(...confinementWarnings({ binary, gap }, code, run.machines));
    if (!binary) return;
    const { Confinement } = await import("../execute/confine/confinement.js");
    // The user's sockets lie in the temporary folder too, so the document gets one of its own.
    if (!scratch) this.isolation = await run.machines.host().makeHome();
    const { confine } = planned.settings;
    const places = {
      project: scratch?.project ?? findProjectRoot(planned.plan.document.source.path),
      isCopied: scratch !== undefined,
      own: this.isolation ? [this.isolation.path] : (scratch?.homes ?? []),
      code,
    };
    this.machines.confinement = new Confinement(
      binary,
      places,
      typeof confine === "object" ? confine : {},
      this.slot.mayUsePort,
    );
  }

  /** Puts the project's own commands on PATH, and says whether the main shell was changed for that. */
  private async addCommands(main: Shell): Promise<boolean> {
    const { project } = this.planned;
    if (!project) return false;
    const { machine } = main;
    const mounted = this.scratch?.project.start ?? process.cwd();
    const locate = (path: string) =>
      this.machines.mainIsHost ? this.locate(path) : join(machine.folder, relative(mounted, path));
    const commands = commandsOf(project, `${machine.scratch}/${newToken()}.commands`, locate);
    if (!commands) return false;
    if (commands.folders && main.isFresh && main.env.PATH) {
      // A page for an interpreter then needs no shell.
      this.session.setVariables(machine, { PATH: [...commands.folders, main.env.PATH].join(":") });
      return false;
    }
    await withBudget((budget) => main.query(commands.script, budget), this.limits);
    return true;
  }

  private withRealPaths(text: string): string {
    return this.scratch?.withRealPaths(text) ?? text;
  }

  private async hook(name: "setup" | "teardown", main: Shell, command: string, limits: Limits) {
    const { startFolder, secrets } = this;
    if (startFolder) await enterFolder(main, startFolder);
    const execution = await runHook(main, command, limits, secrets);
    const failure = hookFailure(name, execution, limits, secrets);
    this.facts.hooks = { ...this.facts.hooks, [name]: failure ? "failed" : "passed" };
    const refused = this.takeRefused(command, execution);
    return failure && refused ? `${failure}\n${refused.message}` : failure;
  }

  /** The shell expands variables and a leading `~` in the workdir. */
  private enterWorkdir(main: Shell, workdir: string): Promise<string | undefined> {
    const word = `"${workdir.replace(/^~(?=\/|$)/, "$HOME").replaceAll('"', '\\"')}"`;
    const script = `command cd -- ${shellQuote(main.machine.folder)} && command cd -- ${word} >/dev/null && command printf %s "$PWD"`;
    return withBudget((budget) => main.query(script, budget), this.limits);
  }
}

/** All that a document and its settings say which may name a file. */
function codeOf({ settings, plan }: PlannedDocument, actions: Action[]): string {
  const { setup, teardown, step_setup, step_teardown, workdir, env, runners } = settings;
  const hooks = [setup, teardown, step_setup, step_teardown, workdir, JSON.stringify([env, runners])];
  const lines = actions.flatMap(({ setup, commands }) => [...setup, ...commands.map(({ code }) => code)]);
  return [...hooks, ...lines.map(textOf), ...plan.steps.flatMap(checksOf).map(({ pattern }) => pattern)].join("\n");
}

/** Such a script runs on the host, wherever the code does. */
function hasValidatorScript({ method }: Action): boolean {
  return method.kind === "validator" && method.validator.script !== undefined;
}
