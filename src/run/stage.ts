import { dirname, resolve } from "node:path";
import { Secrets } from "../check/secrets.js";
import { Snapshots } from "../check/snapshots.js";
import type { Limits } from "../execute/capture.js";
import { newToken, type Machine } from "../execute/machine.js";
import { Performer } from "../execute/perform.js";
import { Session } from "../execute/session.js";
import type { Shell } from "../execute/shell.js";
import { originOf } from "../model/document.js";
import type { Action } from "../model/plan.js";
import type { RunContext } from "./context.js";
import type { Planned } from "./load.js";
import { Places } from "./places.js";
import type { Suite } from "./suite.js";

const databases = new WeakMap<Suite, string>();

/** All that one document's steps and hooks run on. */
export class Stage {
  readonly session: Session;
  readonly places: Places;
  readonly performer: Performer;
  readonly secrets: Secrets;
  readonly snapshots: Snapshots;
  /** The default limits, which the run's stop signal cuts short. */
  readonly limits: Limits;
  /** The main shell, where hooks run. A document that runs only in other containers has none. */
  main?: Shell;
  /** Where each step starts, if steps do not carry the folder over. */
  startFolder?: string;

  constructor(
    readonly run: RunContext,
    readonly planned: Planned,
    suite: Suite,
    worker: number,
  ) {
    const { settings, target, plan } = planned;
    const naming = { path: target.path, lineOf: (line: number) => originOf(plan.document.source, line) };
    this.session = new Session(naming, { MDRUN_WORKER: String(worker), MDRUN_FILE: target.path, ...settings.env });
    this.places = new Places(run, settings, suite);
    this.secrets = new Secrets(settings);
    this.snapshots = new Snapshots(
      target.path,
      run.options.updateSnapshots || run.options.update || run.options.appendOutput,
    );
    this.limits = { timeout: settings.timeout, max_output: settings.max_output, signal: run.stop.signal };
    const database = databases.get(suite) ?? newToken();
    databases.set(suite, database);
    const hostShell = () => this.shell(run.machines.host(), "validator scripts");
    this.performer = new Performer(this.session, resolve(dirname(target.path)), { hostShell, database });
  }

  shell(machine: Machine, scope: string): Shell {
    return this.session.shell(machine, scope);
  }

  async shellFor(action: Action): Promise<Shell> {
    return this.shell(await this.places.for(action), action.scope).warmUp();
  }
}
