// How the toolchain's programs are started.

import { randomUUID } from "node:crypto";
import { shellQuote } from "../../model/text.js";
import type { BuildOutcome, BuildPlace } from "../build.js";

/** A tool failed for a reason that is in no block. */
export class ToolFailed extends Error {
  constructor(readonly outcome: BuildOutcome) {
    super(outcome.error);
  }
}

/** No block may have it in its text. */
const BORDER = `mdrun-${randomUUID()}`;

/** By the document's folder rustup picks the toolchain, and rustc finds included files. */
function inFolder({ documentFolder }: BuildPlace, script: string): string {
  return `cd ${shellQuote(documentFolder)} || exit\n${script}`;
}

export function attempt(place: BuildPlace, script: string, failure: string): Promise<BuildOutcome> {
  return place.build(inFolder(place, script), failure);
}

/** Gives what the script printed. */
export async function ask(place: BuildPlace, script: string, failure: string): Promise<string> {
  const outcome = await attempt(place, script, failure);
  if (outcome.status !== 0) throw new ToolFailed(outcome);
  return outcome.stdout;
}

/**
 * Asks while `work` runs its first script. A shell takes one order at a time, so the two become one. A question that
 * fails there, or finds no script to join, is asked by itself.
 */
export async function askBeside<T>(
  place: BuildPlace,
  question: string,
  failure: string,
  work: (place: BuildPlace) => Promise<T>,
): Promise<[T, string]> {
  let isAsked = false;
  let answer: string | undefined;
  const build: BuildPlace["build"] = async (script, itsFailure) => {
    if (isAsked) return place.build(script, itsFailure);
    isAsked = true;
    const both = `{ (${inFolder(place, question)}\n) 2>/dev/null && printf ${BORDER}; :; } |
      { (${script}\n) </dev/null; status=$?; printf ${BORDER}; cat; exit $status; }`;
    const outcome = await place.build(both, itsFailure);
    const [stdout = "", printed, end] = outcome.stdout.split(BORDER);
    if (end !== undefined) answer = printed;
    return { ...outcome, stdout };
  };
  return [await work({ ...place, build }), answer ?? (await ask(place, question, failure))];
}

export function writeText(place: BuildPlace, extension: string, text: string): string {
  return place.write(
    extension,
    text.split("\n").map((one) => ({ text: one, line: 0 })),
  );
}

export function command(words: readonly string[]): string {
  return words.map(shellQuote).join(" ");
}
