// One interpreter's process: how it starts, takes an order, and ends.

import type { Line } from "../../model/document.js";
import type { Kernel } from "../../model/kernel/kernel.js";
import type { Channel, Order, Report, RunOrder, Start, Visit } from "../../model/kernel/messages.js";
import type { ObservedResult } from "../../model/results.js";
import { shellQuote } from "../../model/text.js";
import { withBudget, type Budget } from "../budget.js";
import type { LateRemark } from "../execution.js";
import { newToken, type OutputPipes } from "../machine.js";
import { Ahead, type Sent } from "../process/ahead.js";
import { attend } from "../process/attend.js";
import { Capture } from "../process/capture.js";
import { LiveProcess, type Reply } from "../process/live-process.js";
import type { Adopted } from "../session.js";
import type { Shell } from "../shell/shell.js";
import { Pieces, printedBy, withOutput } from "./output.js";

/** On macOS a longer write to a named pipe may never wake its reader, so a longer order goes in a file. */
const LONGEST_ORDER = 4096;

export interface KernelReply extends Reply {
  stdout: string;
  stderr: string;
  report: Report;
  results?: ObservedResult[];
}

/** Shell code that replaces its shell with a kernel. */
export function kernelCommand(kernel: Kernel, shell: Shell, documentFolder: string, channel: Start["channel"]): string {
  const { scratch, folder: startFolder } = shell.machine;
  const { args, files } = kernel.install(shell);
  const start: Start = { scratch, startFolder, documentFolder, files, channel };
  const command = [kernel.program, ...args].map(shellQuote).join(" ");
  return `export MDRUN_KERNEL=${shellQuote(JSON.stringify(start))}; exec ${command}`;
}

export class RunningKernel implements Adopted {
  readonly ahead = new Ahead<Sent<KernelReply>>();

  private constructor(
    readonly kernel: Kernel,
    private readonly shell: Shell,
    private readonly live: LiveProcess,
    private readonly outputPipes: OutputPipes,
    private readonly channel: Pick<Channel, "mark" | "secrets">,
  ) {}

  static async start(kernel: Kernel, shell: Shell, documentFolder: string, budget: Budget): Promise<RunningKernel> {
    const { machine } = shell;
    const { names } = shell.secrets;
    const state = await shell.exportState(budget);
    const outputPipes = await machine.outputPipes();
    const { stdout, stderr } = outputPipes;
    const secrets = names.length > 0 ? { names, file: machine.write("secrets", "") } : undefined;
    const channel = { stdout, stderr, secrets, mark: `\x1e${newToken()}\x1f` };
    const live = await LiveProcess.start(
      machine,
      shell.env,
      (pipes, token) => {
        const command = kernelCommand(kernel, shell, documentFolder, { ...channel, ...pipes, token });
        const script = `${state}\n${command} </dev/null >${shellQuote(stdout)} 2>${shellQuote(stderr)}`;
        return [machine.shell, machine.write("start", script)];
      },
      shell.kind.hasTerminal,
    );
    live.stopSignal = kernel.stopSignal ?? live.stopSignal;
    return new RunningKernel(kernel, shell, live, outputPipes, channel);
  }

  get isAlive(): boolean {
    return this.live.isAlive;
  }

  /** Resolves once the order is on its way. */
  async begin(code: readonly Line[], order: RunOrder, capture: Capture): Promise<Sent<KernelReply>> {
    await this.ahead.stop();
    return { code, capture, reply: this.run(order, capture) };
  }

  private async run(order: RunOrder, capture: Capture): Promise<KernelReply> {
    const { live, outputPipes } = this;
    const mark = Buffer.from(this.channel.mark);
    const streams = {
      stdout: new Pieces(mark, (bytes) => capture.sink("stdout", bytes)),
      stderr: new Pieces(mark, (bytes) => capture.sink(order.mergesStreams ? "stdout" : "stderr", bytes)),
    };
    outputPipes.sink = (stream, bytes) => streams[stream].receive(bytes);
    if (capture.isWatched) outputPipes.listen?.();
    const user = this.shell.terminalUser;
    const terminal = user && { path: user.deviceOf(live).path, environment: user.environment };
    const reply = await attend(live, this.lineFor({ ...order, terminal }), capture, user);
    await outputPipes.flush();
    outputPipes.sink = undefined;
    await this.learnSecrets();

    const report = reportIn(reply);
    const [stdout, stderr] = [streams.stdout.end(), streams.stderr.end()];
    const pieces = report.pieces ?? stdout.map((piece, at) => piece + (stderr[at] ?? ""));
    const results = report.visits && withOutput(await this.compareAgain(report.visits, pieces, capture), pieces);
    return { ...reply, ...capture.take(), report, results };
  }

  /** A kernel that judges output itself sees none from child processes, or from writes to the descriptor. */
  private async compareAgain(visits: Visit[], pieces: string[], capture: Capture): Promise<Visit[]> {
    const outputs = visits.flatMap((visit) => {
      if (visit.printed === undefined || visit.isEqual || visit.error) return [];
      const printed = printedBy(visit, pieces);
      return printed.trimEnd() === visit.printed.trimEnd() ? [] : { line: visit.line, printed };
    });
    if (outputs.length === 0 || capture.isStopped) return visits;
    const again = reportIn(await this.live.order(this.lineFor({ kind: "compare", outputs }), capture)).visits;
    return visits.map((visit) => again?.find(({ line }) => line === visit.line) ?? visit);
  }

  private lineFor(order: Order): string {
    const text = JSON.stringify(order);
    if (Buffer.byteLength(text) < LONGEST_ORDER) return text;
    return this.lineFor({ kind: "stored", file: this.shell.machine.write("json", text) });
  }

  async finish(budget: Budget): Promise<LateRemark[]> {
    await this.ahead.stop();
    if (!this.isAlive) return [];
    const report = reportIn(await attend(this.live, this.lineFor({ kind: "end" }), new Capture(budget)));
    await this.learnSecrets();
    const { scripts } = this.shell;
    return (report.late ?? []).map((text) => ({
      message: `an exception came while no block ran: ${scripts.translate(text, false).split("\n", 1)[0]}`,
      where: scripts.blamedIn(text),
      isFailure: true,
    }));
  }

  async close(): Promise<void> {
    const { live, outputPipes } = this;
    await live.close();
    await outputPipes.flush().then(outputPipes.release, outputPipes.release);
  }

  private async learnSecrets(): Promise<void> {
    const { shell } = this;
    const secretsFile = this.channel.secrets?.file;
    if (!secretsFile) return;
    const read = `while IFS= read -r __mdrun_note; do echo "$__mdrun_note"; done <${shellQuote(secretsFile)}`;
    const notes = await withBudget((budget) => shell.query(`(${read})`, budget));
    for (const note of notes?.split("\n") ?? []) if (note) shell.secrets.add(Buffer.from(note, "base64").toString());
  }
}

function reportIn({ fields }: Reply): Report {
  return JSON.parse(Buffer.from(fields.report ?? "", "base64").toString() || "{}") as Report;
}
