// A system call that waits for an answer, as Linux's /proc shows it.

import fs from "node:fs";
import { constants } from "node:os";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { realPath } from "../../files/project-root.js";
import { clock } from "../../model/units.js";
import type { Question } from "./landstrip.js";

/** How long a process gets to come to its call again. It may have been killed. */
export const PATIENCE = 2000;
const [AT_FDCWD, PATH_MAX] = [-100, 4096];

export interface Operand {
  /** As the program gave it, made absolute. */
  written: string;
  /** With every link followed but one at its end. */
  path: string;
}

/** Both paths of a `rename` or `link`. A question names only one. */
export async function operandsOf({ pid, call, asked }: Question): Promise<Operand[]> {
  let shown = "";
  await until(() => !(shown = fs.readFileSync(`/proc/${pid}/syscall`, "latin1")).startsWith("running"));
  const [, first = 0n, second = 0n, third = 0n, fourth = 0n] = shown.trim().split(" ").map(BigInt);
  const given = /at2?$/.test(call)
    ? [pathArgument(pid, second, first), pathArgument(pid, fourth, third)]
    : [pathArgument(pid, first), pathArgument(pid, second)];
  if (!given.some(({ text }) => text === asked)) throw new Error("it has gone on to another call");
  return given.map(({ text, folder }) => {
    const whole = isAbsolute(text) ? text : `${fs.readlinkSync(folder)}/${text}`;
    return { written: resolve(whole), path: join(realFolder(dirname(whole)), basename(whole)) };
  });
}

function pathArgument(pid: number, address: bigint, descriptor = BigInt(AT_FDCWD)): { text: string; folder: string } {
  const number = Number(BigInt.asIntN(32, descriptor));
  return { text: textAt(pid, address), folder: `/proc/${pid}/${number === AT_FDCWD ? "cwd" : `fd/${number}`}` };
}

/** After a link, `..` leads elsewhere than it reads. A folder that is missing makes the call fail anyway. */
function realFolder(path: string): string {
  return fs.existsSync(path) ? fs.realpathSync.native(path) : realPath(path);
}

function textAt(pid: number, address: bigint): string {
  const [memory, bytes] = [fs.openSync(`/proc/${pid}/mem`, "r"), Buffer.alloc(PATH_MAX)];
  try {
    fs.readSync(memory, bytes, 0, PATH_MAX, address);
    return bytes.toString("utf8", 0, bytes.indexOf(0));
  } finally {
    fs.closeSync(memory);
  }
}

/** A signal ends the wait, and the kernel repeats the call. Once this resolves, an answer to the first one is ignored. */
export async function repeatCall(pid: number): Promise<void> {
  const status = () => fs.readFileSync(`/proc/${pid}/status`, "latin1");
  await until(() => field(status(), "State").startsWith("S"));
  const before = status();
  // SIGSTOP would repeat the other threads' calls too, of which the supervisor may have just done one.
  process.kill(pid, isDefault("SIGTTIN", before) ? "SIGTTIN" : "SIGSTOP");
  process.kill(pid, "SIGCONT");
  await until(() => field(status(), "voluntary_ctxt_switches") !== field(before, "voluntary_ctxt_switches"));
}

/** The kernel drops such a SIGTTIN, where no shell does job control, once it has woken the one thread. */
function isDefault(signal: NodeJS.Signals, status: string): boolean {
  const bit = 1n << BigInt(constants.signals[signal] - 1);
  return ["SigBlk", "SigIgn", "SigCgt"].every((name) => !(BigInt(`0x${field(status, name)}`) & bit));
}

function field(status: string, name: string): string {
  return new RegExp(`^${name}:\\s*(.*)`, "m").exec(status)?.[1] ?? "";
}

async function until(isDone: () => boolean): Promise<void> {
  for (const start = clock(); !isDone(); await nextTurn())
    if (clock() - start > PATIENCE) throw new Error("it does not come to its call");
}
