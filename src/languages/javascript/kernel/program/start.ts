// What the kernel was told at its start, and what it must take before a block can replace it.

import fs from "node:fs";
import type { Start } from "../../../../model/kernel/messages.js";

export const { openSync, closeSync, writeSync, readFileSync } = fs;
export const { setImmediate, clearTimeout } = globalThis;
export const { parse, stringify } = JSON;

export const start = parse(process.env.MDRUN_KERNEL ?? "") as Start;
delete process.env.MDRUN_KERNEL;

/** Where a reader would have saved the block. No file is there. */
export const SCRIPT_NAME = "mdrun-block.js";
export const scriptPath = `${process.cwd()}/${SCRIPT_NAME}`;

/** The places of the document's blocks in a stack trace, as `file:line`. */
export function placesIn(stack = ""): string[] {
  return stack.split("\n").flatMap((line) => {
    const isBlock = /^\s+at /.test(line) && line.includes(`${start.scratch}/`) && !line.includes(__filename);
    return (isBlock && /\/\d+\.\w+:\d+/.exec(line)?.[0]) || [];
  });
}
