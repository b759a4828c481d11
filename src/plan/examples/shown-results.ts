import type { Check } from "../../model/check.js";
import type { Block } from "../../model/document.js";
import { readResults } from "../../parse/results/results.js";
import type { Decision } from "../decision.js";

/** How many results a document shows: output blocks, commands and inputs with output, markers, and comments. */
export function countShownResults(decisions: Map<Block, Decision>): number {
  const counts = [...decisions].map(([block, { isOutput, inputs }]) => {
    if (block.isOutput || isOutput) return 1;
    const commands = inputs ?? block.transcript ?? block.session?.commands;
    const own = commands?.filter(({ output }) => output.length > 0) ?? readResults(block.language, block.code);
    return own.length + block.markers.filter(({ kind }) => kind === "EXPECT").length;
  });
  return counts.reduce((total, count) => total + count, 0);
}

export function showsResult(check: Check): boolean {
  if (check.kind === "transcript") return check.command.output.length > 0;
  if (check.kind === "result") return check.result.place.lines.length > 0;
  return check.kind === "output" || check.kind === "expect";
}
