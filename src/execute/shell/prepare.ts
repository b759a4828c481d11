import { textOf, type Line } from "../../model/document.js";
import type { TerminalUser } from "../process/attend.js";
import type { LiveProcess } from "../process/live-process.js";
import type { Scripts } from "../scripts.js";
import { BlockState } from "./block.js";
import type { Dialect } from "./drivers/orders.js";
import type { OrderPlan } from "./process.js";
import { analyse, dependsOnVersion } from "./source/analyse.js";
import type { Analysis, AnalysisContext, Watch } from "./source/analysis.js";

export interface ShellRequest {
  /** Long names of `set` options. */
  options?: string[];
  /** Keep `$?`, the options, traps and descriptors of the command before, as a terminal does. */
  continues?: boolean;
  /** All the commands of the block that this code is one of. They share descriptors, traps and `$_`. */
  block?: readonly { code: readonly Line[] }[];
  mergesStreams?: boolean;
  asTerminal?: boolean;
  /** For `ask`: the script runs a block's code, whose output may be shown as it comes. */
  isShown?: boolean;
  /** Run the EXIT trap that this code sets when it ends, not when the shell does. */
  endsLikeScript?: boolean;
  /**
   * The code that this shell gets next, whatever is made of this code's output. It is started as soon as this code has
   * ended with status 0, so that bash does not wait while the runner checks and reports.
   */
  next?: { code: readonly Line[]; request: ShellRequest };
}

/** Code that is written to its file, and can be sent. */
export interface Prepared {
  code: readonly Line[];
  block: BlockState;
  analysis: Analysis;
  order: OrderPlan;
  isTracing: boolean;
}

/** Milliseconds for a `>( )` to finish printing. The short wait is for when a job or a redirection keeps the pipe open. */
const [FULL_WAIT, SHORT_WAIT] = [3000, 200];

/** Turns each piece of one shell's code into an order. It must get them in the sequence in which they run. */
export class Preparer {
  readonly watches: Watch[] = [];
  private block = new BlockState([]);
  /** A function from any earlier step may set a trap or open a descriptor. */
  private mayTrapOrRedirect = false;

  constructor(
    private readonly scripts: Scripts,
    private readonly dialect: Dialect,
    private readonly secretNames: string[],
  ) {}

  async prepare(
    code: readonly Line[],
    request: ShellRequest,
    live: LiveProcess,
    terminalUser?: TerminalUser,
  ): Promise<Prepared> {
    if (!request.continues)
      this.block = new BlockState(request.endsLikeScript ? [{ code }] : (request.block ?? [{ code }]));
    const { block } = this;
    const analysis = await this.analyse(code, live, {
      // A watch would change PIPESTATUS.
      watchesFailures: !block.readsPipeStatus,
      hasMoreCommands: !block.endsWith(code),
      hasTerminal: terminalUser !== undefined,
    });
    const order = this.planOrder(code, analysis, request);
    order.terminalUser = terminalUser;
    return { code, block, analysis, order, isTracing: order.options.includes("xtrace") || block.sets.has("xtrace") };
  }

  /** Without `wanted`, it only has secrets reported. */
  async analyse(code: readonly Line[], live?: LiveProcess, wanted: Partial<AnalysisContext> = {}): Promise<Analysis> {
    const { watchesFailures = false, hasMoreCommands = false, hasTerminal = false } = wanted;
    const { dialect: shell } = this;
    // The parser does not know zsh's syntax.
    if (shell === "zsh") return { code };
    const needsVersion = shell === "bash" && watchesFailures && dependsOnVersion(textOf(code));
    if (needsVersion) await live?.greeted();
    return analyse(code, {
      register: (watch) => this.watches.push(watch) - 1,
      watchesFailures,
      hasMoreCommands,
      hasTerminal,
      isOldBash: live?.knownVersion === "3",
      shell,
      secrets: this.secretNames,
    });
  }

  private planOrder(code: readonly Line[], analysis: Analysis, request: ShellRequest): OrderPlan {
    const { block } = this;
    const { options = [], continues, endsLikeScript, mergesStreams } = request;
    for (const option of analysis.sets ?? []) block.sets.add(option);
    block.movesStreams ||= !!analysis.movesStreams;
    block.startsJobs ||= !!analysis.startsJobs;
    block.hasLateOutput = !!analysis.hasLateOutput || (block.hasLateOutput && block.movesStreams);
    const trapsOrRedirects = (this.mayTrapOrRedirect ||= block.mayTrapOrRedirect);
    const isLast = block.endsWith(code);
    const closesStreams = isLast || !block.movesStreams;
    const savesLastCommand = !isLast && (block.readsLastWord || block.readsPipeStatus);
    const wait = closesStreams && !block.startsJobs ? FULL_WAIT : SHORT_WAIT;
    const usesTraps = trapsOrRedirects || savesLastCommand || block.readsPipeStatus || this.secretNames.length > 0;
    const pipe = block.readsPipeStatus ? block.pipe : undefined;
    return {
      file: this.scripts.write("sh", analysis.code, code),
      options,
      mergesStreams,
      holdsStreams: trapsOrRedirects && this.dialect === "bash",
      lateOutputWait: block.hasLateOutput ? wait : 0,
      pipe: pipe && { ...pipe, isNamed: code.some(({ text }) => text.includes("PIPESTATUS")) },
      driverFlags: {
        continues,
        endsLikeScript,
        savesLastCommand,
        usesTraps,
        closesStreams: trapsOrRedirects && closesStreams,
        closesFiles: trapsOrRedirects && isLast,
        readsPipeStatus: block.readsPipeStatus,
        errtrace: block.sets.has("errtrace") || options.includes("errtrace"),
        functrace: block.sets.has("functrace"),
      },
    };
  }
}
