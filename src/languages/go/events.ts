// Parts a program's output among its blocks, by the marked lines that planner/runtime/runtime.go prints.

import type { Outcome } from "../../model/check.js";

export interface Value {
  kind: "nil" | "text" | "plain" | "opaque";
  /** As `%v` and `%#v` print it. */
  printed: string;
  source: string;
}

export interface ProbeEvent {
  kind: "open" | "close";
  id: number;
  /** How much its block had printed by then. */
  offset: number;
  values: Value[];
}

export interface BlockRun {
  stdout: string;
  stderr: string;
  probes: ProbeEvent[];
  /** The rows of a panic or of a returned error, innermost first. */
  failedAt?: number[];
  /** The row of a statement that was about to end the process. */
  exitRow?: number;
}

export interface ProgramRun {
  blocks: Map<number, BlockRun>;
  /** The block in which the process ended before its time. */
  endedIn?: number;
  /** False if it ended while its packages were initialised. */
  hasStarted: boolean;
}

/** What was printed before any block, as the packages were initialised, goes to the block `first`. */
export function readEvents({ stdout, stderr }: Outcome, mark: string, first: number): ProgramRun {
  const blocks = new Map<number, BlockRun>();
  const runOf = (index: number): BlockRun => {
    const run = blocks.get(index) ?? { stdout: "", stderr: "", probes: [] };
    blocks.set(index, run);
    return run;
  };
  let hasEnded = false;
  const [current] = (["stdout", "stderr"] as const).map((stream) => {
    let index = first;
    const parts = { stdout, stderr }[stream].split(eventLine(mark));
    for (const [at, part] of parts.entries()) {
      if (at % 2 === 0) {
        if (part !== "" || at > 0) runOf(index)[stream] += part;
        continue;
      }
      const [event = "", ...words] = part.split(" ");
      if (event === "block") index = Number(words[0]);
      else if (event === "end") hasEnded = true;
      else note(runOf(index), event, words);
    }
    return index;
  });
  if (!hasEnded) runOf(current ?? first);
  return { blocks, endedIn: hasEnded ? undefined : current, hasStarted: stdout.includes(`${mark} block `) };
}

/** What the blocks themselves printed. */
export function withoutEvents(text: string, mark: string): string {
  return plainNames(text.replace(eventLine(mark), ""));
}

function eventLine(mark: string): RegExp {
  return new RegExp(`${mark} ([^\\r\\n]*)\\r?\\n`, "g");
}

function note(run: BlockRun, event: string, words: string[]): void {
  const [first, ...rest] = words;
  if (event === "fail") run.failedAt ??= words.map(Number);
  if (event === "at") run.exitRow = Number(first);
  if (event === "open" || event === "close")
    run.probes.push({ kind: event, id: Number(first), offset: run.stdout.length, values: rest.map(valueOf) });
}

function valueOf(word: string): Value {
  const [kind, ...forms] = word.split(",");
  const [printed = "", source = ""] = forms.map((hex) => plainNames(Buffer.from(hex, "hex").toString()));
  return { kind: kind as Value["kind"], printed, source };
}

/** Takes off the suffix that the planner gives a name which is declared again, and which `%T` prints. */
export function plainNames(text: string): string {
  return text.replace(/(?<=[\p{L}\d_])\u1427\d+/gu, "");
}
