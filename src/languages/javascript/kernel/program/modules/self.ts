// The paths by which a block knows itself. Its file is in the scratch folder, but what it finds from
// `import.meta.url` must be in the project. So that names a file which is not there, and its uses are led to the real one.

import fs from "node:fs";
import Module, { syncBuiltinESMExports } from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { BRIDGE, type ScriptOrder } from "../../code.js";
import { intercept } from "../intercept.js";
import { scriptPath } from "../start.js";

const READERS = ["access", "copyFile", "createReadStream", "exists", "lstat", "open", "readFile", "stat"];
const USES_URL = new RegExp(`\\${BRIDGE}\\.meta\\b(?!\\.(?:filename|dirname|resolve|main)\\b)`);
const SCRIPT_URL = pathToFileURL(scriptPath).href;

const { createRequire } = Module;
let realFile: string | undefined;

/** Gives the path for `__filename` and `import.meta`, and sets `process.argv[1]`. The real one is used where it serves. */
export function useOwnPath({ file, code: { source } }: ScriptOrder): string {
  const usesUrl = USES_URL.test(source);
  const usesPath = /__filename|\.meta\.filename|\bcluster\b|\bargv\[1\]/.test(source);
  if (usesUrl) redirectTo(file);
  const path = usesPath && !usesUrl ? file : scriptPath;
  // Parsers of arguments show this name in a program's usage, which documents have recorded.
  process.argv[1] = usesUrl || usesPath ? path : join(dirname(scriptPath), "program");
  return path;
}

/** A `require` that a block makes for itself finds what the one that it is given does. */
export function offerRequire(own: NodeJS.Require, file: string): void {
  Module.createRequire = (path) => {
    const isSelf = [scriptPath, SCRIPT_URL, file].includes(String(path));
    return isSelf ? own : createRequire(path);
  };
  syncBuiltinESMExports();
}

function redirectTo(file: string): void {
  const isInstalled = realFile !== undefined;
  realFile = file;
  if (isInstalled) return;
  const isScript = (one: unknown) => one === scriptPath || (one instanceof URL && one.href === SCRIPT_URL);
  const first = (args: unknown[]) => isScript(args[0]) && (args[0] = realFile);
  const words = (list: unknown) =>
    Array.isArray(list) ? list.map((word: unknown) => (isScript(word) ? realFile : word)) : list;
  for (const name of READERS) {
    intercept(fs, name, first);
    intercept(fs, `${name}Sync`, first);
    intercept(fs.promises, name, first);
  }
  intercept(require("node:worker_threads") as object, "Worker", first);
  const childProcess = require("node:child_process") as typeof import("node:child_process");
  intercept(childProcess.ChildProcess.prototype, "spawn", ([options]) =>
    Object.assign(options as object, { args: words((options as { args: unknown }).args) }),
  );
  for (const name of ["spawnSync", "execFileSync"]) intercept(childProcess, name, (args) => (args[1] = words(args[1])));
  syncBuiltinESMExports();
}
