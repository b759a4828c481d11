// How the toolchain's programs are started.

import { shellQuote } from "../../model/text.js";
import type { BuildOutcome, BuildPlace } from "../build.js";

/** A tool failed for a reason that is in no block. */
export class ToolFailed extends Error {
  constructor(readonly outcome: BuildOutcome) {
    super(outcome.error);
  }
}

/** Runs a script in the document's folder, by which rustup picks the toolchain and rustc finds included files. */
export function attempt(place: BuildPlace, script: string, failure: string): Promise<BuildOutcome> {
  return place.build(`cd ${shellQuote(place.documentFolder)} || exit\n${script}`, failure);
}

/** Gives what the script printed. */
export async function ask(place: BuildPlace, script: string, failure: string): Promise<string> {
  const outcome = await attempt(place, script, failure);
  if (outcome.status !== 0) throw new ToolFailed(outcome);
  return outcome.stdout;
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
