// Makes a document's named pipes work. Opening one waits for its other end, and the supervisor opens one file at a
// time, so that end could never come. mdrun stands in for it until it does.

import fs from "node:fs";
import { LAST_DESCRIPTOR } from "./landstrip.js";

const { O_NONBLOCK, O_RDONLY, O_WRONLY } = fs.constants;
const INTERVAL = 50;
const PIPE_SIZE = 64 * 1024;

export class NamedPipes {
  private readonly timer = setInterval(() => this.look(), INTERVAL).unref();
  /** The ends that are held, by inode. A reading one keeps what a writer has left before any reader came. */
  private readonly readers = new Map<number, number>();
  private readonly writers = new Map<number, () => void>();
  private seen: number[] = [];

  /** `own` is the folder of mdrun's pipes, which have their other ends. */
  constructor(
    private readonly supervisor: number,
    private readonly own: string,
  ) {}

  close(): void {
    clearInterval(this.timer);
    for (const fd of this.readers.values()) fs.closeSync(fd);
    for (const release of this.writers.values()) release();
  }

  /** The supervisor holds a file only while it opens it. If it does so twice in a row, it waits. */
  private look(): void {
    const before = this.seen;
    this.seen = [];
    if (this.isIdle) return;
    try {
      const folder = `/proc/${this.supervisor}/fd`;
      for (const fd of fs.readdirSync(folder).filter((name) => Number(name) > LAST_DESCRIPTOR)) {
        const path = `${folder}/${fd}`;
        const stats = fs.statSync(path);
        if (!stats.isFIFO() || fs.readlinkSync(path).startsWith(this.own)) continue;
        if (before.includes(stats.ino)) this.standIn(path, stats.ino);
        else this.seen.push(stats.ino);
      }
    } catch {
      // It has gone on meanwhile.
    }
  }

  /** Much quicker than listing its descriptors. Not every system tells. */
  private get isIdle(): boolean {
    try {
      return fs.readFileSync(`/proc/${this.supervisor}/wchan`, "latin1").includes("poll");
    } catch {
      return false;
    }
  }

  private standIn(path: string, inode: number): void {
    const reader = this.readers.get(inode);
    if (reader !== undefined) return this.handOver(path, inode, reader);
    try {
      this.holdUntilWritten(inode, fs.openSync(path, O_WRONLY | O_NONBLOCK));
    } catch {
      // That fails where no reader waits, so it is a writer that does.
      this.readers.set(inode, fs.openSync(path, O_RDONLY | O_NONBLOCK));
    }
  }

  /** A reader has come after the writers have gone. Only reading tells whether they have left it something. */
  private handOver(path: string, inode: number, reader: number): void {
    const left = Buffer.allocUnsafe(PIPE_SIZE);
    const size = fs.readSync(reader, left);
    const writer = fs.openSync(path, O_WRONLY | O_NONBLOCK);
    fs.writeSync(writer, left, 0, size);
    this.readers.delete(inode);
    fs.closeSync(reader);
    if (size > 0) fs.closeSync(writer);
    else this.holdUntilWritten(inode, writer);
  }

  /** Without a writer, the reader would find the pipe's end at once. */
  private holdUntilWritten(inode: number, writer: number): void {
    this.writers.get(inode)?.();
    const release = () => {
      watcher.close();
      if (this.writers.delete(inode)) fs.closeSync(writer);
    };
    const watcher = fs.watch(`/proc/self/fd/${writer}`, { persistent: false }, release).on("error", release);
    this.writers.set(inode, release);
  }
}
