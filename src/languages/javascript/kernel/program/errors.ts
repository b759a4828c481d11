// What the kernel says of a value that was thrown.

import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { inspect } from "node:util";
import type { Thrown } from "../../../../model/kernel/messages.js";
import { isOwn, own, unbuiltAdvice } from "./modules/own-package.js";
import { isInstalled } from "./modules/resolve.js";
import { placesIn, SCRIPT_NAME } from "./start.js";

type NodeError = NodeJS.ErrnoException & { requireStack?: string[] };

/** The last value whose stack does not lead to the block, if it has one. */
let blamed: { error: unknown; places: string[] } | undefined;

export function blame<Value>(error: Value, places: string[]): Value {
  blamed = { error, places };
  return error;
}

export function placesOf(error: unknown): string[] {
  if (blamed && Object.is(blamed.error, error)) return blamed.places;
  if (!(error instanceof Error) || typeof error.stack !== "string") return [];
  // The message may quote another error's stack.
  return placesIn(error.stack.replace(error.message, "")).slice(0, 1);
}

/** As Node prints it, less the frames of the kernel and of Node itself. */
export function printable(error: unknown): string {
  const advice = unbuiltAdvice(error);
  if (advice) return `${advice}\n`;
  const isHidden = (line: string) =>
    /^\s+at /.test(line) && (line.includes("node:internal") || line.includes(__filename));
  const lines = asWritten(inspect(error))
    .replace(new RegExp(` imported from \\S*/${SCRIPT_NAME}`), "")
    .split("\n");
  return `${lines.flatMap((line) => (isHidden(line) ? (/\{$/.exec(line) ?? []) : line)).join("\n")}\n`;
}

export function describe(error: unknown): Thrown {
  const { name, message } = Object(error) as Partial<Error>;
  const names = [name];
  for (let one = error; one instanceof Object; one = Object.getPrototypeOf(one)) names.push(one.constructor?.name);
  return {
    names: [...new Set(names.flatMap((one) => (typeof one === "string" && one) || []))],
    message: typeof error === "string" ? error : asWritten(String(message ?? inspect(error))),
    missing: error instanceof Error ? missingIn(error) : undefined,
  };
}

/** V8 quotes a call as it was instrumented. */
function asWritten(text: string): string {
  return text.replace(/\(0 , ([\w$]+)\)/g, "$1");
}

/** What an error says is missing, if the document's own code asked for it. */
function missingIn({ message, stack, code, path, requireStack }: NodeError): Thrown["missing"] {
  const name = /^([\w$]+) is not defined$/.exec(message)?.[1];
  if (name && placesIn(/^\s+at .*/m.exec(stack ?? "")?.[0]).length > 0) return { kind: "name", name };
  if (code === "ENOENT" && path) return fileOrNothing(String(path));
  const module = /^Cannot find (?:package|module) '([^']+)'/.exec(message)?.[1];
  if (!module || !(requireStack?.[0] ?? message).includes(SCRIPT_NAME)) return undefined;
  // For an import, Node gives the path that the specifier led to.
  if (isOwn(module) || (own && module.includes(`/node_modules/${own.name}/`))) return undefined;
  if (/^[./]/.test(module)) return fileOrNothing(module.replace(/\.[cm]?[jt]s$/, ""));
  return isInstalled(module) ? undefined : { kind: "package", name: module };
}

/** A file that is missing from one of the project's own folders has more likely moved than been made up. */
function fileOrNothing(path: string): Thrown["missing"] {
  const folder = dirname(resolve(path));
  const isInProject = [process.cwd(), own?.folder].some((root) => folder.startsWith(`${root}/`));
  return isInProject && existsSync(folder) ? undefined : { kind: "file", name: path };
}
