// Points the descriptors 0 to 2 where a block wants them, and writes the marks that divide its output.

import { syncBuiltinESMExports } from "node:module";
import type { Channel, RunOrder } from "../../../../model/kernel/messages.js";
import { current } from "./block.js";
import { closeSync, openSync, writeSync } from "./start.js";

const NAMES = ["stdin", "stdout", "stderr"] as const;
/** Past this many, only results get marks. */
const MOST_MARKED_WRITES = 10_000;

interface Pipe {
  path: string;
  /** It stays open while the descriptor is elsewhere, and whatever a block does to that. */
  fd: number;
}

export class Streams {
  private readonly pipes: [stdout: Pipe, stderr: Pipe];
  private isMerged = false;
  private marks = 0;
  /** On a terminal, whose screen would show the marks, the output between them is collected here. */
  private pieces?: string[];
  private leaveTerminal?: () => void;

  constructor(private readonly channel: Channel) {
    const open = (path: string) => ({ path, fd: openSync(path, "w") });
    this.pipes = [open(channel.stdout), open(channel.stderr)];
    for (const stream of [process.stdout, process.stderr]) {
      (stream as { _handle?: { setBlocking?(blocks: boolean): void } })._handle?.setBlocking?.(true);
      this.watch(stream);
    }
  }

  enter({ mergesStreams, terminal }: RunOrder): void {
    this.marks = 0;
    if (mergesStreams !== this.isMerged) reopenPipe(2, this.pipes[mergesStreams ? 0 : 1]);
    this.isMerged = mergesStreams;
    if (!terminal) return;
    this.pieces = [""];
    this.leaveTerminal = this.useTerminal(terminal);
  }

  leave(): string[] | undefined {
    const { pieces } = this;
    this.leaveTerminal?.();
    this.pieces = this.leaveTerminal = undefined;
    return pieces;
  }

  /** Gives how many marks the block has written. */
  mark(): number {
    if (this.pieces) this.pieces.push("");
    else for (const { fd } of this.pipes) writeSync(fd, this.channel.mark);
    return ++this.marks;
  }

  /** A mark after each write keeps the order across the two streams, and tells one callback's output from the next. */
  private watch(stream: NodeJS.WriteStream): void {
    const write = stream.write;
    stream.write = (...args: unknown[]) => {
      if (current?.isExiting) return true;
      const result = Reflect.apply(write, stream, args) as boolean;
      if (!current?.observer) return result;
      this.pieces?.push(`${this.pieces.pop()}${Buffer.from(args[0] as string).toString()}`);
      if (this.marks < MOST_MARKED_WRITES) this.mark();
      return result;
    };
  }

  /** Gives the function that puts everything back. */
  private useTerminal({ path, environment }: NonNullable<RunOrder["terminal"]>): () => void {
    const tty = require("node:tty") as typeof import("node:tty");
    const before = NAMES.map((name) => process[name]);
    const variables = Object.keys(environment).map((name) => [name, process.env[name]] as const);
    Object.assign(process.env, environment);
    for (const fd of NAMES.keys()) reopen(fd, path, "r+");
    const [input, ...outputs] = [new tty.ReadStream(0), new tty.WriteStream(1), new tty.WriteStream(2)] as const;
    // As with Node's own stdin, a paused one lets the program end.
    input.on("pause", () => input.unref()).on("resume", () => input.ref());
    for (const stream of outputs) this.watch(stream);
    install([input, ...outputs].map((stream, fd) => Object.assign(stream, { fd })));
    return () => {
      if (input.isRaw) input.setRawMode(false);
      for (const stream of [input, ...outputs]) stream.destroy();
      reopen(0, "/dev/null", "r");
      reopenPipe(1, this.pipes[0]);
      reopenPipe(2, this.pipes[this.isMerged ? 0 : 1]);
      install(before);
      for (const [name, value] of variables) {
        if (value === undefined) delete process.env[name];
        else process.env[name] = value;
      }
    };
  }
}

/** Node has no dup2, but a file that is opened gets the lowest free descriptor. */
function reopen(fd: number, path: string, flags: string): void {
  closeSync(fd);
  openSync(path, flags);
}

/** A step may have emptied the temporary folder, and with it removed the pipe's path. */
function reopenPipe(fd: number, pipe: Pipe): void {
  closeSync(fd);
  try {
    openSync(`/dev/fd/${pipe.fd}`, "w");
  } catch {
    openSync(pipe.path, "w");
  }
}

function install(streams: unknown[]): void {
  NAMES.forEach((name, fd) =>
    Object.defineProperty(process, name, { configurable: true, enumerable: true, get: () => streams[fd] }),
  );
  Object.assign(console, { _stdout: streams[1], _stderr: streams[2] });
  syncBuiltinESMExports();
}
