// Makes /dev/stdin, /dev/stderr and `<( )` work. The supervisor opens every file in a step's place, so those paths
// would lead to its own descriptors. All of these are given one deleted file, whose former name is a link into a folder
// that the policy closes. So each such open becomes a question. The link is then pointed at what the asking process
// has, and its call is made to start again.

import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { isAbsolute, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { PATIENCE, repeatCall } from "./calls.js";
import type { Question } from "./landstrip.js";
import { linkOf } from "./listeners.js";

const STANDARD = ["/dev/stdin", "/dev/stdout", "/dev/stderr"];
/** A terminal is opened without a question, so only time tells that it has been. */
const TERMINAL_PATIENCE = 100;
/** A pipe without a name cannot be opened through a link, so `cat` joins it to one that has. */
const RELAYS = {
  read: 'mkfifo "$1" && echo && exec cat >"$1" <"$2"',
  write: 'mkfifo "$1" && exec 3>>"$2" && echo && exec cat <"$1" >&3',
};

export class Descriptors {
  /** What the supervisor is to have as each of its descriptors. Read where it was last written, it is always empty. */
  readonly fd: number;
  private readonly link: string;
  private queue: Promise<unknown> = Promise.resolve();
  private awaited?: { pid: number; path: string; arrive(): void };
  private names = 0;

  constructor(readonly folder: string) {
    const deleted = join(folder, "descriptor");
    fs.mkdirSync(folder);
    fs.writeFileSync(join(folder, "none"), "");
    this.fd = fs.openSync(deleted, "w+");
    fs.unlinkSync(deleted);
    this.link = `${deleted} (deleted)`;
    fs.symlinkSync("none", this.link);
  }

  /** `env` marks a relay as one of the asking process's kind, so that it ends with them. */
  async answer(question: Question, env: Record<string, string>): Promise<boolean> {
    const { awaited } = this;
    if (awaited?.pid === question.pid && awaited.path === question.target) {
      awaited.arrive();
      return true;
    }
    // The answer to a call that was started again is ignored. Any other has nothing to open.
    await (this.queue = this.queue.then(() => this.redirect(question, env)).catch(() => undefined));
    return false;
  }

  close(): void {
    fs.closeSync(this.fd);
  }

  private async redirect(question: Question, env: Record<string, string>): Promise<void> {
    const { pid } = question;
    const path = await this.standIn(question, env);
    if (!path) return;
    try {
      const arrived = new Promise<void>((arrive) => (this.awaited = { pid, path, arrive }));
      this.point(path);
      await repeatCall(pid);
      const patience = path.startsWith(this.folder) ? PATIENCE : TERMINAL_PATIENCE;
      await Promise.race([arrived, sleep(patience, undefined, { ref: false })]);
    } finally {
      this.awaited = undefined;
      this.point("none");
      // A relay may not have opened its pipe yet.
      if (path.startsWith(this.folder) && !fs.lstatSync(path).isFIFO()) fs.unlinkSync(path);
    }
  }

  /** A path that opens as the process's own descriptor would. */
  private async standIn({ pid, asked, operation }: Question, env: Record<string, string>): Promise<string | undefined> {
    const number = descriptorIn(resolve(linkOf(`/proc/${pid}/cwd`), asked));
    if (number === undefined) return undefined;
    const descriptor = `/proc/${pid}/fd/${number}`;
    const [target, path] = [linkOf(descriptor), join(this.folder, String(++this.names))];
    if (/^\/dev\/(?:pts\/|tty)/.test(target)) return target;
    if (target === "/dev/null") {
      fs.writeFileSync(path, "");
      return path;
    }
    // The link's mode tells what the descriptor was opened for. It must not give more.
    const isWrite = operation === "write";
    if (!(fs.lstatSync(descriptor).mode & (isWrite ? 0o200 : 0o400)) || target.startsWith("socket:")) return undefined;
    // A file that is only read may be the user's, and a hard link would change its times.
    if (!isWrite || !tryToLink(target, path)) {
      const args = ["-c", RELAYS[isWrite ? "write" : "read"], "sh", path, descriptor];
      const relay = spawn("/bin/sh", args, { cwd: "/", env, stdio: ["ignore", "pipe", "ignore"], detached: true });
      await Promise.race([once(relay.stdout, "data"), once(relay, "close")]);
    }
    return fs.existsSync(path) ? path : undefined;
  }

  private point(target: string): void {
    fs.symlinkSync(target, `${this.link}.new`);
    fs.renameSync(`${this.link}.new`, this.link);
  }
}

function tryToLink(target: string, path: string): boolean {
  try {
    if (isAbsolute(target)) fs.linkSync(target, path);
    return isAbsolute(target);
  } catch {
    return false;
  }
}

/** Also through a link, as from a log file to /dev/stderr. */
function descriptorIn(path: string, depth = 0): number | undefined {
  if (STANDARD.includes(path)) return STANDARD.indexOf(path);
  const number = /^\/dev\/fd\/(\d+)$/.exec(path)?.[1];
  if (number) return Number(number);
  const link = depth < 8 && linkOf(path);
  return link ? descriptorIn(resolve(path, "..", link), depth + 1) : undefined;
}
