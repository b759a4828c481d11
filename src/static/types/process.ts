// Starts the compiler's process, and hands out its answers.

import { spawn } from "node:child_process";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { reasonOf } from "../../model/errors.js";
import type { Answer, Request } from "./messages.js";

export class CompilerProcess {
  private readonly child;
  private readonly requests: Request[] = [];
  private readonly waiting: ((answer: Answer) => void)[] = [];
  private readonly closed: Promise<void>;
  private reason?: string;

  /** The compiler loads while the documents are still being collected. */
  constructor(compiler: string) {
    // In a group of its own, which ends with the server that TypeScript 7 starts.
    this.child = spawn(process.execPath, [join(dirname(__filename), "types-child.cjs"), compiler], { detached: true });
    const { stdin, stdout, stderr } = this.child;
    let complaints = "";
    stdin.on("error", () => {});
    stderr.on("data", (chunk) => (complaints = (complaints + String(chunk)).slice(-10_000)));
    createInterface(stdout).on("line", (line) => {
      // A compiler may print things of its own.
      const answer = line.startsWith('{"index":') && line.endsWith("}") ? parseAnswer(line) : undefined;
      if (answer) this.waiting[answer.index]?.(answer);
    });
    this.closed = new Promise((resolve) => {
      this.child.on("error", (error) => (this.reason ??= reasonOf(error)));
      this.child.on("close", (status, signal) => {
        const error = /^(?:\w*Error\b|FATAL ERROR|panic:).*/m.exec(complaints)?.[0];
        this.reason ??= error ?? `it ended with ${signal ?? `status ${status}`}`;
        this.waiting.forEach((answer, index) => answer({ index, error: this.reason ?? "" }));
        resolve();
      });
    });
  }

  /** The answer comes once `begin` is called. */
  ask(request: Request): Promise<Answer> {
    const index = this.requests.push(request) - 1;
    if (this.reason !== undefined) return Promise.resolve({ index, error: this.reason });
    return new Promise((resolve) => (this.waiting[index] = resolve));
  }

  begin(): void {
    this.child.stdin.end(JSON.stringify(this.requests));
  }

  /** What is not yet answered gets this reason. */
  end(reason: string): Promise<void> {
    this.reason ??= reason;
    const { pid, exitCode, signalCode } = this.child;
    try {
      if (pid !== undefined && exitCode === null && signalCode === null) process.kill(-pid, "SIGKILL");
    } catch {
      // It has just ended by itself.
    }
    return this.closed;
  }
}

/** The last line of a process that was ended may be cut short. */
function parseAnswer(line: string): Answer | undefined {
  try {
    return JSON.parse(line) as Answer;
  } catch {
    return undefined;
  }
}
