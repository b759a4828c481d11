// The process that the project's compiler is loaded into. Its argument is the compiler's folder.

import { text } from "node:stream/consumers";
import { reasonOf } from "../../model/errors.js";
import { checkTogether } from "./check.js";
import type { Compiler } from "./compiler/compiler.js";
import { loadCompiler } from "./compiler/load.js";
import type { Answer, Request } from "./messages.js";

async function main(folder: string): Promise<void> {
  const compiler = await loadCompiler(folder);
  const requests = JSON.parse(await text(process.stdin)) as Request[];
  const groups = new Map<string, number[]>();
  for (const [index, { tsconfig, isStrict }] of requests.entries()) {
    const key = `${isStrict} ${tsconfig}`;
    groups.set(key, [...(groups.get(key) ?? []), index]);
  }
  for (const indexes of groups.values()) await answer(compiler, requests, indexes);
  compiler.close();
}

async function answer(compiler: Compiler, requests: Request[], indexes: number[]): Promise<void> {
  const waiting = [...indexes];
  try {
    const group = indexes.map((index) => requests[index] as Request);
    for (const blocks of checkTogether(compiler, group)) await send({ index: waiting.shift() ?? -1, blocks });
  } catch (error) {
    for (const index of waiting) await send({ index, error: reasonOf(error) });
  }
}

/** Where mdrun is gone, the write fails, and that ends this process. */
function send(message: Answer): Promise<unknown> {
  // eslint-disable-next-line no-restricted-properties -- this is a process of its own
  return new Promise((resolve) => process.stdout.write(`${JSON.stringify(message)}\n`, resolve));
}

void main(process.argv[2] ?? "");
