// Runs code in shells, interpreters and programs, on the host or in a container. It checks nothing.

import { languageNamed } from "../languages/table.js";
import type { Line } from "../model/document.js";
import { mergesItsStreams, type Action, type Turn } from "../model/plan.js";
import type { Budget } from "./budget.js";
import { couldNotRun, type Execution } from "./execution.js";
import { Interpreters } from "./languages/interpreter.js";
import { JoinedPrograms } from "./languages/joined.js";
import { afterPreamble, Preambles } from "./preambles.js";
import { runProgram, withFile } from "./program.js";
import { startService } from "./service.js";
import type { Session } from "./session.js";
import type { ShellRequest } from "./shell/prepare.js";
import type { Shell } from "./shell/shell.js";
import type { Repls } from "./terminal/repl/repls.js";
import type { TerminalBlock } from "./terminal/run.js";
import { Toolchains } from "./toolchains.js";
import { Validators, type ValidatorContext } from "./validator.js";
import { writeBlockToFile } from "./write-file.js";

/** Runs a block's code in the way that the plan chose for it. */
export class ActionRunner {
  private readonly interpreters: Interpreters;
  private readonly joined: JoinedPrograms;
  private readonly preambles: Preambles;
  private readonly validators: Validators;
  private readonly toolchains = new Toolchains();
  private onTerminal?: TerminalBlock;
  private repls?: Repls;

  constructor(
    private readonly session: Session,
    documentFolder: string,
    validators: ValidatorContext,
  ) {
    this.interpreters = new Interpreters(session, documentFolder);
    this.preambles = new Preambles(this.interpreters);
    this.joined = new JoinedPrograms(documentFolder, this.toolchains);
    this.validators = new Validators(validators);
  }

  /** Runs the body of a SETUP marker. */
  async setUp(action: Action, code: Line[], shell: Shell, budget: Budget): Promise<Execution> {
    const { method } = action;
    if (method.kind === "validator") return this.validators.setUp(method.validator, code, shell, budget);
    return (await this.preambles.inShell(action, shell, budget)) ?? shell.run(code, budget, { options: ["errexit"] });
  }

  /** `next` may be started as soon as this one has ended with status 0. Both must be for the same shell or interpreter. */
  async run(turn: Turn, shell: Shell, budget: Budget, next?: Turn): Promise<Execution> {
    const { action, command } = turn;
    const { tty } = action;
    const failure =
      (await this.preambles.inShell(action, shell, budget)) ??
      (await this.withoutToolchain(action, shell, budget)) ??
      (await this.preambles.inInterpreter(turn, shell, budget));
    if (failure) return failure;
    if (!tty || action.method.kind === "repl") return this.start(turn, shell, budget, next);
    const block = (this.onTerminal ??= await (await import("./terminal/run.js")).TerminalBlock.enter(shell, tty));
    return block.run(action, command, budget, () => this.start(turn, shell, budget));
  }

  /** Must follow the last command of a block with `tty`, however that ended. */
  async leaveTerminal(): Promise<void> {
    const { onTerminal } = this;
    this.onTerminal = undefined;
    await onTerminal?.leave();
  }

  /** A language that only warns may well not be installed. For the others, each block says so itself. */
  private async withoutToolchain(action: Action, shell: Shell, budget: Budget): Promise<Execution | undefined> {
    const { method } = action;
    const language = method.kind === "interpreter" ? languageNamed(method.language) : undefined;
    if (!language?.examples?.onlyWarns || this.interpreters.isRunning(shell, language.name)) return undefined;
    return (await this.toolchains.whyNot(language, [action], shell, budget))?.[0];
  }

  private async start(turn: Turn, shell: Shell, budget: Budget, next?: Turn): Promise<Execution> {
    const { action, command } = turn;
    const { method } = action;
    const mergesStreams = mergesItsStreams(action);
    const isOwnProcess = method.kind === "program" || method.kind === "service";
    const code = isOwnProcess ? afterPreamble(action, command.code) : command.code;
    const { machine } = shell;
    switch (method.kind) {
      case "shell":
        if (method.needsBash && shell.dialect === "sh") {
          return couldNotRun(`${machine.name} has no bash; label the block sh, or use an image that has bash`);
        }
        return shell.run(code, budget, shellRequest(turn, next));
      case "service":
        return withFile(action.file, code, shell, budget, (file) => startService(method, code, shell, budget, file));
      case "program":
        return withFile(action.file, code, shell, budget, (file) =>
          runProgram(method.program, code, shell, budget, { mergesStreams, file }),
        );
      case "interpreter":
        return withFile(action.file, code, shell, budget, () => this.interpreters.run(turn, shell, budget, next));
      case "repl":
        this.repls ??= new (await import("./terminal/repl/repls.js")).Repls(this.session);
        return this.repls.run(method.program, turn, shell, budget);
      case "joined":
        return this.joined.run(method.unit, action, shell, budget);
      case "validator":
        return this.validators.run(method.validator, action.block, code, shell, budget);
      case "write":
        return writeBlockToFile(method, code, shell, budget);
      case "unrunnable":
        return couldNotRun(method.reason);
    }
  }
}

function shellRequest({ action, continues }: Turn, next?: Turn): ShellRequest {
  const { method } = action;
  if (method.kind !== "shell") return {};
  return {
    options: method.options,
    block: action.commands,
    continues: continues && !method.endsLikeScript,
    mergesStreams: mergesItsStreams(action),
    asTerminal: action.comparesOutput,
    endsLikeScript: method.endsLikeScript,
    next: next && { code: next.command.code, request: shellRequest(next) },
  };
}
