import { textOf, type Line } from "../../model/document.js";
import type { LiveProcess } from "../process/live-process.js";
import type { Scripts } from "../scripts.js";
import { BlockState } from "./block.js";
import type { Dialect } from "./drivers/orders.js";
import type { Sending } from "./process.js";
import { dependsOnVersion, readCode, type Reading, type Watch } from "./source/reading.js";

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
  reading: Reading;
  sending: Sending;
  isTracing: boolean;
}

/** How long a `>( )` gets to finish printing: at a block's end, and where something else may be holding the output. */
const [LINGER, SHORT_LINGER] = [3000, 200];

/** Reads one shell's code in the order that it runs, and works out how each piece is to be sent. */
export class Preparer {
  readonly watches: Watch[] = [];
  private block = new BlockState([]);
  /** A function from any earlier step may set a trap or open a descriptor. */
  private mayKeepState = false;

  constructor(
    private readonly scripts: Scripts,
    private readonly dialect: Dialect,
    private readonly secretNames: string[],
  ) {}

  async prepare(code: readonly Line[], request: ShellRequest, live: LiveProcess): Promise<Prepared> {
    if (!request.continues)
      this.block = new BlockState(request.endsLikeScript ? [{ code }] : (request.block ?? [{ code }]));
    const { block } = this;
    const reading = await this.read(code, live);
    const sending = this.sendingFor(code, reading, request);
    return { code, block, reading, sending, isTracing: sending.options.includes("xtrace") || block.sets.has("xtrace") };
  }

  /** A watch would change PIPESTATUS. */
  async read(
    code: readonly Line[],
    live?: LiveProcess,
    watchesFailures = !this.block.readsPipeStatus,
  ): Promise<Reading> {
    const { dialect: shell } = this;
    // The parser reads bash.
    if (shell === "zsh") return { code };
    const needsVersion = shell === "bash" && watchesFailures && dependsOnVersion(textOf(code));
    if (needsVersion) await live?.greeted();
    return readCode(code, {
      register: (watch) => this.watches.push(watch) - 1,
      watchesFailures,
      isOldBash: live?.knownVersion === "3",
      shell,
      secrets: this.secretNames,
    });
  }

  private sendingFor(code: readonly Line[], reading: Reading, request: ShellRequest): Sending {
    const { block } = this;
    const { options = [], continues, endsLikeScript, mergesStreams } = request;
    for (const option of reading.sets ?? []) block.sets.add(option);
    block.movesStreams ||= !!reading.movesStreams;
    block.startsJobs ||= !!reading.startsJobs;
    block.hasLateOutput = !!reading.hasLateOutput || (block.hasLateOutput && block.movesStreams);
    const keepsState = (this.mayKeepState ||= block.mayKeepState);
    const isLast = block.endsWith(code);
    const closesStreams = isLast || !block.movesStreams;
    const isRemembered = !isLast && (block.readsLastWord || block.readsPipeStatus);
    const linger = closesStreams && !block.startsJobs ? LINGER : SHORT_LINGER;
    const usesTraps = keepsState || isRemembered || block.readsPipeStatus || this.secretNames.length > 0;
    const pipe = block.readsPipeStatus ? block.pipe : undefined;
    return {
      file: this.scripts.write("sh", reading.code, code),
      options,
      mergesStreams,
      holdsStreams: keepsState && this.dialect === "bash",
      lingers: block.hasLateOutput ? linger : 0,
      pipe: pipe && { ...pipe, isNamed: code.some(({ text }) => text.includes("PIPESTATUS")) },
      flags: {
        continues,
        endsLikeScript,
        isRemembered,
        usesTraps,
        closesStreams: keepsState && closesStreams,
        closesFiles: keepsState && isLast,
        readsPipeStatus: block.readsPipeStatus,
        errtrace: block.sets.has("errtrace") || options.includes("errtrace"),
        functrace: block.sets.has("functrace"),
      },
    };
  }
}
