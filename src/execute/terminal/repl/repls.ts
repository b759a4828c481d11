// Types the inputs of a session into the program that the key `sessions` names.

import type { ReplProgram } from "../../../model/document.js";
import type { Action, Turn } from "../../../model/plan.js";
import type { Budget } from "../../budget.js";
import type { Execution } from "../../execution.js";
import type { Session } from "../../session.js";
import type { Shell } from "../../shell/shell.js";
import { Repl } from "./repl.js";

/** One live instance for each command and scope. After one has ended, the next input starts another. */
export class Repls {
  private readonly running = new Map<Shell, Map<string, Repl>>();
  /** The answers that the present block has not used. */
  private block = { answers: [] as string[] };

  constructor(private readonly session: Session) {}

  async run(
    program: ReplProgram,
    { action, command, continues }: Turn,
    shell: Shell,
    budget: Budget,
  ): Promise<Execution> {
    const tty = action.tty as NonNullable<Action["tty"]>;
    if (!continues) this.block = { answers: [...tty.answers] };
    const visit = { tty, block: this.block, budget };
    const own = this.running.get(shell) ?? new Map<string, Repl>();
    this.running.set(shell, own);
    let repl = own.get(program.command);
    if (!repl?.isAlive) {
      repl = await Repl.launch(program, shell, budget);
      own.set(program.command, repl);
      this.session.adopt(repl);
      const failure = await repl.start(visit);
      if (failure) return { ...failure, where: command.code };
    }
    const shown = command.checks.find((check) => check.kind === "transcript")?.command.output ?? [];
    return repl.type(command.code, shown, visit);
  }
}
