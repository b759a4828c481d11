// One command on the terminal: watches it, and types when it waits.

import type { Line } from "../../model/document.js";
import { CouldNotRun } from "../../model/errors.js";
import type { Tty } from "../../model/plan.js";
import { shorten, stripTerminalCodes } from "../../model/text.js";
import { clock } from "../../model/units.js";
import type { Budget } from "../budget.js";
import type { SecretWatch } from "../execution.js";
import type { TerminalDevice } from "../machine.js";
import type { TerminalUser } from "../process/attend.js";
import type { Capture } from "../process/capture.js";
import type { LiveProcess, Reply } from "../process/live-process.js";
import { Keyboard } from "./keyboard.js";
import { END_OF_INPUT } from "./keys.js";
import { isReplPrompt, patienceBeforeFailing, patienceFor, type Sight } from "./patience.js";
import { Screen } from "./screen/screen.js";
import { Terminal, type Modes } from "./terminal.js";
import { Transcript } from "./transcript.js";
import { chooseTyping, keyOf, type Typing } from "./typist.js";
import { activityOf, type Activity } from "./waiting.js";
import { WatchedOrder } from "./watch.js";

export interface Script {
  tty: Tty;
  /** The same object for all commands of one run of a block. It holds the answers that are left. */
  block: { answers: string[] };
  expected: readonly Line[];
  environment: Record<string, string>;
  /** ^C must stop the shell too, as the command is a loop. */
  isLoop: boolean;
  /** A REPL that the transcript never leaves is left with ^D. */
  leavesRepl: boolean;
  /** For one input of a program that outlasts it: what its line shows already, and how to know that it has answered. */
  input?: { prompt: string; isAnswered(sight: Sight): boolean };
}

export interface Answer {
  /** The whole screen. */
  text: string;
  sight: Pick<Sight, "prompt" | "lines">;
  /** Set if the program has ended. */
  reply?: Reply;
  /** Why it had to be ended. */
  stuck?: string;
}

/** In milliseconds: the longest time between two looks, and for how long a key may go untaken. */
const [LONGEST_PAUSE, UNTAKEN] = [100, 1000];

export class Conversation implements TerminalUser {
  /** The expected line at which the program was left waiting. */
  stuckAt?: Line;
  readonly keyboard: Keyboard;
  readonly environment: Record<string, string>;
  private readonly screen: Screen;
  private readonly transcript: Transcript;
  private device?: TerminalDevice;
  /** When something was last printed or typed. */
  private changed = clock();
  /** The program's progress when it was last typed to, until it is seen to have gone on. */
  private typedAt?: { progress: string; time: number };
  /** The output, where it ends before the program does. */
  private finalText?: string;

  constructor(
    private readonly script: Script,
    private readonly budget: Budget,
    secrets: SecretWatch,
  ) {
    this.screen = new Screen(script.tty, (text) => this.device?.type(text));
    this.keyboard = new Keyboard(this.screen, secrets);
    this.transcript = new Transcript(script.expected);
    this.environment = script.environment;
  }

  deviceOf({ terminal }: LiveProcess): TerminalDevice {
    if (terminal) return terminal;
    const binary = `@lydell/node-pty-${process.platform}-${process.arch}`;
    throw new CouldNotRun(
      `tty needs the packages @lydell/node-pty and ${binary}, which cannot be loaded; install them, or install mdrun again with its optional dependencies`,
    );
  }

  async order(live: LiveProcess, line: string, capture: Capture): Promise<Reply> {
    const { budget, screen, script, keyboard } = this;
    const terminal = Terminal.of(this.deviceOf(live));
    await terminal.giveTo(script.block, script.tty);
    let order: WatchedOrder | undefined;
    this.listenTo(terminal, () => order?.wake());
    try {
      order = await WatchedOrder.send(live, terminal.device, line, capture);
      const stuck = await this.attend(order, terminal, live);
      const reply = await order.reply;
      await terminal.flush();
      await screen.drawn(budget.reason !== undefined);
      capture.replace(this.finalText ?? screen.text());
      const unread = keyboard.hasTyped ? await terminal.takeUnread() : "";
      if (stuck || budget.reason || keyboard.hasInterrupted) terminal.forgetModes();
      return { ...reply, error: budget.reason ? undefined : (stuck ?? keyboard.whyUnread(unread)) };
    } finally {
      order?.stop();
      terminal.sink = undefined;
    }
  }

  /** Joins an order that is running, until its program has answered the script's input or has ended. */
  async join(live: LiveProcess, running: () => Promise<WatchedOrder>): Promise<Answer> {
    const { budget, screen, script } = this;
    const terminal = Terminal.of(this.deviceOf(live));
    screen.write(Buffer.from(script.input?.prompt ?? ""));
    let order: WatchedOrder | undefined;
    this.listenTo(terminal, () => order?.wake());
    try {
      order = await running();
      const stuck = await this.attend(order, terminal, live);
      const reply = order.isOver ? await order.reply : undefined;
      if (reply) await terminal.flush();
      await screen.drawn(budget.reason !== undefined);
      return { text: this.finalText ?? screen.text(), sight: screen.beforeCursor(), reply, stuck };
    } finally {
      terminal.sink = undefined;
    }
  }

  private listenTo(terminal: Terminal, onOutput: () => void): void {
    const { budget, screen, keyboard } = this;
    this.device = terminal.device;
    terminal.sink = (all) => {
      const bytes = budget.spend(all);
      if (bytes.length === 0) return;
      this.changed = clock();
      screen.write(keyboard.afterLabel(bytes));
      budget.onOutput?.("stdout", Buffer.from(stripTerminalCodes(bytes.toString()).replaceAll("\r\n", "\n")));
      onOutput();
    };
  }

  /** Returns when the order is over or the input answered, with the reason if it had to be ended. */
  private async attend(order: WatchedOrder, terminal: Terminal, { machine }: LiveProcess) {
    const { screen, script, transcript } = this;
    const offset = (await machine.processes.now()).time - clock();
    for (let pause = 2; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
      const { changed } = this;
      await order.pause(pause);
      if (order.isOver) return undefined;
      if (this.changed !== changed) {
        pause = 1;
        continue;
      }
      const first = await order.look();
      const { state } = activityOf(first, true, changed + offset);
      const mayInterrupt = script.tty.interactive && transcript.hasInterruption;
      if (state === "busy" || (state === "asleep" && !mayInterrupt)) continue;

      // Only what holds both before and after the screen is brought up to date is believed.
      const [modes] = await Promise.all([terminal.modes(), terminal.flush()]);
      await screen.drawn();
      const before = activityOf(first, modes.isRaw, changed + offset);
      const activity = activityOf(await order.look(), modes.isRaw, changed + offset);
      if (order.isOver) return undefined;
      const isSteady = before.state === activity.state && before.progress === activity.progress;
      if (this.changed !== changed) pause = 1;
      if (!isSteady || this.changed !== changed || activity.state === "busy" || !this.hasTaken(activity)) continue;

      const sight = { ...screen.beforeCursor(), isCursorHidden: screen.isCursorHidden };
      if (activity.state !== "asleep" && script.input?.isAnswered(sight)) return undefined;
      // A child that ends during a look is gone from it before its parent is seen to wake.
      const patience = Math.max(...[before, activity].map((one) => patienceFor(one, sight, modes)));
      const still = clock() - changed;
      const isAtPrompt = !!script.input?.prompt && !this.keyboard.hasTyped;
      const isWaiting = still >= patience || isAtPrompt || (this.keyboard.isInAnswer && activity.state !== "asleep");
      if (this.keyboard.isInAnswer ? isWaiting : this.keyboard.take(this.choose(sight, modes, isWaiting), modes)) {
        await this.keyboard.press(terminal.device, modes, () => order.interrupt(script.isLoop));
        this.typedAt = { progress: activity.progress, time: (this.changed = clock()) };
        pause = 1;
      } else if (still >= patienceBeforeFailing(activity, patience)) {
        this.finalText = screen.text();
        order.stop();
        return this.whyStuck(sight);
      }
    }
  }

  /** Until a program has run, it still looks as if it waited for what has just been typed. */
  private hasTaken({ progress }: Activity): boolean {
    const { typedAt } = this;
    if (!typedAt) return true;
    const hasRun = progress === "" ? this.changed > typedAt.time : progress !== typedAt.progress;
    if (hasRun || clock() - typedAt.time > UNTAKEN) this.typedAt = undefined;
    return !this.typedAt;
  }

  private choose(sight: Sight, modes: Modes, isWaiting: boolean): Typing | undefined {
    const { tty, block, leavesRepl } = this.script;
    const transcript = tty.interactive ? this.transcript : undefined;
    const { prompt, lines } = sight;
    if (!isWaiting) {
      const interruption = modes.signals ? transcript?.interruption(prompt, lines) : undefined;
      if (interruption) transcript?.pass(interruption, prompt, lines);
      return interruption && keyOf(interruption);
    }
    const isAtEnd = leavesRepl && this.finalText === undefined && isReplPrompt(prompt) && !transcript?.hasInput;
    const shown = isAtEnd ? transcript?.after(prompt, lines) : undefined;
    if (!isAtEnd || shown?.text) return chooseTyping(transcript, block.answers, sight, modes);
    if (shown && shown.row < this.script.expected.length - 1) return chooseTyping(transcript, [], sight, modes);
    this.finalText = shown ? this.screen.text() : lines.map((line) => `${line.trimEnd()}\n`).join("");
    return { strokes: [{ text: END_OF_INPUT, isKey: true }] };
  }

  private whyStuck({ prompt, lines }: Sight): string {
    const quote = (text: string) => `"${shorten(text.trim(), 200)}"`;
    const waits = `the program waits for input${prompt.trim() && ` at ${quote(prompt)}`}`;
    const { interactive, answers } = this.script.tty;
    if (!interactive && answers.length > 0) return `${waits}, and no answer is left; add one to answers`;
    if (!interactive) return `${waits}; give it with answers, or show it in a transcript and set interactive`;
    const next = (this.stuckAt = this.transcript.nextLine(lines));
    if (!next && this.script.input) return `${waits}; finish the input, or add that prompt to "sessions"`;
    if (!next) return `${waits}, and the transcript has no more lines; show what is typed, such as ^D`;
    return `${waits}, but the next expected line is ${quote(next.text)}; correct it, or add to answers`;
  }
}
