// All that mdrun knows of landstrip, the program that has the system enforce a policy. On Linux it stays as the parent
// of what it runs, and asks about whatever the policy does not allow. On macOS it asks nothing.

import { once } from "node:events";
import { readFileSync, readlinkSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { basename, dirname, join } from "node:path";
import type { Duplex } from "node:stream";
import { shellQuote } from "../../model/text.js";
import { locate } from "../host/environment.js";
import type { Inherited } from "../machine.js";
import { lineSplitter } from "../process/helper-shell.js";
import type { Policy } from "./policy.js";

/** A call that waits for an answer. */
export interface Question {
  operation: "read" | "write" | "connect" | "bind";
  /** An address with its port, or a path without links. */
  target: string;
  /** The path as the program gave it. */
  asked: string;
  /** The system call's name. */
  call: string;
  pid: number;
}

export interface Supervision {
  /** The path of a file with `policyText`. */
  policyFile: string;
  /** The supervisor gets this as each of its own descriptors. Without one, it asks nothing. */
  descriptor?: number;
  hasTerminal?: boolean;
  answer(question: Question): boolean | Promise<boolean>;
}

/** A command line that runs a program confined. */
export interface Supervised {
  command(argv: string[]): string[];
  inherited?: Inherited;
  /** Why the program could not be started or watched, if it has said. */
  failure?(): string | undefined;
  close(): void;
}

interface Trap {
  state?: string;
  code?: string;
  query_id: string;
  operation: Question["operation"];
  path?: string;
  requested_path?: string;
  target?: string;
  syscall: string;
  process: { pid: number };
  message?: string;
  /** The one that could not be started. */
  program?: string;
}

export const ASKS = process.platform === "linux";
export const PACKAGE = `@landstrip/landstrip-${process.platform}-${process.arch}`;
/** bash gives `<( )` the descriptors from 63 down. */
export const LAST_DESCRIPTOR = 63;
const TRAP_DESCRIPTOR = LAST_DESCRIPTOR + 1;
/**
 * Where links are renamed as a matter of course: in node_modules, and under the temporary names of GNU `ln`, npm, rsync
 * and uv. landstrip is to ask there. It cannot ask everywhere, as it then refuses outright to open a file with `r+`.
 */
const LINK_PLACES = [
  ...["node_modules/*", "node_modules/@*/*", "node_modules/.bin/*"],
  ...["Cu??????", ".*-????????", ".*.[0-9]*", ".tmp??????"],
];

const WITHDRAWN =
  'a signal came just as a program opened a file, which is no fault of the document; run it again, or with "confine": false';

export function findBinary(): string | undefined {
  try {
    return join(dirname(require.resolve(`${PACKAGE}/package.json`)), "bin/landstrip");
  } catch {
    return undefined;
  }
}

/** There, /proc/thread-self is the supervisor's. A second landstrip would take its children for its own, and kill them. */
export function isUnderLandstrip(): boolean {
  return ASKS && !readFileSync("/proc/thread-self/status", "latin1").includes(`Tgid:\t${readlinkSync("/proc/self")}\n`);
}

/** Whether a call that names this absolute path is asked about, wherever the path leads. */
export function isAlwaysAsked(path: string): boolean {
  const pattern = (place: string) => place.replaceAll(".", "\\.").replaceAll("?", "[^/]").replaceAll("*", "[^/]*");
  return new RegExp(`/(?:${LINK_PLACES.map(pattern).join("|")})$`).test(path);
}

export function policyText({ writable, readOnly, unreadable, sockets, network }: Policy): string {
  return JSON.stringify({
    filesystem: {
      allowWrite: writable,
      denyWrite: ASKS ? [...readOnly, ...LINK_PLACES.map((place) => `/**/${place}`)] : readOnly,
      allowRead: ["/"],
      denyRead: unreadable,
    },
    // Without questions, a document's own servers can only be reached if all of this machine's can.
    network: ASKS
      ? { allowUnixSockets: sockets }
      : { allowNetwork: network, allowLocalBinding: true, allowAllUnixSockets: true },
  });
}

/** Without a socket to ask on, landstrip refuses all that the policy does not allow. */
export function confinedCommand(binary: string, policyFile: string, argv: string[], asks = false): string[] {
  return [binary, "run", "--policy", policyFile, ...(asks ? ["--trap", String(TRAP_DESCRIPTOR)] : []), "--", ...argv];
}

export async function supervise(binary: string, supervision: Supervision): Promise<Supervised> {
  const { policyFile, descriptor, hasTerminal } = supervision;
  const command = (argv: string[]) => confinedCommand(binary, policyFile, argv, descriptor !== undefined);
  if (descriptor === undefined) return { command, close: () => undefined };
  const questions = new Questions(supervision);
  const onSocket = (socket: Duplex) => questions.listenTo(socket);
  if (!hasTerminal) {
    const inherited = { descriptors: Array<number>(TRAP_DESCRIPTOR).fill(descriptor), onSocket };
    return { command, inherited, failure: () => questions.failure, close: () => questions.close() };
  }
  // A process on a pseudo-terminal can be handed no descriptors, so bash opens them for landstrip.
  const server = createServer({ noDelay: true }).listen(0, "127.0.0.1");
  server.once("connection", onSocket).once("connection", () => server.close());
  await once(server, "listening");
  const script = startScript((server.address() as AddressInfo).port, descriptor, command([]));
  return {
    // With -p, a bash reads no BASH_ENV and passes exported functions on as they are.
    command: (argv) => [locate("bash"), "-pc", script, "bash", ...argv],
    failure: () => questions.failure,
    close() {
      server.close();
      questions.close();
    },
  };
}

function startScript(port: number, descriptor: number, command: string[]): string {
  const copies = Array.from({ length: LAST_DESCRIPTOR }, (_, index) => `${index + 1}<&0`).join(" ");
  return [
    `exec ${TRAP_DESCRIPTOR}<>/dev/tcp/127.0.0.1/${port} || exit`,
    // Ctrl-C goes to all in the terminal's foreground, and landstrip must outlive it. A shell cannot undo `trap ''`.
    `env --default-signal true && trap '' INT QUIT && set -- env --default-signal=INT,QUIT "$@"`,
    `exec ${command.map(shellQuote).join(" ")} "$@" <>/proc/${process.pid}/fd/${descriptor} ${copies}`,
  ].join("\n");
}

/** What one landstrip says on its socket. */
class Questions {
  failure?: string;
  private socket?: Duplex;

  constructor(private readonly supervision: Supervision) {}

  listenTo(socket: Duplex): void {
    this.socket = socket.on("error", () => undefined);
    socket.on(
      "data",
      lineSplitter((line) => void this.receive(line)),
    );
  }

  close(): void {
    this.socket?.destroy();
  }

  private async receive(line: string): Promise<void> {
    const trap = parseTrap(line);
    this.failure = failureOf(trap) ?? this.failure;
    if (trap?.state !== "query") return;
    const isAllowed = await Promise.resolve(trap)
      .then((query) => this.supervision.answer(questionOf(query)))
      .catch(() => false);
    this.socket?.write(`${JSON.stringify({ query_id: trap.query_id, action: isAllowed ? "allow" : "deny" })}\n`);
  }
}

/** Why a program could not be started or watched, if landstrip's error output says. */
export function failureIn(output: string): string | undefined {
  return output
    .split("\n")
    .map((line) => failureOf(parseTrap(line)))
    .findLast(Boolean);
}

function failureOf(trap: Trap | undefined): string | undefined {
  if (trap?.program) return `cannot start ${basename(trap.program)}: ${trap.message}; install it`;
  // It takes a call that a signal has withdrawn for a fault of its own.
  const isWithdrawn = trap?.code === "SUPERVISE_FAILED" && trap.message?.includes("(os error 2)");
  return isWithdrawn ? WITHDRAWN : trap?.message;
}

function parseTrap(line: string): Trap | undefined {
  try {
    return JSON.parse(line) as Trap;
  } catch {
    return undefined;
  }
}

function questionOf({ operation, path, requested_path, target, syscall, process }: Trap): Question {
  return { operation, target: path ?? target ?? "", asked: requested_path ?? "", call: syscall, pid: process.pid };
}
