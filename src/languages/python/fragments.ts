// Python itself reads a block's syntax and names, when it runs. Only a program that never ends must be known before.

import { textOf, type Block } from "../../model/document.js";
import type { Example } from "../language.js";

const SERVES_FOR_EVER = /^(?:(?: {4}|\t)?[\w.]+\.(?:serve_forever|run_forever|mainloop)|\s*(?:app|uvicorn)\.run)\(/m;

export function findFragments(examples: Example[]): Map<Block, string> {
  const endless = examples.filter(({ block }) => neverEnds(textOf(block.code)));
  return new Map(endless.map(({ block }) => [block, "it runs until it is stopped"]));
}

function neverEnds(code: string): boolean {
  const loopsForEver = /^while True:/m.test(code) && !/\b(break|exit|raise|except|input)\b/.test(code);
  return loopsForEver || (SERVES_FOR_EVER.test(code) && !/\b(Thread|Timer|shutdown|stop)\b/.test(code));
}
