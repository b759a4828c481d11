// Confines the processes of one document, and answers the supervisor's questions about them.

import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { basename, dirname, join } from "node:path";
import { isWithin } from "../../files/folders.js";
import { shellQuote } from "../../model/text.js";
import { locate } from "../host/environment.js";
import { newToken, OWNER_VARIABLE, type Machine, type Owner, type ProcessExit } from "../machine.js";
import { Descriptors } from "./descriptors.js";
import { ASKS, policyText, supervise, TEMPORARY_LINK, type Question } from "./landstrip.js";
import linksScript from "./links.sh?raw";
import { isThisMachine, Listeners, parseAddress, type Address } from "./listeners.js";
import { NamedPipes } from "./named-pipes.js";
import { isIn, policyFor, type Openings, type Places, type Policy } from "./policy.js";
import { findRefused, type Ended, type Refusal, type Refused } from "./refusals.js";

const DNS = 53;
const MOST_REFUSALS = 100;

export class Confinement {
  private readonly machines = new Map<Machine, Machine>();
  private readonly owners = new Map<Owner, Machine>();
  private readonly listeners = new Listeners(() => this.ownProcesses());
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
    const commands = ASKS ? writeLinkCommands(scratch) : undefined;
    return {
      ...{ name, scratch, folder, shell, isHost, processes },
      environment: (extra) => {
        const env = host.environment(extra);
        // UDP is closed. Over TCP, glibc's look-ups become questions like any other connection.
        const RES_OPTIONS = `${env.RES_OPTIONS ?? ""} use-vc`.trim();
        return commands ? { ...env, RES_OPTIONS, PATH: `${commands}:${env.PATH ?? "/usr/bin:/bin"}` } : env;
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
        { line: listener.line, exit: (ending) => listener.exit(ASKS ? ownEnding(ending, supervised.failure?.()) : ending) },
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
    const { operation, target } = question;
    const binds = operation === "bind";
    const address = binds || operation === "connect" ? parseAddress(target) : undefined;
    const isLocal = address?.port && isThisMachine(address);
    if (isLocal && this.mayUsePort && !(await this.mayUsePort(address.port, binds))) return false;
    if (binds) return true;
    const refusal = address ? await this.judgeAddress(address, target) : this.judgePath(question);
    if (refusal) this.refusals = [...this.refusals.slice(-MOST_REFUSALS), refusal];
    return !refusal;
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

  private judgePath({ operation, target, asked, call }: Question): Refusal | undefined {
    const { writable, readOnly, unreadable } = this.policy;
    if (operation === "read")
      return { kind: "read", target: unreadable.find((one) => isWithin(one, target)) ?? target };
    const leadsToOpened = call.startsWith("mkdir") && writable.some((path) => isWithin(target, path));
    if (leadsToOpened && !existsSync(target)) return undefined;
    const isTemporary = basename(asked).length === TEMPORARY_LINK.length && basename(asked).startsWith("Cu");
    if (!isTemporary || !isIn(writable, target) || isIn(readOnly, target)) return { kind: "write", target };
    // A question names one path, and `rename` and `link` have two.
    return /^(?:symlink|rename|link)/.test(call) ? { kind: "link" } : undefined;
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
function writeLinkCommands(scratch: string): string {
  const folder = join(scratch, "links");
  mkdirSync(folder, { recursive: true });
  for (const name of ["ln", "mv"].filter((one) => !existsSync(join(folder, one)))) {
    const program = locate(name);
    const script = linksScript.replace("@FOLDER@", () => shellQuote(dirname(program)));
    if (program !== name) writeFileSync(join(folder, name), script, { mode: 0o755 });
  }
  return folder;
}

/** The supervisor ends with its child's status. A signal of its own means that it was killed. */
function ownEnding(ending: ProcessExit, failure: string | undefined): ProcessExit {
  const why = failure ?? (ending.signal && `it was killed by ${ending.signal}`);
  if (why) return { ...ending, lost: `the program that confines the steps has ended: ${why}` };
  const signal = Object.entries(constants.signals).find(([, number]) => number === ending.status - 128)?.[0];
  return { ...ending, signal };
}
