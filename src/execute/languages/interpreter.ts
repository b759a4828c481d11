// Runs blocks in languages other than shell, so that those of one name share their state.

import { existsSync } from "node:fs";
import { basename } from "node:path";
import { kernelOf } from "../../languages/table.js";
import type { Line } from "../../model/document.js";
import type { Kernel, NotCompiled, Prepared } from "../../model/kernel/kernel.js";
import type { RunOrder } from "../../model/kernel/messages.js";
import { mergesItsStreams, type Command, type Method, type Turn } from "../../model/plan.js";
import type { ShownResult } from "../../model/results.js";
import type { Budget } from "../budget.js";
import { couldNotRun, type Execution } from "../execution.js";
import { allowsAhead, leaveToItsTurn } from "../process/ahead.js";
import { Capture } from "../process/capture.js";
import { whyMissing } from "../program.js";
import type { Session } from "../session.js";
import type { Shell } from "../shell/shell.js";
import { guardPolicy } from "./guards.js";
import { applyHolds } from "./holds.js";
import { kernelCommand, RunningKernel, type KernelReply } from "./running.js";

/** One live interpreter for each language and scope. It starts with the folder and variables of the scope's shell. */
export class Interpreters {
  private readonly running = new Map<Shell, Partial<Record<string, RunningKernel>>>();
  private readonly prepared = new WeakMap<Line[], Prepared>();

  constructor(
    private readonly session: Session,
    private readonly documentFolder: string,
  ) {}

  /** Whether the next block of this language would find the state of earlier ones. */
  isRunning(shell: Shell, language: string): boolean {
    const running = this.running.get(shell)?.[language];
    return running !== undefined && (running.isAlive || running.ahead.isRunning);
  }

  /** `next` is started as soon as this block has passed. */
  async run(turn: Turn, shell: Shell, budget: Budget, next?: Turn): Promise<Execution> {
    const { action, command } = turn;
    const { code } = command;
    const { language, examples } = methodOf(turn);
    const kernel = await kernelOf(language);
    const own = this.running.get(shell) ?? {};
    this.running.set(shell, own);
    let running = own[language];
    let sent = running?.ahead.take(code, budget);
    if (!running || (!sent && !running.isAlive)) {
      const missing = await whyMissing(kernel.program, shell, budget);
      if (missing) return couldNotRun(missing);
      running = own[language] = await RunningKernel.start(kernel, shell, this.documentFolder, budget);
      this.session.adopt(running);
    }
    if (!sent) {
      const order = await this.orderFor(turn, kernel, shell);
      if ("message" in order) return syntaxError(order);
      sent = await running.begin(code, order, new Capture(budget));
    }
    const { isLastInProcess, warning } = this.prepared.get(code) ?? {};
    if (isLastInProcess) own[language] = undefined;
    if (next && !isLastInProcess && allowsAhead(shell)) await this.thenStart(next, sent.reply, running, shell, budget);
    const reply = await sent.reply;

    const execution = { ...executionOf(reply, shell, mergesItsStreams(action)), stopped: budget.reason, warning };
    if (reply.ending)
      execution.warning = `${kernel.program} ended here, so later ${language} blocks start without the earlier ones' state`;
    if (!action.isGuessed || !examples) return execution;
    return applyHolds(execution, reply.report, kernel, resultsOf(command), action.block, examples);
  }

  private async orderFor(turn: Turn, kernel: Kernel, shell: Shell): Promise<RunOrder | NotCompiled> {
    const { action, command } = turn;
    const method = methodOf(turn);
    const { isLast, examples } = method;
    const prepared = await kernel.prepare(command.code, shell, {
      documentFolder: this.documentFolder,
      results: resultsOf(command),
      method,
      isSession: action.block.session !== undefined,
    });
    if ("message" in prepared) return prepared;
    this.prepared.set(command.code, prepared);
    const allow = action.isGuessed ? examples?.allow : undefined;
    return {
      kind: "run",
      file: prepared.file,
      code: prepared.code,
      isLast,
      mergesStreams: mergesItsStreams(action),
      examples: examples && { holdsFragments: allow?.includes("fragment") === false },
      guards: allow && guardPolicy(allow, shell.machine),
    };
  }

  /** Prepares the next block while one runs, and starts it if that one has run to its end. */
  private async thenStart(
    next: Turn,
    pending: Promise<KernelReply>,
    running: RunningKernel,
    shell: Shell,
    budget: Budget,
  ) {
    const [reply, order] = await Promise.all([
      pending,
      this.orderFor(next, running.kernel, shell).catch(leaveToItsTurn),
    ]);
    const hasPassed = reply.status === 0 && !reply.ending && !reply.report.obstacle && !budget.reason;
    // The block may have emptied the temporary folder.
    if (hasPassed && order && "file" in order && existsSync(order.file))
      await running.ahead.start((capture) => running.begin(next.command.code, order, capture));
  }
}

function methodOf({ action }: Turn) {
  return action.method as Extract<Method, { kind: "interpreter" }>;
}

function resultsOf({ checks }: Command): ShownResult[] {
  return checks.flatMap((check) => (check.kind === "result" ? check.result : []));
}

function executionOf(reply: KernelReply, { scripts }: Shell, mergesStreams: boolean): Execution {
  const { status, stdout, stderr, report, results, error } = reply;
  // The output may hold a stack that the block printed, so it counts only where the kernel saw no exception.
  const trace = report.trace ?? (mergesStreams ? stdout : stderr);
  const places = scripts.locate(report.places?.map((place) => basename(place)).join());
  const blamed = () => (places.length > 0 ? places : scripts.blamedIn(trace));
  return {
    status,
    stdout: scripts.translate(stdout, false),
    stderr: scripts.translate(stderr, false),
    where: status !== 0 || report.obstacle ? blamed() : [],
    results,
    error,
  };
}

function syntaxError({ message, line }: NotCompiled): Execution {
  return { status: 1, stdout: "", stderr: `${message}\n`, where: line ? [line] : [] };
}

/** Shell code that runs one block as a whole program, or the failure if it cannot be compiled. */
export async function scriptCommand(
  language: string,
  code: Line[],
  shell: Shell,
  budget: Budget,
): Promise<string | Execution> {
  const kernel = await kernelOf(language);
  const missing = await whyMissing(kernel.program, shell, budget);
  if (missing) return couldNotRun(missing);
  const { machine } = shell;
  const prepared = await kernel.prepare(code, shell, { documentFolder: machine.folder, results: [] });
  if ("message" in prepared) return syntaxError(prepared);
  const order: RunOrder = { kind: "run", file: prepared.file, code: prepared.code, isLast: true, mergesStreams: false };
  return kernelCommand(kernel, shell, machine.folder, machine.write("json", JSON.stringify(order)));
}
