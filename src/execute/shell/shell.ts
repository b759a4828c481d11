// Keeps a shell alive across steps, and runs code in it.

import { existsSync } from "node:fs";
import type { Line } from "../../model/document.js";
import { shellQuote } from "../../model/text.js";
import type { Budget } from "../budget.js";
import type { Execution, LateRemark, SecretWatch } from "../execution.js";
import type { Machine } from "../machine.js";
import { Ahead, allowsAhead, leaveToItsTurn, type Sent } from "../process/ahead.js";
import type { TerminalUser } from "../process/attend.js";
import { Capture } from "../process/capture.js";
import type { Reply } from "../process/live-process.js";
import type { Scripts } from "../scripts.js";
import { describe, type Result } from "./describe.js";
import { watchedNames, withoutDriver } from "./drivers/drivers.js";
import { Notes } from "./drivers/notes.js";
import type { Dialect } from "./drivers/orders.js";
import { outcomeOf } from "./drivers/outcome.js";
import { goOnAfterDrop } from "./drop.js";
import { explain, failedInExitTrap } from "./explain.js";
import { Preparer, type Prepared, type ShellRequest } from "./prepare.js";
import { dialectOf, ShellProcess, startsPlain, type OrderPlan, type ShellKind } from "./process.js";
import { withoutWatches } from "./source/watch-text.js";

interface Started extends Prepared, Sent<Reply> {
  process: ShellProcess;
  /** The process's count when the code was sent. */
  takeovers: number;
  notes: Notes;
}

const UNSET = /: (?:unbound variable|parameter null or not set|bad substitution)\n$/;

/** One live shell. Its state outlasts `exit`, errexit, syntax errors and timeouts; the driver files show how. */
export class Shell {
  /** The code that it has run. */
  readonly history: (readonly Line[])[] = [];
  /** Each is asked, when the document ends, whether its service has failed. */
  readonly services: { check(budget: Budget): Promise<LateRemark[]>; release(): void }[] = [];
  readonly dialect: Dialect;
  /** While this is set, a document's code runs on the terminal. */
  terminalUser?: TerminalUser;
  private process?: ShellProcess;
  private readonly started: ShellProcess[] = [];
  private readonly secretNames: string[];
  private readonly preparer: Preparer;
  private readonly ahead = new Ahead<Started>();
  private exitTrapLines: Line[] = [];

  constructor(
    readonly machine: Machine,
    readonly scripts: Scripts,
    readonly env: Record<string, string>,
    readonly secrets: SecretWatch,
    /** Shell code that gives a new shell its starting state. */
    private readonly seed: () => string,
    readonly kind: ShellKind = {},
  ) {
    this.dialect = dialectOf(machine, kind);
    this.secretNames = watchedNames(secrets);
    this.preparer = new Preparer(scripts, this.dialect, this.secretNames);
  }

  /** True while nothing has run and no start-up code will. Its state is then just `env`, so it need not be asked. */
  get isFresh(): boolean {
    return this.started.length === 0 && this.isUnchanged;
  }

  /** As `isFresh`, but it may have been started. */
  get isUnchanged(): boolean {
    return this.history.length === 0 && startsPlain(this.machine, this.env, this.seed(), this.kind);
  }

  /** In a container, starting takes long enough to matter to a step's timeout, so it is done beforehand. */
  async warmUp(): Promise<this> {
    if (this.process?.live.isAlive || this.ahead.isRunning) return this;
    const [outputPipes] = await Promise.all([this.machine.outputPipes(), this.start()]);
    await outputPipes.flush();
    outputPipes.release();
    return this;
  }

  async run(code: readonly Line[], budget: Budget, request: ShellRequest = {}): Promise<Execution> {
    const started = this.ahead.take(code, budget) ?? (await this.send(code, budget, request));
    const firstReply = await this.awaitAndLookAhead(started, budget, request);
    const reply = await this.finishCode(firstReply, started, budget, request);
    this.remember(reply, started);
    const result = describe(this, reply, started, budget, request);
    correctOldBash(result, reply, started);
    return this.explain(result, reply, started, budget, request);
  }

  /** Runs code of the runner's own, whose lines are in no document. */
  async ask(script: string, budget: Budget, request: ShellRequest = {}): Promise<Execution> {
    const process = await this.start();
    const capture = new Capture(budget, request.isShown ?? false);
    const { options = [], mergesStreams } = request;
    const driverFlags = { isOwn: true, usesTraps: this.secretNames.length > 0 };
    const file = this.machine.write("own", script);
    const terminalUser = request.isShown ? this.terminalUser : undefined;
    const reply = await process.send(
      { file, options, driverFlags, mergesStreams, holdsStreams: false, terminalUser },
      capture,
    );
    const { execution, messages } = describe(this, reply, { capture }, budget, request);
    return reply.status === 0 ? execution : { ...execution, where: this.scripts.blamedIn(messages) };
  }

  /** Shell code that gives another shell this one's exported variables and folder. */
  async exportState(budget: Budget): Promise<string> {
    if (this.isFresh) return "";
    const { stdout } = await this.ask('command export -p; command printf "\\0%s" "$PWD"', budget);
    const [exports, folder = "."] = stdout.split("\0");
    // MDRUN_OWNER tells whose processes to end, so the new shell must keep its own value.
    return `__mdrun_mark=$MDRUN_OWNER\n${exports}\nMDRUN_OWNER=$__mdrun_mark\ncd -- ${shellQuote(folder)}\n`;
  }

  /** Gives what the script printed, or nothing if it failed. */
  async query(script: string, budget: Budget): Promise<string | undefined> {
    const { status, stdout } = await this.ask(script, budget);
    return status === 0 ? stdout : undefined;
  }

  /** Prepares code that runs outside `run`, such as a service's, so that its secrets are seen. */
  async withSecretsWatched(code: readonly Line[]): Promise<readonly Line[]> {
    if (this.secretNames.length === 0) return code;
    return (await this.preparer.analyse(code, this.process?.live)).code;
  }

  /** Removes the driver's and the watches' text from whole lines of output, and names the document's lines in them. */
  tidy(text: string): string {
    return this.scripts.translate(withoutDriver(withoutWatches(text), this.dialect), false);
  }

  /** Ends a background job and what it started. */
  async endJob(pid: number): Promise<void> {
    await this.process?.live.endTree(pid);
  }

  /** Checks that no service has failed, and runs the document's EXIT trap. */
  async finish(budget: Budget): Promise<LateRemark[]> {
    await this.ahead.stop();
    const { process, exitTrapLines: where } = this;
    if (!process?.live.isAlive) return [];
    const hasExitTrap = process.hasExitTrap;
    const remarks: LateRemark[] = [];
    for (const service of this.services) remarks.push(...(await service.check(budget)));
    if (!hasExitTrap) return remarks;

    const notes = new Notes();
    const driverFlags = { usesTraps: true, closesStreams: true };
    const holdsStreams = this.dialect === "bash";
    const { status } = await process.send({ options: [], driverFlags, holdsStreams }, new Capture(budget), notes);
    if (budget.reason) return [...remarks, { message: "this EXIT trap did not end in time", where, isFailure: false }];
    if (status !== 0)
      return [...remarks, { message: `this EXIT trap exited with status ${status}`, where, isFailure: true }];
    return [...remarks, ...failedInExitTrap(notes, where).map((remark) => ({ ...remark, isFailure: false }))];
  }

  async close(): Promise<void> {
    for (const process of this.started) process.closeHeldStreams();
    for (const service of this.services.splice(0)) service.release();
    await Promise.all(this.started.splice(0).map(({ live }) => live.close()));
    this.process = undefined;
  }

  private async send(code: readonly Line[], budget: Budget, request: ShellRequest): Promise<Started> {
    const process = await this.start();
    const prepared = await this.preparer.prepare(code, request, process.live, this.terminalUser);
    return this.begin(prepared, process, new Capture(budget));
  }

  /** Prepares the next code while this runs, and starts it at the reply, so that bash works while the runner checks. */
  private async awaitAndLookAhead(started: Started, budget: Budget, request: ShellRequest): Promise<Reply> {
    const { process } = started;
    const next = request.next && (await this.prepareNext(request.next, started));
    const reply = await started.reply;
    if (next && mayGoAhead(reply, process, budget, next))
      await this.ahead.start((capture) => this.begin(next, process, capture));
    return reply;
  }

  private async prepareNext({ code, request }: NonNullable<ShellRequest["next"]>, { block, process }: Started) {
    // Do not start early: this command reads the previous one's PIPESTATUS.
    if (request.continues && block.readsPipeStatus) return undefined;
    return allowsAhead(this) ? this.preparer.prepare(code, request, process.live).catch(leaveToItsTurn) : undefined;
  }

  /** Runs what a script would have run and the driver has not: the rest after a dropped statement, and the EXIT trap. */
  private async finishCode(first: Reply, started: Started, budget: Budget, request: ShellRequest): Promise<Reply> {
    const { process, order, capture, notes } = started;
    const send = (changes: Partial<OrderPlan>) => process.send({ ...order, ...changes }, capture, notes);
    const isDropped = outcomeOf(first).endedBy === "dropped";
    const reply = isDropped ? await goOnAfterDrop(this.scripts, this.history, started, send) : first;
    // bash's driver runs the trap by itself. Those of sh and zsh need an order for it.
    const { hasPendingExitTrap, endedBy } = outcomeOf(reply);
    if (!hasPendingExitTrap || !(request.endsLikeScript || endedBy) || budget.reason) return reply;
    return send({ file: undefined, status: reply.status, options: [], driverFlags: {} });
  }

  /** Keeps what is needed later: where the code ended, its PIPESTATUS, and where it set the EXIT trap. */
  private remember(reply: Reply, { block, notes }: Started): void {
    const { status } = reply;
    const { endedAt } = outcomeOf(reply);
    if (endedAt) notes.add(`ended ${status} ${endedAt}`);
    block.pipe = notes.pipe && { statuses: notes.pipe, status };
    const trapNote = notes.ofCode.findLast((note) => note.kind === "trap");
    if (trapNote?.kind === "trap") this.exitTrapLines = this.scripts.locate(trapNote.places);
  }

  /** Adds the line that failed, and the failures that errexit passed over. */
  private async explain(
    { execution, messages }: Result,
    reply: Reply,
    { code, analysis, notes, process }: Started,
    budget: Budget,
    { options = [] }: ShellRequest,
  ): Promise<Execution> {
    const { status } = reply;
    const hasNotes = notes.ofCode.length > 0 || notes.ofExitTrap !== undefined;
    if (status === 0 && messages === "" && !hasNotes && !analysis.newShell) return execution;
    const endedBy =
      outcomeOf(reply).endedBy ?? budget.reason ?? (reply.ending && "killed") ?? (execution.error && "signal");
    const { exitTrapLines } = this;
    const isOldBash = process.live.knownVersion === "3";
    const evidence = { code, analysis, notes, status, endedBy, messages, options, exitTrapLines, isOldBash };
    return { ...execution, ...(await explain(evidence, this.scripts, this.preparer.watches)) };
  }

  private async begin(prepared: Prepared, process: ShellProcess, capture: Capture): Promise<Started> {
    const [notes, { takeovers }] = [new Notes(), process];
    const { reply } = await process.begin(prepared.order, capture, notes);
    this.history.push(prepared.code);
    return { ...prepared, process, takeovers, capture, notes, reply };
  }

  private async start(): Promise<ShellProcess> {
    await this.ahead.stop();
    if (this.process?.live.isAlive) return this.process;
    this.process = await ShellProcess.start(this.machine, this.env, this.secrets, this.seed(), this.kind);
    this.started.push(this.process);
    return this.process;
  }
}

/** The previous code must have passed and closed its output. It may also have deleted the next code's file. */
function mayGoAhead(reply: Reply, process: ShellProcess, budget: Budget, next: Prepared): boolean {
  const hasPassed = reply.status === 0 && !reply.ending && !outcomeOf(reply).endedBy && !budget.reason;
  return hasPassed && !process.isOutputOpen && existsSync(next.order.file ?? "");
}

/** After an unset variable or a bad substitution, bash 3.2 gives the status of the command before, which may be 0. */
function correctOldBash({ execution, messages }: Result, reply: Reply, { process, notes }: Started): void {
  const isFatal = outcomeOf(reply).endedBy === "fatal" && UNSET.test(messages.slice(-200));
  if (isFatal && process.live.knownVersion === "3" && !notes.ofExitTrap) execution.status = 1;
}
