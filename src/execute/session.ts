import { CouldNotRun } from "../model/errors.js";
import { withBudget, type Budget, type Limits } from "./budget.js";
import type { LateRemark, SecretWatch } from "./execution.js";
import type { Machine } from "./machine.js";
import { Scripts, type DocumentPlaces } from "./scripts.js";
import { Shell } from "./shell/shell.js";

interface Place {
  scripts: Scripts;
  shells: Map<string, Shell>;
  env: Record<string, string>;
  /** Shell code that gives each new shell the folder and variables that the setup hook left. */
  seed: string;
}

/** A process beside the shells that lasts as long as they do. */
export interface Adopted {
  /** Lets it end as it would by itself. */
  finish?(budget: Budget): Promise<LateRemark[]>;
  close(): Promise<void>;
}

/** The shells and interpreters of one document, on however many machines. */
export class Session {
  /** The scopes in which some block runs on a terminal. Their processes need one from the start. */
  readonly terminalScopes = new Set<string>();
  private readonly places = new Map<Machine, Place>();
  private readonly interpreters: Adopted[] = [];

  constructor(
    private readonly naming: DocumentPlaces,
    private readonly env: Record<string, string>,
    private readonly secrets: SecretWatch,
  ) {}

  shell(machine: Machine, scope: string): Shell {
    const place = this.place(machine);
    let shell = place.shells.get(scope);
    if (shell) return shell;
    const kind = { hasTerminal: this.terminalScopes.has(scope) };
    shell = new Shell(machine, place.scripts, place.env, this.secrets, () => place.seed, kind);
    place.shells.set(scope, shell);
    return shell;
  }

  /** The zsh of a scope. It starts with the folder and exported variables of the scope's bash, and then goes its own way. */
  async zsh(machine: Machine, scope: string): Promise<Shell> {
    const { shells, scripts, env } = this.place(machine);
    const key = `${scope}\nzsh`;
    const known = shells.get(key);
    if (known) return known;
    const bash = this.shell(machine, scope);
    const zsh = (await withBudget((budget) => bash.query("(unset -f zsh; command -v zsh)", budget)))?.trim();
    if (!zsh) throw new CouldNotRun(`zsh was not found on ${machine.name}; install it, or mark the block with skip`);
    const seed = await withBudget((budget) => bash.exportState(budget));
    const shell = new Shell(machine, scripts, env, this.secrets, () => seed, { ...bash.kind, zsh });
    shells.set(key, shell);
    return shell;
  }

  /** Must come before the machine's first process. */
  setVariables(machine: Machine, variables: Record<string, string>): void {
    Object.assign(this.place(machine).env, variables);
  }

  async seedFrom(shell: Shell, budget: Budget): Promise<void> {
    this.place(shell.machine).seed = await shell.exportState(budget);
  }

  adopt(interpreter: Adopted): void {
    this.interpreters.push(interpreter);
  }

  get shells(): Shell[] {
    return [...this.places.values()].flatMap(({ shells }) => [...shells.values()]);
  }

  /** Lets interpreters and shells end as they would by themselves, each within the limits. */
  async finish(limits: Limits): Promise<LateRemark[]> {
    const remarks: LateRemark[] = [];
    for (const one of this.interpreters)
      remarks.push(...(await withBudget(async (budget) => (await one.finish?.(budget)) ?? [], limits)));
    for (const shell of this.shells) remarks.push(...(await withBudget((budget) => shell.finish(budget), limits)));
    return remarks;
  }

  async close(): Promise<void> {
    await Promise.all([...this.interpreters, ...this.shells].map((process) => process.close()));
  }

  private place(machine: Machine): Place {
    let place = this.places.get(machine);
    if (place) return place;
    place = {
      scripts: new Scripts(machine, this.naming),
      shells: new Map(),
      env: machine.environment(this.env),
      seed: "",
    };
    this.places.set(machine, place);
    return place;
  }
}
