import fs from "node:fs";
import { Socket, type SocketConstructorOpts } from "node:net";
import { errorCode } from "../../model/errors.js";

const { O_NONBLOCK, O_RDONLY, O_WRONLY } = fs.constants;
const buffer = Buffer.allocUnsafe(64 * 1024);
/** More than any pipe holds, so that a background job which never stops printing cannot hold up a flush. */
const MOST_READS = 32;

/** Reads a named pipe for as long as it is open, across any number of writers. */
export class FifoReader {
  private readonly fd: number;
  private readonly socket: Socket;
  /** A writer of our own, without which the stream would end with the first step. */
  private keeper?: number;

  constructor(
    readonly path: string,
    public onData: (bytes: Buffer) => void,
  ) {
    this.fd = fs.openSync(path, O_RDONLY | O_NONBLOCK);
    this.keeper = fs.openSync(path, O_WRONLY | O_NONBLOCK);
    const onread = { buffer, callback: (size: number) => (this.deliver(size), true) };
    this.socket = new Socket({ fd: this.fd, readable: true, writable: false, onread } as SocketConstructorOpts);
    this.socket.on("error", () => undefined).resume();
  }

  /** False once a step has removed the pipe. */
  get isUsable(): boolean {
    return this.keeper !== undefined;
  }

  /** Delivers what the pipe holds. Returns whether another process has it open for writing. */
  flush(): boolean {
    if (this.keeper === undefined) return false;
    // All in one tick, so that the event loop never sees the pipe without a writer.
    fs.closeSync(this.keeper);
    this.keeper = undefined;
    const held = this.readToEnd();
    try {
      this.keeper = fs.openSync(this.path, O_WRONLY | O_NONBLOCK);
    } catch {
      // Without its path it serves no further step.
    }
    return held;
  }

  close(): void {
    if (this.keeper !== undefined) fs.closeSync(this.keeper);
    this.keeper = undefined;
    this.socket.destroy();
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
    this.onData(Buffer.from(buffer.subarray(0, size)));
  }
}
