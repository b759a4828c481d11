import { withBudget } from "../execute/capture.js";
import type { Machine } from "../execute/machine.js";
import type { Shell } from "../execute/shell.js";
import { reasonOf, type Problem } from "../model/errors.js";
import { actionsThatRun } from "../model/plan.js";
import type { DocumentReport } from "../model/report.js";
import { shellQuote } from "../model/text.js";
import { hookFailure, runHook } from "./hooks.js";
import { runsAtHome } from "./places.js";
import type { Stage } from "./stage.js";

/** A document's main shell, from its isolation and setup hook to its teardown. */
export class Home {
  readonly facts: Pick<DocumentReport, "hooks" | "environment" | "isolation_dir"> = {};
  private isolation?: Awaited<ReturnType<Machine["makeHome"]>>;

  constructor(private readonly stage: Stage) {}

  /** Gives the reason if the steps cannot run. */
  async setUp(): Promise<string | undefined> {
    const { stage } = this;
    const { settings, plan } = stage.planned;
    const hasHooks = [settings.setup, settings.teardown, settings.step_setup, settings.step_teardown].some(Boolean);
    if (!hasHooks && !actionsThatRun(plan.steps).some(runsAtHome)) return undefined;

    const machine = await stage.places.home();
    if (settings.isolation === "per-runbook") {
      const { path } = (this.isolation = await machine.makeHome());
      stage.session.setVariables(machine, { HOME: path, TMPDIR: `${path}/tmp` });
    }
    const main = (stage.main = stage.shell(machine, "main"));
    this.facts.environment = { PWD: machine.folder, HOME: main.env.HOME ?? "", TMPDIR: main.env.TMPDIR ?? "" };
    if (settings.setup) {
      // The hook may be what makes the folder, so it need not exist yet.
      if (settings.workdir) await this.enter(main, settings.workdir);
      const failure = await this.hook("setup", main, settings.setup, stage.limits);
      if (failure) return failure;
    }
    const folder = settings.workdir ? await this.enter(main, settings.workdir) : machine.folder;
    if (folder === undefined) return `cannot enter the workdir ${settings.workdir}; create it, or correct the setting`;
    this.facts.environment.PWD = folder;
    if (plan.numbered && (settings.workdir || settings.reset_cwd)) stage.startFolder = folder;
    if (settings.setup || settings.workdir) await withBudget((budget) => stage.session.seedFrom(main, budget));
    return undefined;
  }

  /** Runs also after an interrupt, and changes no verdict. */
  async tearDown(): Promise<Problem[]> {
    const { stage } = this;
    const { main, planned } = stage;
    const limits = { ...stage.limits, signal: undefined };
    try {
      const failure =
        main && planned.settings.teardown && (await this.hook("teardown", main, planned.settings.teardown, limits));
      for (const shell of stage.session.shells) await withBudget((budget) => shell.runExitTrap(budget), limits);
      return failure ? [{ message: failure }] : [];
    } catch (error) {
      if (planned.settings.teardown) this.facts.hooks = { teardown: "failed", ...this.facts.hooks };
      return [{ message: `teardown could not run: ${reasonOf(error)}` }];
    }
  }

  async close(keeps: boolean): Promise<void> {
    if (!keeps || !this.stage.places.homeIsHost) return this.isolation?.remove();
    this.isolation?.keep();
    this.facts.isolation_dir = this.isolation?.path;
  }

  private async hook(name: "setup" | "teardown", main: Shell, command: string, limits: Stage["limits"]) {
    const { startFolder, secrets } = this.stage;
    if (startFolder) await enterFolder(main, startFolder);
    const execution = await runHook(main, command, limits, secrets);
    const failure = hookFailure(name, execution, limits, secrets);
    this.facts.hooks = { ...this.facts.hooks, [name]: failure ? "failed" : "passed" };
    return failure;
  }

  /** The shell expands variables and a leading `~` in the workdir. */
  private enter(main: Shell, workdir: string): Promise<string | undefined> {
    const word = `"${workdir.replace(/^~(?=\/|$)/, "$HOME").replaceAll('"', '\\"')}"`;
    const script = `command cd -- ${shellQuote(main.machine.folder)} && command cd -- ${word} >/dev/null && command printf %s "$PWD"`;
    return withBudget((budget) => main.query(script, budget), this.stage.limits);
  }
}

export async function enterFolder(shell: Shell, folder: string): Promise<boolean> {
  return (await withBudget((budget) => shell.query(`command cd -- ${shellQuote(folder)}`, budget))) !== undefined;
}
