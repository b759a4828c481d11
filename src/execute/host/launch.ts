import { spawn, type StdioOptions } from "node:child_process";
import { constants } from "node:os";
import { basename } from "node:path";
import type { Duplex } from "node:stream";
import { reasonOf } from "../../model/errors.js";
import type { Inherited, ProcessExit } from "../machine.js";

export interface Launch {
  program: string;
  args: string[];
  cwd: string;
  env: Record<string, string>;
  onExit(ending: ProcessExit): void;
}

/** Starts a process as the leader of a session without a terminal. */
export function launchDetached({ program, args, cwd, env, onExit }: Launch, inherited?: Inherited): { pid?: number } {
  const stdio: StdioOptions = inherited ? [...inherited.descriptors, "pipe"] : "ignore";
  const child = spawn(program, args, { cwd, env, stdio, detached: true });
  if (child.pid) inherited?.onSocket(child.stdio.at(-1) as Duplex);
  child.on("error", (error) =>
    onExit({ status: 127, lost: `cannot start ${basename(program)} (${reasonOf(error)}); install it` }),
  );
  child.on("exit", (code, signal) =>
    onExit(signal ? { status: 128 + constants.signals[signal], signal } : { status: code ?? 1 }),
  );
  return child;
}
