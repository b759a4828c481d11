import { statSync } from "node:fs";
import type { Settings } from "../config/settings.js";
import type { Confinement } from "../execute/confine/confinement.js";
import type { MachinePool } from "../execute/machine-pool.js";
import type { Machine } from "../execute/machine.js";
import { languageNamed } from "../languages/table.js";
import { CouldNotRun } from "../model/errors.js";
import type { Action, Validator } from "../model/plan.js";
import type { RunOptions } from "./options.js";
import { enforceStrictMode } from "./strict.js";

const DEFAULT_IMAGE = "debian:bookworm-slim";
const WELL_KNOWN_TOOLS = ["curl", "git", "jq", "python3", "wget"];

/** Chooses the machine for each thing that a document runs. */
export class MachineChooser {
  /** Once it is set, shells start in this copy and containers mount it. */
  scratch?: Machine;
  /** Once it is set, all that starts on the host is confined. */
  confinement?: Confinement;
  /** Throws unless code may run on the host. */
  checkPermission = () => enforceStrictMode(this.settings);
  private host?: Machine;

  constructor(
    private readonly run: { machines: MachinePool; options: RunOptions },
    private readonly settings: Settings,
    /** Validators' containers last as long as this does. */
    private readonly suite: object = run,
  ) {}

  get mainIsHost(): boolean {
    return !this.settings.container && !this.run.options.sandbox;
  }

  /** Where hooks run, and blocks that name no container. */
  async main(): Promise<Machine> {
    const { machines, options } = this.run;
    const { container, sandbox } = this.settings;
    if (container) return this.workspace(this, container);
    // Each document has its own copy, and so needs its own container.
    if (options.sandbox) return this.workspace(this.scratch ? this : machines, sandbox?.image ?? DEFAULT_IMAGE);
    if (!this.host) this.checkPermission();
    return (this.host ??= this.confined(this.scratch ?? machines.host()));
  }

  /** Where validators' scripts run. */
  forScripts(): Machine {
    return this.confined(this.run.machines.host());
  }

  async for(action: Action): Promise<Machine> {
    const { method, container } = action;
    if (method.kind === "validator" && method.validator.container)
      return this.validator(method.validator, method.validator.container);
    const machine = await (container ? this.workspace(this, container) : this.main());
    if (machine.provide) await machine.provide(await toolsFor(action));
    return machine;
  }

  release(): Promise<void> {
    return this.run.machines.release(this);
  }

  private confined(host: Machine): Machine {
    return this.confinement?.around(host) ?? host;
  }

  private workspace(owner: object, image: string): Promise<Machine> {
    return this.run.machines.container(owner, {
      ...this.settings.sandbox,
      image,
      workspace: this.scratch?.folder ?? process.cwd(),
    });
  }

  private validator({ name, fixturesDir }: Validator, image: string): Promise<Machine> {
    if (fixturesDir && !statSync(fixturesDir, { throwIfNoEntry: false })?.isDirectory()) {
      throw new CouldNotRun(`[E009] fixtures_dir ${fixturesDir} is not a folder; create it, or correct the key`);
    }
    const { keep, network } = this.settings.sandbox ?? {};
    return this.run.machines.container(this.suite, { image, purpose: name, fixtures: fixturesDir, keep, network });
  }
}

export function runsOnMainMachine({ container, method }: Action): boolean {
  return !container && !(method.kind === "validator" && method.validator.container);
}

/** Only a container asks, so that no other run loads the parser for it. */
export async function toolsIn(script: string): Promise<string[]> {
  const { programsIn } = await import("../execute/docker/programs.js");
  return programsIn(script).filter((program) => WELL_KNOWN_TOOLS.includes(program));
}

async function toolsFor({ block, setup, commands }: Action): Promise<string[]> {
  const script = [...setup, ...commands.map(({ code }) => code)]
    .flat()
    .map(({ text }) => text)
    .join("\n");
  const program = languageNamed(block.language)?.program;
  return program && WELL_KNOWN_TOOLS.includes(program) ? [program] : toolsIn(script);
}
