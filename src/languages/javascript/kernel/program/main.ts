// Runs a document's JavaScript blocks one after another. model/kernel/messages.ts has the protocol.

import { Socket } from "node:net";
import type { Channel, Order, Report } from "../../../../model/kernel/messages.js";
import type { ScriptCode, ScriptOrder } from "../code.js";
import { begin, fail, late, watchEndings } from "./block.js";
import { printable } from "./errors.js";
import { evaluate } from "./evaluate.js";
import { findLack, forgetUnset } from "./examples.js";
import { installGuards } from "./guards.js";
import { shareUnusedImports } from "./modules/link.js";
import { useOwnPackage } from "./modules/own-package.js";
import { Observer } from "./results/observer.js";
import { noteSecretVariables, watchSecrets } from "./secrets.js";
import { openSync, parse, readFileSync, start, stringify, writeSync } from "./start.js";
import { Streams } from "./streams.js";

// child_process.fork would pass the kernel's flag on.
process.execArgv = [];
// Node's own frames can fill the usual ten, and leave none that names the block.
Error.stackTraceLimit = 30;

if (typeof start.channel === "string") runAsProgram(parse(readFileSync(start.channel, "utf8")) as ScriptOrder);
else serve(start.channel);

function runAsProgram(order: ScriptOrder): void {
  const crash = (error: unknown) => {
    process.stderr.write(printable(error));
    process.exit(1);
  };
  evaluate(order, crash).catch(crash);
}

function serve(channel: Channel): void {
  const statusPipe = openSync(channel.status, "a");
  const control = new Socket({ fd: openSync(channel.control, "r"), writable: false });
  const streams = new Streams(channel);
  if (channel.secrets) watchSecrets(channel.secrets);
  watchEndings();

  /** In small writes, since on macOS a large one to a named pipe may never wake its reader. */
  function say(message: string): void {
    const line = `${channel.token} ${message}\n`;
    for (let at = 0; at < line.length; at += 4096) writeSync(statusPipe, line.slice(at, at + 4096));
  }

  function answer(status: number, report: Report): void {
    control.ref();
    say(`done ${status & 255} report=${Buffer.from(stringify(report)).toString("base64url")}`);
  }

  function take(order: Order<ScriptCode>): void {
    if (order.kind === "stored") return take(parse(readFileSync(order.file, "utf8")) as Order<ScriptCode>);
    if (order.kind !== "run") return answer(0, order.kind === "end" ? { late } : {});
    // A block has ended when Node would: with nothing left to wait for.
    control.unref();
    run(order, streams, answer).catch(fail);
  }

  let unread = "";
  control.setEncoding("utf8").on("data", (text: string) => {
    const lines = (unread + text).split("\n");
    unread = lines.pop() ?? "";
    for (const line of lines) take(parse(line) as Order<ScriptCode>);
  });
  say(`pid ${process.pid}`);
}

async function run(order: ScriptOrder, streams: Streams, answer: (status: number, report: Report) => void) {
  const { code, examples, guards } = order;
  const observer = code.results.length > 0 ? new Observer(code.results, () => streams.mark()) : undefined;
  const block = begin(order, observer, (status, report) => {
    if (examples && (status !== 0 || report.obstacle)) forgetUnset(code.needs?.defines ?? []);
    noteSecretVariables();
    answer(status, { ...report, visits: observer?.visits, pieces: streams.leave() });
  });
  streams.enter(order);
  if (examples) useOwnPackage();
  if (guards) installGuards();
  await shareUnusedImports(code);
  block.report.obstacle = await findLack(order);
  if (!block.report.obstacle) await evaluate(order, fail);
  block.isSettled = true;
}
