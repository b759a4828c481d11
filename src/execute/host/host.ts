// The machine that mdrun itself runs on.

import fs from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { CouldNotRun, errorCode, reasonOf } from "../../model/errors.js";
import { shellQuote, toBytes } from "../../model/text.js";
import {
  newToken,
  OWNER_VARIABLE,
  type ControlPipes,
  type LaunchedProcess,
  type LaunchOptions,
  type Machine,
  type ProcessExit,
  type ProcessListener,
} from "../machine.js";
import { lineSplitter } from "../process/helper-shell.js";
import { PipePool, type PooledPipes } from "../process/pipe-pool.js";
import { inheritedEnvironment, locate } from "./environment.js";
import { FifoReader } from "./fifo.js";
import { launchDetached } from "./launch.js";
import { answers } from "./loopback.js";
import { hostProcesses } from "./processes.js";
import { Watchdog } from "./watchdog.js";

/** How many named pipes are made at once: few for one document, more as the run goes on. */
const [FEWEST_FIFOS, MOST_FIFOS] = [8, 64];

export class Host implements Machine {
  readonly scratch = makeTemporaryFolder(".mdrun-");
  readonly folder = process.cwd();
  readonly shell = "bash";
  readonly isHost = true;
  readonly processes = hostProcesses(() => this.watchdog.newestPid());
  readonly answers = answers;
  readonly name = "this machine";
  /** The folders that `makeHome` has made. */
  readonly homes: string[] = [];
  /** Such a home is removed by another process, so that several go at once. */
  protected hasLargeHome = false;
  private readonly inherited = inheritedEnvironment();
  private readonly pipePool = new PipePool(() => this.makeOutputPipes());
  private readonly watchdog = new Watchdog();
  private readonly forgetScratch = this.watchdog.removeIfKilled(this.scratch);
  private fifos: string[] = [];
  private makingFifos?: Promise<void>;
  private firstLook?: NodeJS.Immediate;
  private names = 0;

  constructor() {
    this.makeFifos().catch(() => undefined);
  }

  environment(extra: Record<string, string>): Record<string, string> {
    return { ...this.inherited, ...extra };
  }

  write(extension: string, content: string): string {
    const path = `${this.scratch}/${++this.names}.${extension}`;
    try {
      fs.writeFileSync(path, content.isWellFormed() ? content : toBytes(content));
      return path;
    } catch (error) {
      if (errorCode(error) === "ENOENT" && this.restoreScratch()) return this.write(extension, content);
      throw new CouldNotRun(`cannot write to ${this.scratch} (${reasonOf(error)}); free some space, or set TMPDIR`);
    }
  }

  async launch(
    argv: (pipes: ControlPipes) => string[],
    env: Record<string, string>,
    listener: ProcessListener,
    { hasTerminal, inherited }: LaunchOptions = {},
  ): Promise<LaunchedProcess> {
    const pipes = { control: await this.takeFifo(), status: await this.takeFifo() };
    const [program = "", ...args] = argv(pipes);
    if (!fs.existsSync(this.folder))
      throw new CouldNotRun(`the working folder ${this.folder} was deleted; run from one that exists`);
    const token = newToken();
    const control = fs.openSync(pipes.control, fs.constants.O_RDWR);
    const status = new FifoReader(pipes.status, lineSplitter(listener.line)).listen();
    const launch = {
      program: locate(program),
      args,
      cwd: this.folder,
      // An mdrun inside a step adds its mark to the outer one's.
      env: { ...env, [OWNER_VARIABLE]: [env[OWNER_VARIABLE], token].filter(Boolean).join(":") },
      onExit: (ending: ProcessExit) => {
        status.flush();
        listener.exit(ending);
      },
    };
    const onTerminal = hasTerminal
      ? await (await import("./terminal.js")).launchOnTerminal(launch, locate("bash"))
      : undefined;
    const child = onTerminal ?? launchDetached(launch, inherited);
    const owner = { leader: child.pid ?? -1, token };
    // The first look at the machine's processes is the slow one, and this is idle time: the shell is starting.
    this.firstLook ??= setImmediate(() => void this.processes.list(owner).catch(() => undefined));
    const forget = child.pid ? this.watchdog.endIfKilled(owner) : undefined;
    return {
      owner,
      terminal: onTerminal?.terminal,
      send: (line) => fs.writeSync(control, `${line}\n`),
      release: () => {
        forget?.();
        onTerminal?.release();
        status.flush();
        // Not the control pipe: a shell that is being killed may yet take a byte from it.
        if (status.isUsable) this.fifos.push(pipes.status);
        status.close();
        fs.closeSync(control);
      },
    };
  }

  outputPipes() {
    return this.pipePool.take();
  }

  async makeHome() {
    const path = makeTemporaryFolder("mdrun-home-");
    fs.mkdirSync(join(path, "tmp"));
    this.homes.push(path);
    const keep = this.watchdog.removeIfKilled(path);
    return { path, keep, remove: () => this.remove(path).finally(keep) };
  }

  async close(): Promise<void> {
    await this.makingFifos?.catch(() => undefined);
    this.pipePool.close();
    await this.remove(this.scratch);
    this.forgetScratch();
    await this.watchdog.close();
  }

  private async remove(path: string): Promise<void> {
    if (this.hasLargeHome && this.homes.includes(path)) {
      await this.watchdog.remove(path);
      if (!fs.existsSync(path)) return;
    }
    try {
      removeTree(path);
    } catch {
      await this.watchdog.remove(path);
    }
  }

  /** A step may have emptied the temporary folder. */
  private restoreScratch(): boolean {
    if (fs.existsSync(this.scratch)) return false;
    fs.mkdirSync(this.scratch, { recursive: true, mode: 0o700 });
    this.fifos = [];
    this.pipePool.forget();
    return true;
  }

  private async takeFifo(): Promise<string> {
    this.restoreScratch();
    for (;;) {
      const path = this.fifos.pop();
      if (path !== undefined) return path;
      await this.makeFifos();
    }
  }

  /** Node cannot make a named pipe itself. */
  private makeFifos(): Promise<void> {
    if (this.makingFifos) return this.makingFifos;
    const length = Math.min(FEWEST_FIFOS + (this.names >> 1), MOST_FIFOS);
    const paths = Array.from({ length }, () => join(this.scratch, `${++this.names}.pipe`));
    return (this.makingFifos = this.watchdog.helper
      .do(`mkfifo ${paths.map(shellQuote).join(" ")}`, "make pipes in the temporary folder")
      .then(() => void this.fifos.push(...paths))
      .finally(() => (this.makingFifos = undefined)));
  }

  private async makeOutputPipes(): Promise<PooledPipes> {
    const [stdout, stderr] = [await this.takeFifo(), await this.takeFifo()];
    const readers = (["stdout", "stderr"] as const).map(
      (stream) => new FifoReader(stream === "stdout" ? stdout : stderr, (bytes) => outputPipes.sink?.(stream, bytes)),
    );
    const outputPipes: PooledPipes = {
      stdout,
      stderr,
      get isUsable() {
        return readers.every(({ isUsable }) => isUsable);
      },
      flush: async () => ({ held: readers.map((reader) => reader.flush()).includes(true) }),
      listen: () => readers.forEach((reader) => reader.listen()),
      close: () => readers.forEach((reader) => reader.close()),
    };
    return outputPipes;
  }
}

export function makeTemporaryFolder(prefix: string): string {
  try {
    // Programs name a file by its real path, and on macOS TMPDIR is behind a symbolic link.
    return fs.realpathSync.native(fs.mkdtempSync(join(resolve(tmpdir()), prefix)));
  } catch (error) {
    throw new CouldNotRun(`cannot make a folder in ${tmpdir()} (${reasonOf(error)}); set TMPDIR to a writable folder`);
  }
}

/** `rmSync` takes twice the time. */
export function removeTree(folder: string): void {
  if (fs.lstatSync(folder).isSymbolicLink()) return fs.unlinkSync(folder);
  for (const entry of fs.readdirSync(folder, { withFileTypes: true }))
    (entry.isDirectory() ? removeTree : fs.unlinkSync)(`${folder}/${entry.name}`);
  fs.rmdirSync(folder);
}
