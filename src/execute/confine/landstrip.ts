// All that mdrun knows of landstrip, the program that has the system enforce a policy. On Linux it stays as the parent
// of what it runs, and asks about whatever the policy does not allow. On macOS it asks nothing.

import { once } from "node:events";
import { readFileSync, readlinkSync } from "node:fs";
import { createServer, type AddressInfo, type Socket } from "node:net";
import { dirname, join } from "node:path";
import { shellQuote } from "../../model/text.js";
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
  bash: string;
  /** What the supervisor's own descriptors are to lead to. */
  descriptors?: string;
  hasTerminal?: boolean;
  answer(question: Question): boolean | Promise<boolean>;
}

/** A command line that runs a program confined. */
export interface Supervised {
  command(argv: string[]): string[];
  /** Why the program could not be started or watched, if it has said. */
  readonly failure?: string;
  close(): void;
}

interface Trap {
  state?: string;
  query_id: string;
  operation: Question["operation"];
  path?: string;
  requested_path?: string;
  target?: string;
  syscall: string;
  process: { pid: number };
  message?: string;
}

export const ASKS = process.platform === "linux";
export const PACKAGE = `@landstrip/landstrip-${process.platform}-${process.arch}`;
/** bash gives `<( )` the descriptors from 63 down. */
export const LAST_DESCRIPTOR = 63;
const TRAP_DESCRIPTOR = LAST_DESCRIPTOR + 1;
/** The link that GNU `ln -f` makes and then renames. landstrip would rename the file that it leads to. */
export const TEMPORARY_LINK = "Cu??????";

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

export function policyText({ writable, readOnly, unreadable, sockets, network }: Policy): string {
  return JSON.stringify({
    filesystem: {
      allowWrite: writable,
      denyWrite: ASKS ? [...readOnly, `/**/${TEMPORARY_LINK}`] : readOnly,
      allowRead: ["/"],
      denyRead: unreadable,
    },
    // Without questions, a document's own servers can only be reached if all of this machine's can.
    network: ASKS
      ? { allowUnixSockets: sockets }
      : { allowNetwork: network, allowLocalBinding: true, allowAllUnixSockets: true },
  });
}

export async function supervise(binary: string, supervision: Supervision): Promise<Supervised> {
  const run = [binary, "run", "--policy", supervision.policyFile];
  if (!ASKS) return { command: (argv) => [...run, "--", ...argv], close: () => undefined };
  // A process on a pseudo-terminal can be handed no socket, so bash opens one for landstrip.
  const server = createServer({ noDelay: true }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const script = startScript((server.address() as AddressInfo).port, run, supervision);
  let connection: Socket | undefined;
  const supervised = {
    command: (argv: string[]) => [supervision.bash, "-pc", script, "bash", ...argv],
    failure: undefined as string | undefined,
    close() {
      server.close();
      connection?.destroy();
    },
  };
  const receive = async (line: string) => {
    const trap = parseTrap(line);
    if (trap?.message) supervised.failure = trap.message;
    if (trap?.state !== "query") return;
    const isAllowed = await Promise.resolve(trap)
      .then((query) => supervision.answer(questionOf(query)))
      .catch(() => false);
    connection?.write(`${JSON.stringify({ query_id: trap.query_id, action: isAllowed ? "allow" : "deny" })}\n`);
  };
  server.once("connection", (socket) => {
    server.close();
    connection = socket.on("error", () => undefined);
    socket.on(
      "data",
      lineSplitter((line) => void receive(line)),
    );
  });
  return supervised;
}

/** With -p, a bash reads no BASH_ENV and passes exported functions on as they are. */
function startScript(port: number, run: string[], { bash, descriptors, hasTerminal }: Supervision): string {
  const copies = Array.from({ length: LAST_DESCRIPTOR }, (_, index) => `${index + 1}<&0`).join(" ");
  const detach = `set -- ${shellQuote(bash)} -pc 'exec "$@" </dev/null >/dev/null 2>&1' bash "$@"`;
  // Ctrl-C goes to all in the terminal's foreground, and landstrip must outlive it. A shell cannot undo `trap ''`.
  const spare = `env --default-signal true && trap '' INT QUIT && set -- env --default-signal=INT,QUIT "$@"`;
  return [
    `exec ${TRAP_DESCRIPTOR}<>/dev/tcp/127.0.0.1/${port} || exit`,
    ...(descriptors ? [detach] : []),
    ...(hasTerminal ? [spare] : []),
    `exec ${run.map(shellQuote).join(" ")} --trap ${TRAP_DESCRIPTOR} -- "$@"` +
      (descriptors ? ` <${shellQuote(descriptors)} ${copies}` : ""),
  ].join("\n");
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
