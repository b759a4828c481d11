import { spawn } from "node:child_process";
import fs from "node:fs";
import { constants, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { CouldNotRun, errorCode, reasonOf } from "../../model/errors.js";
import { shellQuote, toBytes } from "../../model/text.js";
import { Agent, lineSplitter } from "../agent.js";
import { newToken, OWNER_VARIABLE, type Machine, type Peer, type PeerListener, type Pipes } from "../machine.js";
import { OutletPool, type PooledOutlet } from "../outlet-pool.js";
import { inheritedEnvironment } from "./environment.js";
import { FifoReader } from "./fifo.js";
import { answers } from "./loopback.js";
import { hostProcesses } from "./processes.js";

// The agent outlives an mdrun that is killed outright: its input ends, and it cleans up in mdrun's place.
const GUARD = `
remove() { chmod -R u+rwx "$1"; rm -rf "$1"; }
end() { kill -KILL "-$1"; kill -KILL $(grep -l "$2" /proc/[0-9]*/environ | cut -d/ -f3); }
clean_up() {
  for kind in chore later; do
    n=0
    while [ $((n += 1)) -le "$count" ]; do eval "eval \\"\\$$kind$n\\""; done
  done
}
count=0; trap clean_up EXIT; trap exit PIPE`;
const FIFOS_AT_ONCE = 8;

export class Host implements Machine {
  readonly scratch = makeTemporaryFolder(".mdrun-");
  readonly folder = process.cwd();
  readonly shell = "bash";
  readonly processes = hostProcesses();
  readonly answers = answers;
  readonly name = "this machine";
  private readonly inherited = inheritedEnvironment();
  private readonly outlets = new OutletPool(() => this.makeOutlet());
  private readonly guard = spawn("/bin/sh", [], {
    cwd: "/",
    env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
    stdio: ["pipe", "pipe", "ignore"],
    detached: true,
  });
  private readonly agent = new Agent(this.guard.stdin, this.guard.stdout);
  private readonly forgetScratch: () => void;
  private readonly programs = new Map<string, string>();
  private fifos: string[] = [];
  private makingFifos?: Promise<void>;
  private names = 0;
  private chores = 0;

  constructor() {
    this.guard.on("error", (error) => this.agent.lose(`cannot start /bin/sh: ${reasonOf(error)}`));
    this.guard.on("exit", () => this.agent.lose("mdrun's helper shell was killed"));
    this.agent.tell(GUARD);
    this.forgetScratch = this.ifKilled(`remove ${shellQuote(this.scratch)}`, { last: true });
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

  async launch(argv: (pipes: Pipes) => string[], env: Record<string, string>, listener: PeerListener): Promise<Peer> {
    const pipes = { control: await this.takeFifo(), status: await this.takeFifo() };
    const [program = "", ...args] = argv(pipes);
    if (!fs.existsSync(this.folder))
      throw new CouldNotRun(`the working folder ${this.folder} was deleted; run from one that exists`);
    const token = newToken();
    const control = fs.openSync(pipes.control, fs.constants.O_RDWR);
    const status = new FifoReader(pipes.status, lineSplitter(listener.line));
    const child = spawn(this.locate(program), args, {
      cwd: this.folder,
      // An mdrun inside a step adds its mark to the outer one's.
      env: { ...env, [OWNER_VARIABLE]: [env[OWNER_VARIABLE], token].filter(Boolean).join(":") },
      stdio: "ignore",
      detached: true,
    });
    child.on("error", (error) =>
      listener.exit({ status: 127, lost: `cannot start ${program} (${reasonOf(error)}); install it` }),
    );
    child.on("exit", (code, signal) => {
      status.flush();
      listener.exit(signal ? { status: 128 + constants.signals[signal], signal } : { status: code ?? 1 });
    });
    const forget = child.pid ? this.ifKilled(`end ${child.pid} ${token}`) : undefined;
    return {
      owner: { leader: child.pid ?? -1, token },
      send: (line) => fs.writeSync(control, `${line}\n`),
      release: () => {
        forget?.();
        status.flush();
        const isReusable = status.isUsable && fs.existsSync(pipes.control);
        status.close();
        fs.closeSync(control);
        if (isReusable) this.fifos.push(pipes.control, pipes.status);
      },
    };
  }

  outlet() {
    return this.outlets.take();
  }

  async makeHome() {
    const path = makeTemporaryFolder("mdrun-home-");
    fs.mkdirSync(join(path, "tmp"));
    const keep = this.ifKilled(`remove ${shellQuote(path)}`, { last: true });
    return { path, keep, remove: () => this.remove(path).finally(keep) };
  }

  async close(): Promise<void> {
    await this.makingFifos?.catch(() => undefined);
    this.outlets.close();
    await this.remove(this.scratch);
    this.forgetScratch();
    if (this.guard.exitCode !== null || this.guard.signalCode !== null || !this.guard.pid) return;
    await new Promise((resolve) => this.guard.on("exit", resolve).stdin.end());
  }

  /** By mdrun's own PATH, as a document's config may set another. */
  private locate(program: string): string {
    const candidates = () => (this.inherited.PATH ?? "").split(":").map((folder) => resolve(folder, program));
    const path = this.programs.get(program) ?? candidates().find(fs.existsSync) ?? program;
    this.programs.set(program, path);
    return path;
  }

  /** Leaves a chore with the agent, and returns the function that calls it off. */
  private ifKilled(script: string, { last = false } = {}): () => void {
    const name = `${last ? "later" : "chore"}${++this.chores}`;
    this.agent.tell(`count=${this.chores} ${name}=${shellQuote(script)}`);
    return () => this.agent.tell(`unset ${name}`);
  }

  private async remove(path: string): Promise<void> {
    try {
      fs.rmSync(path, { recursive: true, force: true });
    } catch {
      // Some tools, such as Go, make their folders read-only.
      await this.agent.ask(`remove ${shellQuote(path)}`).catch(() => undefined);
    }
  }

  /** A step may have emptied the temporary folder. */
  private restoreScratch(): boolean {
    if (fs.existsSync(this.scratch)) return false;
    fs.mkdirSync(this.scratch, { recursive: true, mode: 0o700 });
    this.fifos = [];
    this.outlets.forget();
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
    const paths = Array.from({ length: FIFOS_AT_ONCE }, () => join(this.scratch, `${++this.names}.pipe`));
    return (this.makingFifos ??= this.agent
      .do(`mkfifo ${paths.map(shellQuote).join(" ")}`, "make pipes in the temporary folder")
      .then(() => void this.fifos.push(...paths))
      .finally(() => (this.makingFifos = undefined)));
  }

  private async makeOutlet(): Promise<PooledOutlet> {
    const [stdout, stderr] = [await this.takeFifo(), await this.takeFifo()];
    const readers = (["stdout", "stderr"] as const).map(
      (stream) => new FifoReader(stream === "stdout" ? stdout : stderr, (bytes) => outlet.sink?.(stream, bytes)),
    );
    const outlet: PooledOutlet = {
      stdout,
      stderr,
      get isUsable() {
        return readers.every(({ isUsable }) => isUsable);
      },
      flush: async () => ({ held: readers.map((reader) => reader.flush()).includes(true) }),
      close: () => readers.forEach((reader) => reader.close()),
    };
    return outlet;
  }
}

export function makeTemporaryFolder(prefix: string): string {
  try {
    return fs.mkdtempSync(join(resolve(tmpdir()), prefix));
  } catch (error) {
    throw new CouldNotRun(`cannot make a folder in ${tmpdir()} (${reasonOf(error)}); set TMPDIR to a writable folder`);
  }
}
