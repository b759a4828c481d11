// One program at its prompt, on a terminal of its own.

import type { Line, ReplProgram } from "../../../model/document.js";
import { shellQuote } from "../../../model/text.js";
import type { Budget } from "../../budget.js";
import type { Execution } from "../../execution.js";
import { Capture } from "../../process/capture.js";
import { LiveProcess } from "../../process/live-process.js";
import type { Adopted } from "../../session.js";
import type { Shell } from "../../shell/shell.js";
import { Conversation, type Answer, type Script } from "../conversation.js";
import { environmentScripts, terminalEnvironment } from "../environment.js";
import { isReplPrompt, type Sight } from "../patience.js";
import { Terminal } from "../terminal.js";
import { WatchedOrder } from "../watch.js";

/** What a block brings to each of its inputs. */
type Visit = Pick<Script, "tty" | "block"> & { budget: Budget };

export class Repl implements Adopted {
  /** It lasts as long as the program does. */
  private order?: WatchedOrder;
  /** The prompt that it started with, which a document may abridge, and the one that it is at. */
  private prompts = { first: "", last: "" };
  private readonly declared: RegExp;

  private constructor(
    private readonly program: ReplProgram,
    private readonly shell: Shell,
    private readonly live: LiveProcess,
  ) {
    this.declared = new RegExp(`(?:${program.prompts}) *$`);
  }

  /** The program gets the shell's folder and variables. It starts once it is told the terminal's path. */
  static async launch(program: ReplProgram, shell: Shell, budget: Budget): Promise<Repl> {
    const { machine } = shell;
    const state = await shell.exportState(budget);
    const live = await LiveProcess.start(
      machine,
      shell.env,
      ({ control, status }, token) => {
        const say = (words: string) => `echo "${token} ${words}" >${shellQuote(status)}`;
        const read = `IFS= read -r __mdrun_tty <${shellQuote(control)}`;
        const run = `(eval ${shellQuote(program.command)}) <"$__mdrun_tty" >"$__mdrun_tty" 2>&1`;
        const variables = environmentScripts(terminalEnvironment(shell)).enter;
        const script = [state, variables, say("pid $$"), read, run, say("done $?"), read];
        return [machine.shell, machine.write("start", script.join("\n"))];
      },
      true,
    );
    return new Repl(program, shell, live);
  }

  get isAlive(): boolean {
    return this.order?.isOver === false;
  }

  /** Waits for the first prompt, and gives the failure if none comes. What it prints until then is no answer. */
  async start(visit: Visit): Promise<Execution | undefined> {
    const { live } = this;
    const isAnswered = ({ prompt }: Sight) =>
      this.declared.test(prompt) || (isReplPrompt(prompt) && visit.block.answers.length === 0);
    const conversation = this.conversation(visit, [], { prompt: "", isAnswered });
    const device = conversation.deviceOf(live);
    await Promise.all([live.greeted(), Terminal.of(device).giveTo(this, visit.tty)]);
    const send = async () => (this.order = await WatchedOrder.send(live, device, device.path, new Capture()));
    const { text, sight, reply, stuck } = await this.within(visit.budget, conversation, send);
    this.prompts = { first: sight.prompt, last: sight.prompt };
    if (!reply) return undefined;
    const ended = `ended with status ${reply.status} before it showed a prompt; correct the key "sessions"`;
    const error = visit.budget.reason ? "showed no prompt" : (stuck ?? ended);
    const { status } = reply;
    const joint = stuck ? ": " : " ";
    return {
      status,
      stdout: text,
      stderr: "",
      where: [],
      error: this.name + joint + error,
      stopped: visit.budget.reason,
    };
  }

  /** `shown` is the answer as the document has it, with the lines that are typed at other prompts. */
  async type(input: Line[], shown: readonly Line[], visit: Visit): Promise<Execution> {
    const { last: prompt } = this.prompts;
    const expected = [...input.map((line) => ({ ...line, text: prompt + line.text })), ...shown];
    const isAnswered = (sight: Sight) => sight.lines.length > 0 && this.promptEnding(sight.prompt) !== undefined;
    const conversation = this.conversation(visit, expected, { prompt, isAnswered });
    const running = () => Promise.resolve(this.order as WatchedOrder);
    const { text, sight, reply, stuck } = await this.within(visit.budget, conversation, running);

    this.prompts.last = this.promptEnding(sight.prompt) ?? "";
    const unended = sight.prompt.slice(0, sight.prompt.length - this.prompts.last.length);
    const screen = reply ? text : [...sight.lines, unended].map((line) => line.trimEnd()).join("\n");
    // The first line is the input itself.
    const stdout = screen.replace(/^.*\n?/, "").trimEnd();
    const { reason: stopped } = visit.budget;
    const status = stuck ? 1 : (reply?.status ?? 0);
    const error = stopped || status === 0 ? undefined : (stuck ?? `${this.name} ended with status ${status}`);
    const where = conversation.stuckAt ? [conversation.stuckAt] : input;
    return { status, stdout: stdout && `${stdout}\n`, stderr: "", where, error, stopped };
  }

  close(): Promise<void> {
    return this.live.close();
  }

  private get name(): string {
    return JSON.stringify(this.program.command);
  }

  /** An answer without a newline at its end stands before the prompt, on its line. */
  private promptEnding(line: string): string | undefined {
    const { first } = this.prompts;
    const declared = this.declared.exec(line)?.[0];
    if (declared === line) return line;
    if (line.endsWith(first)) return first;
    // A prompt such as `>` also ends the `...>` that asks for more.
    return declared && /\w/.test(declared) ? declared : undefined;
  }

  private conversation({ tty, block, budget }: Visit, expected: readonly Line[], input: Script["input"]): Conversation {
    const script = { tty, block, expected, input, environment: {}, isLoop: false, leavesRepl: false };
    return new Conversation(script, budget, this.shell.secrets);
  }

  /** A program that is stopped in the middle of an input is fit for no other. */
  private async within(
    budget: Budget,
    conversation: Conversation,
    running: () => Promise<WatchedOrder>,
  ): Promise<Answer> {
    let isAnswered = false;
    const answer = await conversation.join(this.live, async () => {
      const order = await running();
      budget.onStop(() => isAnswered || order.stop());
      return order;
    });
    isAnswered = true;
    return answer;
  }
}
