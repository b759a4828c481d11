// Talks to long-lived processes, collects their output, and ends what they start.

import { setTimeout as sleep } from "node:timers/promises";
import { CouldNotRun } from "../../model/errors.js";
import {
  newToken,
  type ControlPipes,
  type LaunchedProcess,
  type Machine,
  type ProcessExit,
  type ProcessInfo,
  type TerminalDevice,
} from "../machine.js";
import type { Capture } from "./capture.js";
import { startedSince, terminate, withAncestors, withDescendants } from "./terminate.js";

/** How an order ended. With `ending`, the process did not survive it. */
export interface Reply {
  status: number;
  fields: Record<string, string | undefined>;
  ending?: ProcessExit;
  /** What went wrong on its terminal. */
  error?: string;
}

/** How often a process is told to stop, and how long it gets each time once all that it started is gone. */
const [SIGNALS, SIGNAL_INTERVAL] = [4, 100];
/** A start-up file may keep a shell from ever answering. */
const GREETING_LIMIT = 5000;

/**
 * A process that lives across steps and takes orders: a shell, or an interpreter. It answers
 * `TOKEN pid N [VERSION]` when it starts or hands over to a copy of itself, and `TOKEN done STATUS key=value…` after an
 * order. It may say `TOKEN note TEXT` at any time.
 */
export class LiveProcess {
  knownVersion?: string;
  onNote?: (text: string) => void;
  /** What asks it to end an order. */
  stopSignal: "VTALRM" | "XCPU" = "VTALRM";
  private greet?: () => void;

  /** It is there until the process, or the copy that is to take over from it, has said its id. */
  private greeting? = this.nextGreeting();
  private launched!: LaunchedProcess;
  private pid?: number;
  private ending?: ProcessExit;
  private onReply?: (reply: Reply) => void;
  private lastJob?: number;
  private readonly token = newToken();

  private constructor(readonly machine: Machine) {}

  static async start(
    machine: Machine,
    env: Record<string, string>,
    argv: (pipes: ControlPipes, token: string) => string[],
    hasTerminal = false,
  ) {
    const live = new LiveProcess(machine);
    live.launched = await machine.launch(
      (pipes) => argv(pipes, live.token),
      env,
      {
        line: (text) => live.receive(text),
        exit: (ending) => {
          live.ending ??= ending;
          live.greet?.();
          live.onReply?.({ status: ending.status, fields: {}, ending });
        },
      },
      { hasTerminal },
    );
    return live;
  }

  get isAlive(): boolean {
    return this.ending === undefined;
  }

  get terminal(): TerminalDevice | undefined {
    return this.launched.terminal;
  }

  /** Gives a function that lists the process itself, and then all that it has started from now on. */
  async watchNext(): Promise<() => Promise<ProcessInfo[]>> {
    const { processes } = this.machine;
    const start = { lastPid: this.lastJob, ...(await processes.now()) };
    return async () => {
      const all = await processes.list(this.launched.owner);
      const own = all.filter(({ pid }) => pid === this.pid);
      return own.length > 0 && this.pid ? [...own, ...startedSince(all, this.pid, start, processes.precision)] : [];
    };
  }

  /** Waits until it has said its id and version. */
  async greeted(): Promise<void> {
    if (this.greeting) await Promise.race([this.greeting, sleep(GREETING_LIMIT, undefined, { ref: false })]);
  }

  /** Sends a line that has no answer. */
  tell(line: string): void {
    this.launched.send(line);
  }

  /** When the capture is stopped, ends what the order started and spares all else. */
  async order(line: string, capture: Pick<Capture, "stopped">): Promise<Reply> {
    const since = this.machine.processes.now().then((now) => ({ lastPid: this.lastJob, ...now }));
    const known = since.catch(() => undefined);
    if (this.machine.processes.isSlowToTellTime) await known;
    const answered = new Promise<Reply>((resolve) => {
      this.onReply = resolve;
      if (this.ending) resolve({ status: this.ending.status, fields: {}, ending: this.ending });
    });
    this.launched.send(line);
    let reply = await Promise.race([answered, capture.stopped]);
    if (!reply) {
      const { processes } = this.machine;
      const start = await since;
      const endStarted = () =>
        terminate(processes, this.launched.owner, (all) =>
          startedSince(all, this.pid ?? this.launched.owner.leader, start, processes.precision),
        );
      // The signal comes first, so that the shell does not go on to the step's next command.
      for (let tries = 0; !reply && tries < SIGNALS; tries++) {
        if (this.pid && this.isAlive) await processes.signal([this.pid], this.stopSignal);
        await endStarted();
        reply = await Promise.race([answered, sleep(SIGNAL_INTERVAL, undefined)]);
      }
      if (reply) await endStarted();
      else reply = await this.kill(endStarted);
    }
    if (reply.ending?.lost) throw new CouldNotRun(reply.ending.lost);
    this.lastJob = Number(reply.fields.job) || this.lastJob;
    return reply;
  }

  async endTree(root: number): Promise<void> {
    const known = new Set([root]);
    const choose = (all: ProcessInfo[]) => withDescendants(all, ({ pid }) => known.has(pid));
    await terminate(this.machine.processes, this.launched.owner, choose, known);
  }

  /** Ends the process and all that it ever started. */
  async close(): Promise<void> {
    try {
      // A shell answers before it forks its copy, which the list of processes must not miss.
      if (this.pid && this.isAlive) await this.greeted();
      const others = await this.killSelf(this.launched.isSupervised);
      if (others.length > 0)
        await terminate(this.machine.processes, this.launched.owner, (left) => left, new Set(others));
    } catch (error) {
      // A machine that is gone has no processes left to end.
      if (!(error instanceof CouldNotRun)) throw error;
    } finally {
      this.launched.release();
    }
  }

  /**
   * Kills the process with the copies that it took over from, and gives the ids of its other processes. Under a
   * supervisor, which goes with it, a server can clean up only if it is ended first.
   */
  private async killSelf(endsOthersFirst = false): Promise<number[]> {
    const { processes } = this.machine;
    const { owner } = this.launched;
    const all = await processes.list(owner);
    const own = withAncestors(all, this.pid ?? owner.leader);
    const pids = all.map(({ pid }) => pid);
    const others = pids.filter((pid) => !own.has(pid));
    if (endsOthersFirst && this.pid && pids.includes(this.pid) && others.length > 0) {
      // Stopped, it starts nothing new.
      await processes.signal([this.pid], "STOP");
      await terminate(processes, owner, (left) => left.filter(({ pid }) => !own.has(pid)));
    }
    await processes.signal(
      pids.filter((pid) => own.has(pid)),
      "KILL",
    );
    return others;
  }

  private async kill(endStarted: () => Promise<void>): Promise<Reply> {
    this.ending ??= { status: 137, signal: "SIGKILL" };
    await this.killSelf();
    await endStarted();
    return { status: 137, fields: {}, ending: this.ending };
  }

  private nextGreeting(): Promise<void> {
    return new Promise((resolve) => {
      this.greet = () => {
        this.greeting = undefined;
        resolve();
      };
    });
  }

  private receive(text: string): void {
    const at = text.indexOf(this.token);
    if (at < 0) return;
    const [, kind, value, ...pairs] = text.slice(at).split(" ");
    if (kind === "note") this.onNote?.([value, ...pairs].join(" "));
    else if (kind === "pid") {
      this.pid = Number(value);
      this.knownVersion = pairs[0];
      this.greet?.();
    } else {
      const fields = fieldsOf(pairs);
      if (fields.ending === "fatal") this.greeting = this.nextGreeting();
      this.onReply?.({ status: Number(value), fields });
    }
  }
}

function fieldsOf(pairs: string[]): Reply["fields"] {
  const fields: Reply["fields"] = {};
  for (const pair of pairs) {
    const at = pair.indexOf("=");
    if (at > 0) fields[pair.slice(0, at)] = pair.slice(at + 1);
  }
  return fields;
}
