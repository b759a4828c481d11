import { Secrets } from "../check/secrets.js";
import type { Settings } from "../config/settings.js";
import type { MachinePool } from "../execute/machine-pool.js";
import { Session } from "../execute/session.js";
import { reasonOf } from "../model/errors.js";
import { clock, formatDuration } from "../model/units.js";
import { hookFailure, runHook } from "./hooks.js";
import { MachineChooser } from "./machine-chooser.js";
import type { RunOptions } from "./options.js";
import { enforceStrictMode } from "./strict.js";

/** In md, `--build` takes one of these. */
const DUB_BUILD_TYPE =
  /^(plain|debug|release(-debug|-nobounds)?|unittest(-cov)?(-ctfe)?|docs|ddox|profile(-gc)?|cov(-ctfe)?|syntax)$/;

/** Runs each distinct build hook once. What it leaves running stays until the run ends. */
export class Builds {
  private readonly failures = new Map<string, Promise<string | undefined>>();
  private readonly sessions: Session[] = [];

  constructor(
    private readonly run: { machines: MachinePool; options: RunOptions; stop: AbortController; secrets: Secrets },
  ) {}

  /** Gives the reason if the hook failed. */
  async ensure(settings: Settings): Promise<string | undefined> {
    const { build } = settings;
    if (!build || this.run.options.dryRun) return undefined;
    if (!this.failures.has(build)) this.failures.set(build, this.build(build, settings).catch(reasonOf));
    return this.failures.get(build);
  }

  async close(): Promise<void> {
    await Promise.all(this.sessions.map((session) => session.close()));
  }

  private async build(command: string, settings: Settings): Promise<string | undefined> {
    const note = (message: string) => this.run.options.onEvent?.({ type: "note", message });
    const machines = new MachineChooser(this.run, settings);
    if (machines.mainIsHost) enforceStrictMode(settings, "the build hook is never confined");
    const machine = await machines.main();
    const secrets = new Secrets(settings, this.run.secrets);
    const session = new Session({ path: "build", lineOf: (line) => line }, settings.env, secrets);
    this.sessions.push(session);
    note("Build: running...");
    const start = clock();
    const limits = { timeout: settings.build_timeout, max_output: settings.max_output, signal: this.run.stop.signal };
    const execution = await runHook(session.shell(machine, "build"), command, limits, secrets);
    const failure = hookFailure("build", execution, limits, secrets);
    note(`Build: ${failure ? "failed" : "passed"} (${formatDuration(clock() - start)})`);
    if (!failure || !DUB_BUILD_TYPE.test(command)) return failure;
    return `${failure}\n--build runs a command; for dub's build type, use --dub-build=${command}`;
  }
}
