import { textOf } from "../../model/document.js";
import type { Action, Command, Tty } from "../../model/plan.js";
import { withBudget, type Budget } from "../budget.js";
import type { Execution } from "../execution.js";
import type { Shell } from "../shell/shell.js";
import { Conversation } from "./conversation.js";
import { environmentScripts, terminalEnvironment } from "./environment.js";

const INTERRUPTED = 130;

/** One run of a block on the terminal. Its commands share the answers, the modes and the variables. */
export class TerminalBlock {
  readonly answers: string[];
  private readonly environment: Record<string, string>;

  private constructor(
    private readonly shell: Shell,
    private readonly tty: Tty,
  ) {
    this.answers = [...tty.answers];
    this.environment = terminalEnvironment(shell);
  }

  static async enter(shell: Shell, tty: Tty): Promise<TerminalBlock> {
    const block = new TerminalBlock(shell, tty);
    await withBudget((budget) => shell.ask(environmentScripts(block.environment).enter, budget));
    return block;
  }

  async leave(): Promise<void> {
    await withBudget((budget) => this.shell.ask(environmentScripts(this.environment).leave, budget));
  }

  /** While `work` runs, the document's code in the shell or its interpreters is on the terminal. */
  async run(action: Action, command: Command, budget: Budget, work: () => Promise<Execution>): Promise<Execution> {
    const { shell, tty, environment } = this;
    const shown = command.checks.find((check) => check.kind === "transcript")?.command;
    const isLoop = /\b(?:while|until|for)\b[^]*\bdone\b/.test(textOf(command.code));
    // A session shows what is typed among the results of its inputs.
    const results = command.checks.flatMap((check) =>
      check.kind === "result" && action.block.session ? check.result.place.lines : [],
    );
    const script = { tty, block: this, expected: shown?.output ?? results, environment, isLoop };
    const conversation = new Conversation({ ...script, leavesRepl: !!tty.isGuessed }, budget, shell.secrets);
    shell.terminalUser = conversation;
    const execution = await work().finally(() => (shell.terminalUser = undefined));

    const { stuckAt, keyboard } = conversation;
    if (stuckAt) return { ...execution, where: [stuckAt], hint: undefined };
    if (keyboard.hasInterrupted && execution.status === INTERRUPTED) {
      // That is what the reader meant to happen.
      const error = execution.error?.includes("SIGINT") ? undefined : execution.error;
      return { ...execution, error, status: shown?.status ? INTERRUPTED : 0 };
    }
    const isLast = action.commands.at(-1)?.code[0]?.line === command.code[0]?.line;
    const unused = isLast && action.block.attributes.answers && execution.status === 0 ? this.answers.length : 0;
    const warning = `nothing asked for the last ${unused === 1 ? "answer" : `${unused} answers`}; remove what is not needed`;
    return unused > 0 ? { ...execution, warning: execution.warning ?? warning } : execution;
  }
}
