// Tells an example that stopped for want of something outside its document from one that is wrong.

import { basename } from "node:path";
import { canonicalLanguage } from "../../languages/table.js";
import { textOf, type Block } from "../../model/document.js";
import type { Kernel } from "../../model/kernel/kernel.js";
import type { Report, Thrown } from "../../model/kernel/messages.js";
import { shownError, type ExampleContext, type ObservedResult, type ShownResult } from "../../model/results.js";
import type { Execution } from "../execution.js";
import { holdFor, type Hold } from "./guards.js";

const TAKEN = /\balready (?:in use|used|defined|registered|have)\b|\bconflicting\b/i;

/** An unmarked example's execution, less the failure that only says that it is no whole program. */
export function applyHolds(
  execution: Execution,
  report: Report,
  kernel: Kernel,
  shown: ShownResult[],
  block: Block,
  context: ExampleContext,
): Execution {
  const excuse = (error?: Thrown): Hold | undefined => {
    const why = error && !context.allow.includes("fragment") && whyIncomplete(error, kernel, block, context);
    return why ? { kind: "fragment", why } : undefined;
  };
  const expectsError = ({ line }: ObservedResult) =>
    shown.some((one) => one.line === line && (shownError(one.text) ?? kernel.showsError?.(one.text)));
  const held = report.obstacle && holdFor(report.obstacle, context.allow);
  const observed = execution.results ?? [];
  const excused = observed.filter((one) => !one.isEqual && excuse(one.error) && !expectsError(one));
  // An expression that lacks a name leaves the next ones as they are. After anything else, they may be wrong for it.
  const isSession = block.session !== undefined;
  const cut = observed.findIndex((one) => excused.includes(one) && (isSession || one.error?.missing?.kind !== "name"));
  const hold = excuse(excused[0]?.error) ?? held ?? excuse(report.error);
  if (!hold || execution.stopped) return execution;
  const results = (cut < 0 ? observed : observed.slice(0, cut)).filter((one) => !excused.includes(one));
  const reason = `held back (${hold.kind}): ${hold.why}; run it with the exec attribute, or "allow": ["${hold.kind}"]`;
  // What it showed up to there still counts, or a wrong value could hide behind a later line.
  const claims = results.filter((one) => !one.isEqual || shown.some(({ line, text }) => line === one.line && text));
  const verdict = claims.length > 0 ? { warning: `part of this block was ${reason}` } : { skipped: reason };
  const failsAnyway = report.error !== undefined && !held && !excuse(report.error) && cut < 0;
  return failsAnyway ? { ...execution, results } : { ...execution, status: 0, results, ...verdict };
}

function whyIncomplete(error: Thrown, kernel: Kernel, block: Block, { blocks, allow }: ExampleContext) {
  const { message, missing } = error;
  if (missing && missing.kind !== "file") return holdFor({ kind: missing.kind, subject: missing.name }, allow).why;
  if (missing && isMadeUp(missing.name, block, blocks))
    return `it needs ${basename(missing.name)}, a file that the document does not give`;
  if (TAKEN.test(message) && repeatsEarlierSetUp(message, block, blocks))
    return `it is an alternative to an earlier block: ${message.split("\n", 1)[0]}`;
  return kernel.whyIncomplete(error, textOf(block.code));
}

/** What the message says is taken, a quoted name or a port, stands in an earlier block. */
function repeatsEarlierSetUp(message: string, block: Block, blocks: readonly Block[]): boolean {
  const taken = [...message.matchAll(/'([^']+)'|:(\d{2,5})\b/g)].map(([, name, port]) => name ?? port ?? "");
  const earlier = blocks.slice(0, blocks.indexOf(block)).map(({ code }) => textOf(code));
  return taken.some((word) => earlier.some((code) => code.includes(word)));
}

/** The block or an earlier one names the file, and no block that could have made it does. */
function isMadeUp(path: string, block: Block, blocks: readonly Block[]): boolean {
  const name = basename(path);
  const language = canonicalLanguage(block.language);
  const mayMake = (other: Block) =>
    other.info.includes(name) ||
    other.body.some(
      ({ text }) =>
        text.includes(name) && (canonicalLanguage(other.language) !== language || /write|["'][wax]b?["']/i.test(text)),
    );
  // A stream that an earlier block opened fails where it is read.
  const isNamed = blocks.slice(0, blocks.indexOf(block) + 1).some(({ code }) => textOf(code).includes(name));
  return isNamed && !blocks.some((one) => one !== block && mayMake(one));
}
