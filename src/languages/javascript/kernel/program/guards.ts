// Stops an unmarked example before it does what mdrun's policy forbids. It is no sandbox.

import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { Socket } from "node:net";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { GuardPolicy } from "../../../../model/kernel/messages.js";
import { current, hold } from "./block.js";
import { intercept } from "./intercept.js";
import { own } from "./modules/own-package.js";

type PathsIn = (args: unknown[]) => unknown[];

const named = (names: string, pathsIn: PathsIn) => names.split(" ").map((name) => [name, pathsIn] as const);
/** Which arguments of each function name what it changes. */
const WRITES = [
  ...named(
    "appendFile chmod chown createWriteStream mkdir mkdtemp rm rmdir truncate unlink utimes writeFile",
    ([path]) => [path],
  ),
  ...named("copyFile cp link symlink", ([, path]) => [path]),
  ...named("rename", ([from, to]) => [from, to]),
  ...named("open", ([path, flags]) =>
    (typeof flags === "string" ? /[wa+]/.test(flags) : typeof flags === "number" && flags & 3) ? [path] : [],
  ),
];

/** As the kernel started with them, so that a block cannot open a folder by setting one. */
const variables = { ...process.env };
let isInstalled = false;
let roots: string[] | undefined;

export function installGuards(): void {
  if (isInstalled) return;
  isInstalled = true;
  intercept(Socket.prototype, "connect", checkConnection);
  for (const [name, pathsIn] of WRITES) {
    const check = (args: unknown[]) => pathsIn(args).forEach(checkPath);
    intercept(fs, name, check);
    intercept(fs, `${name}Sync`, check);
    intercept(fs.promises, name, check);
  }
  const childProcess = require("node:child_process") as typeof import("node:child_process");
  intercept(childProcess.ChildProcess.prototype, "spawn", ([options]) =>
    checkCommand((options as { args: string[] }).args),
  );
  for (const name of ["spawnSync", "execSync", "execFileSync"]) intercept(childProcess, name, checkCommand);
  syncBuiltinESMExports();
}

function checkConnection(args: unknown[]): void {
  const hosts = current?.order.guards?.hosts;
  const [first, second] = args.flat();
  const options = Object(first) as { path?: unknown; host?: unknown };
  const host = typeof first === "object" ? !options.path && options.host : second;
  if (hosts && typeof host === "string" && !new RegExp(hosts, "i").test(host)) hold({ kind: "connect", subject: host });
}

function checkPath(path: unknown): void {
  const writes = current?.order.guards?.writes;
  if (!writes || !(typeof path === "string" || path instanceof URL)) return;
  const written = path instanceof URL ? fileURLToPath(path) : path;
  // /dev/stdout is a link to wherever the output goes.
  if (resolve(written).startsWith("/dev/")) return;
  const real = `${realPath(resolve(written))}/`;
  roots ??= writableFolders(writes);
  if (!roots.some((root) => real.startsWith(`${root}/`))) hold({ kind: "write", subject: written });
}

function writableFolders({ folders, variables: names, home }: NonNullable<GuardPolicy["writes"]>): string[] {
  const named = names.map((name) => variables[name]).filter((folder) => folder !== home);
  return [...folders, ...named, own?.folder].flatMap((folder) => (folder ? realPath(resolve(folder)) : []));
}

function checkCommand(words: unknown[]): void {
  const command = words
    .flat()
    .filter((word) => typeof word === "string")
    .join(" ");
  if (current?.order.guards?.commands.some((pattern) => new RegExp(pattern).test(command)))
    hold({ kind: "run", subject: command });
}

function realPath(path: string): string {
  try {
    return fs.realpathSync(path);
  } catch {
    return path === dirname(path) ? path : join(realPath(dirname(path)), basename(path));
  }
}
