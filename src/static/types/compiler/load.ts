import { createRequire } from "node:module";
import { join } from "node:path";
import type TS from "typescript";
import type { Compiler } from "./compiler.js";
import { libraryCompiler } from "./library.js";
import { serverCompiler } from "./server.js";

/** `folder` is that of the package `typescript`. */
export async function loadCompiler(folder: string): Promise<Compiler> {
  const load = createRequire(join(folder, "package.json"));
  const manifest = load("./package.json") as { version: string; exports?: Record<string, string> };
  const [major = 0, minor = 0] = manifest.version.split(".").map(Number);
  if (major >= 7) return serverCompiler(folder, manifest.exports ?? {}, [major, minor]);
  return libraryCompiler(load(folder) as typeof TS, [major, minor]);
}
