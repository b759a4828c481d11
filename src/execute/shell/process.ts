import { setTimeout as sleep } from "node:timers/promises";
import { shellQuote } from "../../model/text.js";
import { clock } from "../../model/units.js";
import type { SecretWatch } from "../execution.js";
import type { Machine, OutputPipes } from "../machine.js";
import { attend, type TerminalUser } from "../process/attend.js";
import type { Capture } from "../process/capture.js";
import { LiveProcess, type Reply } from "../process/live-process.js";
import { driverFor } from "./drivers/drivers.js";
import { decode, Notes, secretIn } from "./drivers/notes.js";
import { Orders, type Dialect, type Order } from "./drivers/orders.js";
import { outcomeOf } from "./drivers/outcome.js";

/** An order before its streams are chosen, and how its output is to be collected. */
export interface OrderPlan extends Omit<Order, "streams"> {
  mergesStreams?: boolean;
  /** For how many milliseconds to wait for what a `>( )` may still print. */
  lateOutputWait?: number;
  /** With one, the code runs on the terminal. */
  terminalUser?: TerminalUser;
}

/** Only a zsh that reads its stdin outlasts an interrupt. It gets no job control, line editor or marks at its prompt. */
const START_ZSH = 'exec "$0" -fis +m +Z +o promptcr +o promptsp <"$1"';
/** The variables through which a new bash gets functions, aliases or options. */
const SETS_UP_BASH = /^(?:BASH|__BASH|(?:SHELLOPTS|POSIXLY_CORRECT|POSIX_PEDANTIC|FUNCNEST|GLOBIGNORE)$)/;

/** What kind of shell is wanted. */
export interface ShellKind {
  /** The path of the zsh, if it is to be one. */
  zsh?: string;
  /** Some block of its scope runs on a terminal. */
  hasTerminal?: boolean;
}

export function dialectOf(machine: Machine, { zsh }: ShellKind): Dialect {
  return zsh ? "zsh" : machine.shell;
}

/** Whether the shell is a bash that is known to start with no functions, aliases or options of its own. */
export function startsPlain(machine: Machine, env: Record<string, string>, seed: string, kind: ShellKind): boolean {
  const setsUpBash = ([name, value]: [string, string]) => SETS_UP_BASH.test(name) || value.startsWith("() {");
  return !!machine.isHost && !kind.zsh && !kind.hasTerminal && !seed && !Object.entries(env).some(setsUpBash);
}

/** One process of a shell: sends it orders, and collects the output and the notes of each. */
export class ShellProcess {
  /** How often bash has exited and a fork of it has carried on. Each time adds two `+` to a trace. */
  takeovers = 0;
  hasExitTrap = false;
  /** A process that the last order started still has its output pipes open. */
  isOutputOpen = false;
  private readonly orders: Orders;
  private notes?: Notes;
  /** The pipes that the shell keeps open between the commands of a block. */
  private held?: OutputPipes;

  private constructor(
    readonly live: LiveProcess,
    private readonly machine: Machine,
    secrets: SecretWatch,
    dialect: Dialect,
  ) {
    this.orders = new Orders(dialect);
    live.onNote = (text) => {
      const secret = secretIn(text);
      if (secret === undefined) this.notes?.add(text);
      else secrets.add(decode(secret));
    };
  }

  /** `seed` is shell code that gives it its starting state. */
  static async start(
    machine: Machine,
    env: Record<string, string>,
    secrets: SecretWatch,
    seed: string,
    kind: ShellKind,
  ) {
    const dialect = dialectOf(machine, kind);
    let [pipes, token] = [{ control: "", status: "" }, ""];
    const live = await LiveProcess.start(
      machine,
      env,
      (...given) => {
        [pipes, token] = given;
        // The shell reads the pipe as its script, because bash guards that descriptor against a step closing it.
        return kind.zsh ? [machine.shell, "-c", START_ZSH, kind.zsh, pipes.control] : [machine.shell, pipes.control];
      },
      kind.hasTerminal,
    );
    const process = new ShellProcess(live, machine, secrets, dialect);
    try {
      live.tell(`. ${shellQuote(machine.write("driver", driverFor(machine, dialect, pipes, token, secrets)))}`);
      if (seed) live.tell(`${kind.zsh ? "" : "command "}. ${shellQuote(machine.write("seed", seed))}`);
    } catch (error) {
      await live.close();
      throw error;
    }
    return process;
  }

  async send(order: OrderPlan, capture: Capture, notes = new Notes()): Promise<Reply> {
    return (await this.begin(order, capture, notes)).reply;
  }

  /** Resolves when the order has been sent. The reply is wrapped, so that it is not awaited too. */
  async begin(order: OrderPlan, capture: Capture, notes: Notes): Promise<{ reply: Promise<Reply> }> {
    const { holdsStreams, driverFlags, mergesStreams, terminalUser } = order;
    const onTerminal = terminalUser && { terminal: terminalUser.deviceOf(this.live).path };
    if (holdsStreams && !driverFlags.continues) this.closeHeldStreams();
    const held = holdsStreams ? this.held : undefined;
    const pipes = held ?? (await this.machine.outputPipes());
    const streams = held
      ? undefined
      : (onTerminal ?? { stdout: pipes.stdout, stderr: mergesStreams ? undefined : pipes.stderr });
    const line = this.orders.format({ ...order, streams });
    return { reply: this.exchange(line, order, pipes, capture, notes) };
  }

  private async exchange(line: string, order: OrderPlan, pipes: OutputPipes, capture: Capture, notes: Notes) {
    const { holdsStreams, driverFlags, lateOutputWait, terminalUser } = order;
    let staysOpen = false;
    [pipes.sink, this.notes] = [capture.sink, notes];
    if (capture.isWatched) pipes.listen?.();
    try {
      const reply = await attend(this.live, line, capture, terminalUser);
      const { endedBy, hasExitTrap } = outcomeOf(reply);
      if (endedBy === "fatal") this.takeovers++;
      this.hasExitTrap = hasExitTrap;
      staysOpen =
        holdsStreams && !reply.ending && endedBy !== "fatal" && (!driverFlags.closesStreams || endedBy === "dropped");
      this.isOutputOpen = await drain(pipes, capture, lateOutputWait);
      return reply;
    } finally {
      [pipes.sink, this.notes] = [undefined, undefined];
      if (holdsStreams) this.held = staysOpen ? pipes : undefined;
      if (!staysOpen) pipes.release();
    }
  }

  /** A block that stops before its last command leaves the shell's redirections open. */
  closeHeldStreams(): void {
    if (!this.held) return;
    if (this.live.isAlive) this.live.tell("__mdrun_close_files; __mdrun_close_streams");
    this.held.release();
    this.held = undefined;
  }
}

/** Gives whether some process can still write to the pipes. */
async function drain(pipes: OutputPipes, capture: Capture, lateOutputWait = 0): Promise<boolean> {
  const start = lateOutputWait && clock();
  for (let pause = 1; (await pipes.flush()).held; pause = Math.min(pause * 2, 20)) {
    if (clock() - start >= lateOutputWait || capture.isStopped) return true;
    await sleep(pause);
  }
  return false;
}
