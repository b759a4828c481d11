// Confines the processes of one document, and answers the supervisor's questions about them.

import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import { isWithin } from "../../files/folders.js";
import { shellQuote } from "../../model/text.js";
import { locate } from "../host/environment.js";
import { newToken, OWNER_VARIABLE, type Machine, type Owner, type ProcessExit } from "../machine.js";
import { operandsOf } from "./calls.js";
import { Descriptors } from "./descriptors.js";
import { ASKS, policyText, supervise, type Question } from "./landstrip.js";
import { isThisMachine, Listeners, parseAddress, type Address } from "./listeners.js";
import moveScript from "./mv.sh?raw";
import { NamedPipes } from "./named-pipes.js";
import { isIn, policyFor, type Openings, type Places, type Policy } from "./policy.js";
import { findRefused, type Ended, type Refusal, type Refused } from "./refusals.js";
import { Renames } from "./renames.js";

const DNS = 53;
const MOST_REFUSALS = 100;

export class Confinement {
  private readonly machines = new Map<Machine, Machine>();
  private readonly owners = new Map<Owner, Machine>();
  private readonly listeners = new Listeners(() => this.ownProcesses());
  private readonly renames = new Renames((paths) => this.judgeWrites(paths));
  private readonly policy: Policy;
  private refusals: Refusal[] = [];

  constructor(
    private readonly binary: string,
    places: Places,
    openings: Openings,
    /** Another document may hold a port of this machine. That is no refusal to report. */
    private readonly mayUsePort?: (port: number, binds: boolean) => Promise<boolean>,
  ) {
    this.policy = policyFor(places, openings);
  }

  /** The same machine, on which every process starts confined. */
  around(host: Machine): Machine {
    const machine = this.machines.get(host) ?? this.wrap(host);
    this.machines.set(host, machine);
    return machine;
  }

  /** What was refused since the last call, as it bears on a command that has just ended. */
  takeRefused(ended: Ended): Refused | undefined {
    const told = this.refusals.splice(0);
    return findRefused(told, { ...ended, output: ended.output.slice(-10_000) }, this.policy);
  }

  private wrap(host: Machine): Machine {
    const { name, scratch, folder, shell, isHost, processes } = host;
    const commands = ASKS ? writeMoveCommand(scratch) : undefined;
    return {
      ...{ name, scratch, folder, shell, isHost, processes },
      environment: (extra) => {
        const env = host.environment(extra);
        // UDP is closed. Over TCP, glibc's look-ups become questions like any other connection.
        const RES_OPTIONS = `${env.RES_OPTIONS ?? ""} use-vc`.trim();
        // A program in Go signals its own threads all the time, and a signal in mid-call may end the supervisor.
        const GODEBUG = ["asyncpreemptoff=1", env.GODEBUG].filter(Boolean).join(",");
        return commands ? { ...env, RES_OPTIONS, GODEBUG, PATH: `${commands}:${env.PATH ?? "/usr/bin:/bin"}` } : env;
      },
      write: (extension, content) => host.write(extension, content),
      launch: (...args) => this.launch(host, ...args),
      outputPipes: () => host.outputPipes(),
      makeHome: () => host.makeHome(),
      // mdrun asks in the step's place, and must not take another document's server for this one's.
      answers: async (target) => (await this.mayUsePort?.(portOf(target), true)) !== false && host.answers(target),
      close: () => host.close(),
    };
  }

  private async launch(host: Machine, ...[argv, env, listener, options]: Parameters<Machine["launch"]>) {
    const closed = join(host.scratch, `${newToken()}.descriptors`);
    const { writable, readOnly, unreadable } = this.policy;
    const policy = { writable: [...writable, host.scratch], readOnly: [...readOnly, closed] };
    const policyFile = host.write(
      "json",
      policyText({ ...this.policy, ...policy, unreadable: [...unreadable, closed] }),
    );
    const descriptors = ASKS ? new Descriptors(closed) : undefined;
    const mark = { PATH: `/usr/bin:/bin:${process.env.PATH}`, [OWNER_VARIABLE]: "" };
    const supervised = await supervise(this.binary, {
      policyFile,
      descriptor: descriptors?.fd,
      hasTerminal: options?.hasTerminal,
      answer: (question) =>
        descriptors && isWithin(closed, question.target) ? descriptors.answer(question, mark) : this.answer(question),
    });
    const close = () => {
      supervised.close();
      descriptors?.close();
    };
    const launched = await host
      .launch(
        (pipes) => {
          const [program = "", ...args] = argv(pipes);
          return supervised.command([locate(program), ...args]);
        },
        env,
        {
          line: listener.line,
          exit: (ending) => listener.exit(ASKS ? ownEnding(ending, supervised.failure?.()) : ending),
        },
        { ...options, inherited: supervised.inherited },
      )
      .catch((error: unknown) => {
        close();
        throw error;
      });
    const { owner } = launched;
    const pipes = ASKS ? new NamedPipes(owner.leader, host.scratch) : undefined;
    mark[OWNER_VARIABLE] = owner.token;
    this.owners.set(owner, host);
    const release = () => {
      this.owners.delete(owner);
      pipes?.close();
      close();
      launched.release();
    };
    return { ...launched, isSupervised: ASKS, release };
  }

  private async answer(question: Question): Promise<boolean> {
    const verdict = await this.judge(question);
    if (typeof verdict === "object") this.refusals = [...this.refusals.slice(-MOST_REFUSALS), verdict];
    return verdict === true;
  }

  private async judge(question: Question): Promise<boolean | Refusal> {
    const { operation, target } = question;
    const binds = operation === "bind";
    if (!binds && operation !== "connect") return this.judgePath(question);
    const address = parseAddress(target);
    const isLocal = address.port && isThisMachine(address);
    if (isLocal && this.mayUsePort && !(await this.mayUsePort(address.port, binds))) return false;
    return binds || ((await this.judgeAddress(address, target)) ?? true);
  }

  private async judgeAddress(address: Address, target: string): Promise<Refusal | undefined> {
    const { network, ports } = this.policy;
    const { port } = address;
    const isLocal = isThisMachine(address);
    if (isLocal ? ports.includes(port) || (network && port === DNS) : network) return undefined;
    const whose = isLocal ? await this.listeners.whose(address) : "other";
    if (port === DNS && whose !== "own") return { kind: "lookup" };
    // Where nobody listens, the program is to get the system's own error.
    if (whose !== "other") return undefined;
    return isLocal ? { kind: "port", target, port } : { kind: "host", target };
  }

  private async judgePath(question: Question): Promise<boolean | Refusal> {
    const { operation, target, call } = question;
    const { writable, unreadable } = this.policy;
    if (operation === "read")
      return { kind: "read", target: unreadable.find((one) => isWithin(one, target)) ?? target };
    if (call.startsWith("rename")) return this.renames.judge(question);
    const leadsToOpened = call.startsWith("mkdir") && writable.some((path) => isWithin(target, path));
    if (leadsToOpened && !existsSync(target)) return true;
    // The program is to get the system's own error, on which `ln -f` goes on.
    if (call.startsWith("symlink") && existsSync(target)) return true;
    const others = call.startsWith("link") ? await operandsOf(question) : [];
    return this.judgeWrites([target, ...others.map(({ path }) => path)]) ?? true;
  }

  private judgeWrites(paths: string[]): Refusal | undefined {
    const { writable, readOnly } = this.policy;
    const folders = [...writable, ...[...this.machines.keys()].map(({ scratch }) => scratch)];
    const target = paths.find((path) => !isIn(folders, path) || isIn(readOnly, path));
    return target === undefined ? undefined : { kind: "write", target };
  }

  private async ownProcesses(): Promise<number[]> {
    const lists = await Promise.all([...this.owners].map(([owner, host]) => host.processes.list(owner)));
    return lists.flat().map(({ pid }) => pid);
  }
}

function portOf(target: number | string): number {
  if (typeof target === "number") return target;
  const { port, protocol } = new URL(target);
  return Number(port) || (protocol === "https:" ? 443 : 80);
}

/** Gives the folder, which is to go first on PATH. A machine's documents share it. */
function writeMoveCommand(scratch: string): string {
  const path = join(scratch, "first-on-path/mv");
  const program = existsSync(path) ? undefined : locate("mv");
  if (program && program !== "mv") {
    const script = moveScript.replace("@FOLDER@", () => shellQuote(dirname(program)));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, script, { mode: 0o755 });
  }
  return dirname(path);
}

/** The supervisor ends with its child's status. A signal of its own means that it was killed. */
function ownEnding(ending: ProcessExit, failure: string | undefined): ProcessExit {
  const why = failure ?? (ending.signal && `it was killed by ${ending.signal}`);
  if (why) return { ...ending, lost: `the program that confines the steps has ended: ${why}` };
  const signal = Object.entries(constants.signals).find(([, number]) => number === ending.status - 128)?.[0];
  return { ...ending, signal };
}
