// Puts what the system refused into words, and tells whether a command failed because of it.

import { statSync } from "node:fs";
import { homedir } from "node:os";
import { basename } from "node:path";
import { isIn, type Policy } from "./policy.js";

export type Refusal =
  | { kind: "write" | "read" | "socket" | "host"; target: string }
  | { kind: "port"; target: string; port: number }
  | { kind: "lookup" | "signal" | "datagram" | "umask" | "link"; target?: undefined };

/** A refusal that a command met. */
export interface Refused {
  message: string;
  /** The command did not survive it: nothing else follows its complaint. */
  isCause: boolean;
}

export interface Ended {
  code: string;
  status: number;
  output: string;
}

const DENIED = /permission denied|\bEACCES\b|not permitted|access (?:is )?denied|read-only file|not writ[ae]+ble/i;
const NOT_RESOLVED =
  /resolve (?:host|proxy)\b|\b(?:EAI_AGAIN|ENOTFOUND)\b|failure in name resolution|service not known|no such host|bad address '|dial udp/i;
const NOT_CONNECTED =
  /(?:n't|not|unable to|failed to|error) connect|connection (?:\w+ )?(?:error|failed)|fetch failed/i;
/** The system tells mdrun nothing of these, so only the program's own words do. */
const COMPLAINTS: Partial<Record<Refusal["kind"], RegExp>> = {
  lookup: NOT_RESOLVED,
  signal: /kill\b.*(?:not permitted|\bEPERM\b)|\bkill(?:pg)?\(.*\n(?:[ ~^]+\n)?PermissionError/i,
  datagram: /address family not supported|EAFNOSUPPORT|uv_interface_addresses/i,
  link: /a symbolic link .* when confined/,
  umask: /permissions .* too open|: bad permissions/i,
};
/** What may follow a complaint without being another: a trace, or the words of what ran the program. */
const TRAILER = /^(?:\s|[\])}]*$|Node\.js v|g?make(?:\[\d+\])?: |npm (?:ERR!|error)|error Command failed|info Visit)/;

/** `told` holds what the system reported while the command ran. */
export function findRefused(told: Refusal[], ended: Ended, policy: Policy): Refused | undefined {
  // Python goes on without its caches, and says nothing.
  const all = [...shownBy(ended, policy), ...told.filter(({ target }) => !target?.includes("/__pycache__"))];
  const cause = all.findLast((refusal) => isCause(refusal, ended));
  const refusal = cause ?? all.at(-1);
  return refusal && { message: describe(refusal, ended), isCause: cause !== undefined };
}

function shownBy({ code, output }: Ended, { sockets }: Policy): Refusal[] {
  const unreported = (["lookup", "signal", "datagram", "umask", "link"] as const).filter((kind) =>
    COMPLAINTS[kind]?.test(output),
  );
  const paths = new Set(`${code}\n${output}`.match(/(?<![\w.])\/[\w.@-][\w./@-]*/g));
  const closed = [...paths].filter((path) => isSocket(path) && !isIn(sockets, path));
  return [...unreported.map((kind) => ({ kind })), ...closed.map((target) => ({ kind: "socket" as const, target }))];
}

function isSocket(path: string): boolean {
  try {
    return statSync(path).isSocket();
  } catch {
    return false;
  }
}

function isCause(refusal: Refusal, { code, status, output }: Ended): boolean {
  const { kind, target } = refusal;
  const isOfFile = kind === "write" || kind === "read";
  const isOfConnection = kind === "port" || kind === "host" || kind === "socket" || kind === "lookup";
  const lines = output.split("\n").filter((line) => line.trim() !== "");
  // Clients are often told to be silent, and a pipe hides their status too.
  if (lines.length === 0) return isOfConnection && (status !== 0 || code.includes("|"));
  if (isOfFile && !namesPartOf(target, output)) return false;
  const complaint = (line: string) =>
    DENIED.test(line) || COMPLAINTS[kind]?.test(line) || (isOfConnection && NOT_CONNECTED.test(line));
  if (status === 0) return lines.every(complaint);
  const last = lines.findLastIndex(complaint);
  return last >= 0 && lines.slice(last + 1).every((line) => TRAILER.test(line));
}

/** A program names what it was asked to change, which may be the folder of the temporary file that was refused. */
function namesPartOf(path: string, output: string): boolean {
  return output.includes(basename(path)) || output.includes(path.slice(0, -basename(path).length));
}

function describe(refusal: Refusal, { code, output }: Ended): string {
  const opens = (what: string, key: string, value: unknown) =>
    `a confined step may not ${what}; open that with "confine": {"${key}": ${JSON.stringify(value)}}`;
  const cannot = (what: string) => `a confined step cannot ${what}; run it with "confine": false`;
  const path = refusal.target?.replace(`${homedir()}/`, (home, at) => (at === 0 ? "~/" : home));
  switch (refusal.kind) {
    case "write":
      return opens(`write to ${path}`, "write", [path]);
    case "read":
      return opens(`read the keys in ${path}`, "write", [path]);
    case "socket":
      return opens(`connect to the socket ${path}`, "write", [path]);
    case "port":
      return opens(`connect to ${refusal.target}, where a server was before`, "ports", [refusal.port]);
    case "host":
      return opens(`connect to ${refusal.target}`, "network", true);
    case "lookup": {
      const host = /\b\w+:\/\/(?:[^\s@/]*@)?([\w.-]+)/.exec(`${code}\n${output}`)?.[1];
      return opens(`look up ${host ?? "another host"}`, "network", true);
    }
    case "signal":
      return cannot("signal a process that it did not start");
    case "datagram":
      return cannot("use UDP, or list the network's interfaces");
    case "umask":
      return cannot("keep a new file private by its umask");
    case "link":
      return cannot("rename a symbolic link in this way");
  }
}
