import type { Line } from "../model/document.js";
import type { Action, Turn } from "../model/plan.js";
import type { Budget } from "./budget.js";
import type { Execution } from "./execution.js";
import type { Interpreters } from "./languages/interpreter.js";
import type { Shell } from "./shell/shell.js";

/** Runs the project's preambles, once in each shell and each live interpreter. What they print is no block's output. */
export class Preambles {
  private readonly prepared = new WeakSet<Shell>();
  /** The languages in whose present interpreter the preamble has run. */
  private readonly languages = new WeakMap<Shell, Set<string>>();

  constructor(private readonly interpreters: Interpreters) {}

  /** Gives the failure, if there is one. */
  async inShell({ shellPreamble }: Action, shell: Shell, budget: Budget): Promise<Execution | undefined> {
    if (!shellPreamble || this.prepared.has(shell)) return undefined;
    const failure = failureOf(await shell.run(shellPreamble, budget, { options: ["errexit"] }), shellPreamble);
    if (!failure) this.prepared.add(shell);
    return failure;
  }

  async inInterpreter({ action }: Turn, shell: Shell, budget: Budget): Promise<Execution | undefined> {
    const { method, block } = action;
    if (method.kind !== "interpreter" || !block.preamble) return undefined;
    const done = this.languages.get(shell) ?? new Set();
    this.languages.set(shell, done);
    if (done.has(method.language) && this.interpreters.isRunning(shell, method.language)) return undefined;
    done.delete(method.language);
    const own: Action = {
      ...action,
      block: { ...block, session: undefined },
      method: { ...method, isLast: false, intervalsOutlast: true },
      isGuessed: false,
    };
    const turn = { action: own, command: { code: block.preamble, checks: [] }, continues: false };
    const failure = failureOf(await this.interpreters.run(turn, shell, budget), block.preamble);
    if (!failure) done.add(method.language);
    return failure;
  }
}

/** A process of its own has no earlier blocks, so it gets the preamble each time, unless `cmd` takes the code as data. */
export function afterPreamble({ block }: Action, code: Line[]): Line[] {
  return block.preamble && block.attributes.cmd === undefined ? [...block.preamble, ...code] : code;
}

function failureOf(execution: Execution, [first]: Line[]): Execution | undefined {
  if (execution.status === 0 && !execution.stopped && !execution.error) return undefined;
  const where = execution.where.length > 0 || !first ? execution.where : [first];
  return { ...execution, where, error: execution.error ?? 'the preamble failed; correct the key "preamble"' };
}
