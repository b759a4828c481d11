import fs from "node:fs";
import { Socket, type SocketConstructorOpts } from "node:net";
import { errorCode } from "../../model/errors.js";

const { O_NONBLOCK, O_RDONLY, O_WRONLY } = fs.constants;
const buffer = Buffer.allocUnsafe(64 * 1024);
/** More than any pipe holds, so that a background job which never stops printing cannot hold up a flush. */
const MOST_READS = 32;

/** The longest pause between two looks at the pipes, in milliseconds. */
const LONGEST_PAUSE = 32;
/** A read of this size shows a writer that may soon fill the pipe. */
const MUCH = 4096;
const readers = new Set<FifoReader>();
let poller: NodeJS.Timeout | undefined;

/**
 * Looks at the pipes by the clock, and at once again while that finds much. This serves those that nothing listens to,
 * and all on macOS: there a write of more than 8 KiB to a named pipe does not wake its reader until it returns, and it
 * does not return until it is read.
 */
function poll(pause = LONGEST_PAUSE): void {
  const look = () => {
    const found = [...readers].map((reader) => reader.look()).includes(true);
    pause = found ? 0.5 : Math.min(pause * 2, LONGEST_PAUSE);
    if (readers.size === 0) poller = undefined;
    else if (found) setImmediate(look);
    else poll(pause);
  };
  poller = setTimeout(look, pause).unref();
}

/**
 * Reads a named pipe for as long as it is open, across any number of writers. Most steps print little and end soon, and
 * being woken for that costs more than all else in reading it. So until `listen` is called, what is written waits for
 * the next flush or look.
 */
export class FifoReader {
  private readonly fd: number;
  private socket?: Socket;
  /** A writer of our own, without which the socket would end with the first step. */
  private keeper?: number;
  /** False once a step has removed the pipe. */
  isUsable = true;
  private wasRead = false;

  constructor(
    readonly path: string,
    public onData: (bytes: Buffer) => void,
  ) {
    this.fd = fs.openSync(path, O_RDONLY | O_NONBLOCK);
    readers.add(this);
    if (!poller) poll();
  }

  /** Delivers all further bytes as they are written. */
  listen(): this {
    if (this.socket || !this.isUsable || !this.keepOpen()) return this;
    const onread = { buffer, callback: (size: number) => (this.deliver(size), true) };
    this.socket = new Socket({ fd: this.fd, readable: true, writable: false, onread } as SocketConstructorOpts);
    this.socket.on("error", () => undefined).resume();
    return this;
  }

  /** Delivers one read's worth, unless the pipe was read since the last look. Returns whether there was much. */
  look(): boolean {
    const { wasRead } = this;
    this.wasRead = false;
    if (wasRead || this.socket?.destroyed || !readers.has(this)) return false;
    try {
      const size = fs.readSync(this.fd, buffer);
      if (size > 0) this.deliver(size);
      this.wasRead = false;
      if (size >= MUCH) this.listen();
      return size >= MUCH;
    } catch {
      return false;
    }
  }

  /** Delivers what the pipe holds. Returns whether another process has it open for writing. */
  flush(): boolean {
    if (!readers.has(this) || (this.socket && (this.socket.destroyed || !this.isUsable))) return false;
    // All in one tick, so that the socket never sees the pipe without a writer.
    this.closeKeeper();
    const held = this.readToEnd();
    this.wasRead = true;
    this.isUsable &&= this.socket ? this.keepOpen() : fs.existsSync(this.path);
    return held;
  }

  close(): void {
    this.closeKeeper();
    this.isUsable = false;
    if (readers.delete(this) && !this.socket) fs.closeSync(this.fd);
    this.socket?.destroy();
  }

  /** Fails if the path is gone. */
  private keepOpen(): boolean {
    try {
      this.keeper = fs.openSync(this.path, O_WRONLY | O_NONBLOCK);
      return true;
    } catch {
      return false;
    }
  }

  private closeKeeper(): void {
    if (this.keeper !== undefined) fs.closeSync(this.keeper);
    this.keeper = undefined;
  }

  private readToEnd(): boolean {
    try {
      for (let reads = 0; reads < MOST_READS; reads++) {
        const size = fs.readSync(this.fd, buffer);
        if (size === 0) return false;
        this.deliver(size);
      }
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") throw error;
    }
    return true;
  }

  private deliver(size: number): void {
    this.wasRead = true;
    this.onData(Buffer.from(buffer.subarray(0, size)));
  }
}
