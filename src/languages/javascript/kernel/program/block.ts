// The block that runs, and the ways in which it ends: as a script would, but leaving the process to the next.

import { Server, type Socket } from "node:net";
import type { Obstacle, Report } from "../../../../model/kernel/messages.js";
import type { ScriptOrder } from "../code.js";
import { describe, placesOf, printable } from "./errors.js";
import type { Observer } from "./results/observer.js";
import { clearTimeout, placesIn, setImmediate } from "./start.js";

export interface Block {
  order: ScriptOrder;
  observer?: Observer;
  report: Report;
  /** Its top-level code has run to the end. */
  isSettled?: boolean;
  isExiting?: boolean;
  wasIdle?: boolean;
  /** Those that keep it from ending. */
  timers: Set<NodeJS.Timeout>;
  /** Those that end with it. */
  intervals: NodeJS.Timeout[];
  onEnd(status: number, report: Report): void;
}

const EXIT = Symbol("exit");
/** Node's status for a top-level await that never settles. */
const UNSETTLED = 13;

export const late: string[] = [];
export let current: Block | undefined;

export function begin(order: ScriptOrder, observer: Observer | undefined, onEnd: Block["onEnd"]): Block {
  return (current = { order, observer, onEnd, report: {}, timers: new Set(), intervals: [] });
}

export function watchEndings(): void {
  process.on("uncaughtException", (error) => process.listenerCount("uncaughtException") > 1 || fail(error));
  process.on("beforeExit", endWhenIdle);
  process.exit = (code) => {
    const status = Number(code ?? process.exitCode ?? 0);
    if (!current && status !== 0) fail(new Error(`process.exit(${status})`));
    return exit(status, status === 0 ? {} : { error: { names: ["SystemExit"], message: "" } });
  };
  watchServers();
  watchTimers();
}

export function fail(error: unknown, status = 1): void {
  if (error === EXIT || current?.isExiting) return;
  const trace = printable(error);
  if (!current) return void late.push(trace);
  process.stderr.write(trace);
  endEarly(current, status, { error: describe(error), places: placesOf(error), trace });
}

export function hold(obstacle: Obstacle): never {
  return exit(0, { obstacle });
}

/** For code that has caught the exception of `exit`. */
export function stayExited(): void {
  if (current?.isExiting) exit(0, {});
}

/** Unwinds the block with an exception. */
function exit(status: number, report: Report): never {
  if (current && !current.isExiting) endEarly(current, status, { ...report, places: placesIn(new Error().stack) });
  // eslint-disable-next-line @typescript-eslint/only-throw-error -- no handler may take it for an error
  throw EXIT;
}

/**
 * A script's timers and callbacks would die with it. Those that are already queued cannot be stopped, so until they
 * have run, the block's handlers are passed over and nothing that it prints is shown.
 */
function endEarly(block: Block, status: number, report: Report): void {
  Object.assign(block.report, report);
  block.isExiting = true;
  block.timers.forEach(clearTimeout);
  const mayCapture = !process.hasUncaughtExceptionCaptureCallback();
  if (mayCapture) process.setUncaughtExceptionCaptureCallback((error) => fail(error));
  setImmediate(() => {
    if (mayCapture) process.setUncaughtExceptionCaptureCallback(null);
    block.timers.forEach(clearTimeout);
    finish(status);
  });
}

function finish(status: number): void {
  const block = current;
  current = process.exitCode = undefined;
  block?.intervals.forEach(clearTimeout);
  block?.onEnd(status, block.report);
}

function endWhenIdle(): void {
  if (!current) return;
  if (!current.isSettled) return fail(new Error("a top-level await never settled"), UNSETTLED);
  if (!current.wasIdle) {
    // Other listeners, such as node:test's, get their turn and may set the status.
    current.wasIdle = true;
    return void setImmediate(() => undefined);
  }
  try {
    if (current.order.isLast) process.emit("exit", Number(process.exitCode ?? 0));
  } catch (error) {
    return fail(error);
  }
  if (!current.isExiting) finish(Number(process.exitCode ?? 0));
}

/** A server stays up for later blocks, so it must not keep this one from ending. */
function watchServers(): void {
  Server.prototype.listen = new Proxy(Server.prototype.listen, {
    apply(listen, server: Server, args) {
      server.on("connection", (socket: Socket) => socket.unref());
      return (Reflect.apply(listen, server, args) as Server).unref();
    },
  });
}

function watchTimers(): void {
  for (const name of ["setTimeout", "setInterval"] as const) {
    const apply = (original: typeof setTimeout, self: unknown, args: unknown[]) => {
      const timer = Reflect.apply(original, self, args) as NodeJS.Timeout;
      if (!current) return timer;
      const { code, guards } = current.order;
      if (name === "setInterval" && code.intervalsOutlast) return timer.unref();
      // An example that never clears its interval is meant to be stopped by its reader.
      if (name === "setInterval" && guards && !code.clearsIntervals && isCalledByBlock(apply)) {
        current.intervals.push(timer);
        return timer.unref();
      }
      if (timer.hasRef()) current.timers.add(timer);
      return timer;
    };
    Object.assign(globalThis, { [name]: new Proxy(globalThis[name], { apply }) });
  }
}

function isCalledByBlock(callee: (...args: never[]) => unknown): boolean {
  const trace = { stack: "" };
  Error.captureStackTrace(trace, callee);
  return placesIn(trace.stack.split("\n")[1]).length > 0;
}
