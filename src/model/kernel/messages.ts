// All that mdrun and a kernel say to each other, as JSON. `Code` is a language's own description of a block.
//
// A kernel finds its `Start` in the variable MDRUN_KERNEL, and removes that. It writes `TOKEN pid N` to the status pipe,
// and then reads an `Order` from each line of the control pipe. It answers each with `TOKEN done STATUS report=R`, where
// R is its `Report` in base64. A signal asks it to end the block that runs (see `Kernel.stopSignal`); one that does
// not is killed.

import type { ObservedResult } from "../results.js";

export interface Start {
  /** The folder for its own files, where the blocks' are too. */
  scratch: string;
  /** The folder that the document's shells start in. */
  startFolder: string;
  documentFolder: string;
  /** The paths that `Kernel.install` gave. */
  files: Record<string, string | undefined>;
  /** With a path, it runs the `RunOrder` in that file as a whole program, and has no channel. */
  channel: Channel | string;
}

export interface Channel {
  control: string;
  status: string;
  token: string;
  /** The named pipes behind its descriptors 1 and 2. */
  stdout: string;
  stderr: string;
  /** Written to those pipes, it tells where in the output the block has come to. mdrun takes it out again. */
  mark: string;
  /** Each value of these variables goes to the file at once, in base64 and on a line, so that a kill loses none. */
  secrets?: { names: readonly string[]; file: string };
}

export type Order<Code = unknown> = RunOrder<Code> | CompareOrder | StoredOrder | EndOrder;

export interface RunOrder<Code = unknown> {
  kind: "run";
  /** The block's file, which error messages name. */
  file: string;
  code: Code;
  /** What the language does at a program's end follows this block. */
  isLast: boolean;
  /** Descriptor 2 goes where descriptor 1 does. */
  mergesStreams: boolean;
  /** The block runs under the rule `examples`, so it gets the project's package. */
  examples?: { holdsFragments: boolean };
  guards?: GuardPolicy;
  /** The device for descriptors 0 to 2, and the variables to set meanwhile. */
  terminal?: { path: string; environment: Record<string, string> };
}

/** What a block may do. The patterns keep to what all usual dialects of regular expressions share. */
export interface GuardPolicy {
  /** It may start no command line in which one of these is found. */
  commands: string[];
  /** It may connect only to hosts that match this, in any case. */
  hosts?: string;
  /**
   * It may write only in these folders, in that of the project's package, and in those that the variables name. A
   * variable that names `home` opens nothing.
   */
  writes?: { folders: string[]; variables: string[]; home: string };
}

/** Asks for new visits, where the descriptor carried other output than the kernel gave in `printed`. */
export interface CompareOrder {
  kind: "compare";
  outputs: { line: number; printed: string }[];
}

/** An order that is too long for the pipe. */
export interface StoredOrder {
  kind: "stored";
  file: string;
}

/** The document has ended. A kernel may exit in place of an answer. */
export interface EndOrder {
  kind: "end";
}

export interface Report {
  visits?: Visit[];
  /** The output between marks, where it does not go to the pipes. The first is what came before any mark. */
  pieces?: string[];
  /** Why it did not start the block, or stopped it. */
  obstacle?: Obstacle;
  /** What ended the block. */
  error?: Thrown;
  /** Where it ended, as `file:line`, innermost first. */
  places?: string[];
  /** The error as it was printed. It is searched for a place if none of `places` is the document's. */
  trace?: string;
  /** The exceptions that came while no block ran, as they would be printed. */
  late?: string[];
}

export type Thrown = NonNullable<ObservedResult["error"]>;

/** One time that a block came to a result's code. A kernel that judges the output itself sets `printed`. */
export interface Visit extends Omit<ObservedResult, "nearby"> {
  /** How many marks the block had written when the code began, and when it ended. */
  from: number;
  to: number;
  /** The same, for when its promise was settled. */
  settledAt?: number;
  /** The code gave no value, and may have left a callback to print. */
  mayPrintLater?: boolean;
}

export interface Obstacle {
  /** What the guards refused, or what the block lacks. */
  kind: "connect" | "write" | "run" | "name" | "package" | "asset" | "syntax";
  /** The host, path, command line, name or module; or the parser's message. */
  subject: string;
}

/** How often a result's code counts in one block. */
export const MOST_VISITS = 1000;
/** In characters, for a value or an output in a visit. */
export const LONGEST_TEXT = 100_000;
