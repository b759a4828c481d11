// Tells the servers that a document started from the user's, by Linux's /proc.

import fs from "node:fs";
import { networkInterfaces } from "node:os";

export interface Address {
  /** An IPv4 address that was written as IPv6 is given as IPv4. */
  host: string;
  port: number;
}

const LISTENING = "0A";

export function parseAddress(text: string): Address {
  const colon = text.lastIndexOf(":");
  return { host: plainHost(text.slice(0, colon).replace(/^\[|(?:%.*)?\]$/g, "")), port: Number(text.slice(colon + 1)) };
}

export function isThisMachine({ host }: Address): boolean {
  if (/^(?:127\.|0\.0\.0\.0$|::1?$)/.test(host)) return true;
  return Object.values(networkInterfaces()).some((addresses) => addresses?.some(({ address }) => address === host));
}

export class Listeners {
  /** For each address, a descriptor of its server. While that stays open, the slow table need not be read. */
  private readonly known = new Map<string, { descriptor: string; socket: string }>();

  constructor(private readonly ownProcesses: () => Promise<number[]>) {}

  /** Whose server would take a connection to an address of this machine. */
  async whose(address: Address): Promise<"own" | "other" | "nobody"> {
    const key = `${address.host} ${address.port}`;
    const known = this.known.get(key);
    if (known && linkOf(known.descriptor) === known.socket) return "own";
    const sockets = socketsFor(address);
    if (sockets.length === 0) return "nobody";
    const own = new Map((await this.ownProcesses()).flatMap(descriptorsOf));
    if (!sockets.every((socket) => own.has(socket))) return "other";
    for (const socket of sockets) this.known.set(key, { descriptor: own.get(socket) ?? "", socket });
    return "own";
  }
}

/** As the kernel chooses: those on the very address, or else those on all. */
function socketsFor({ host, port }: Address): string[] {
  const wanted = { "0.0.0.0": "127.0.0.1", "::": "::1" }[host] ?? host;
  const all = ["tcp", "tcp6"].flatMap((table) => listenersIn(table, port));
  const choices = [wanted, ...(wanted.includes(":") ? [] : ["0.0.0.0"]), "::"];
  const chosen = choices.find((choice) => all.some((listener) => listener.host === choice));
  return all.filter((listener) => listener.host === chosen).map(({ socket }) => socket);
}

function listenersIn(table: string, port: number): { host: string; socket: string }[] {
  const path = `/proc/net/${table}`;
  if (table === "tcp6" && !fs.existsSync(path)) return [];
  return fs
    .readFileSync(path, "latin1")
    .split("\n")
    .flatMap((row) => {
      const [, local = "", , state, , , , , , inode] = row.trim().split(/\s+/);
      const [host = "", ownPort = ""] = local.split(":");
      return state === LISTENING && parseInt(ownPort, 16) === port
        ? { host: hostFromTable(host), socket: `socket:[${inode}]` }
        : [];
    });
}

/** The table gives an address as little-endian words of 32 bits. */
function hostFromTable(hex: string): string {
  const bytes = Buffer.from(hex, "hex").swap32();
  return bytes.length === 4 ? bytes.join(".") : plainHost(bytes.toString("hex").replace(/.{4}(?!$)/g, "$&:"));
}

function plainHost(host: string): string {
  if (!host.includes(":")) return host;
  const shortest = new URL(`http://[${host}]`).hostname.slice(1, -1);
  const [, high, low = ""] = /^::ffff:(\w+):(\w+)$/.exec(shortest) ?? [];
  return high ? Buffer.from(high.padStart(4, "0") + low.padStart(4, "0"), "hex").join(".") : shortest;
}

/** What each descriptor leads to, and its path. */
export function descriptorsOf(pid: number): [link: string, descriptor: string][] {
  try {
    return fs.readdirSync(`/proc/${pid}/fd`).map((fd) => [linkOf(`/proc/${pid}/fd/${fd}`), `/proc/${pid}/fd/${fd}`]);
  } catch {
    return [];
  }
}

export function linkOf(path: string): string {
  try {
    return fs.readlinkSync(path);
  } catch {
    return "";
  }
}
