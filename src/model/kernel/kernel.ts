import type { Line } from "../document.js";
import type { ShownResult } from "../results.js";

/** What a language needs for its blocks to run one after another in a process that stays alive. */
export interface Kernel {
  program: string;
  /** The arguments that start it. It gets its pipes and token in MDRUN_KERNEL, as JSON. */
  args: string[];
  /** It can send even its children's stderr down the pipe of stdout. */
  mergesOwnStreams?: boolean;
  settings?: (place: KernelPlace) => object;
  /** The source of the parts that it loads on demand, and their extension. */
  parts: Record<"results" | "examples" | "guards" | "terminal", string>;
  extension: string;
  /** Gives the order that runs the code, or the failure if it cannot be compiled. */
  prepare(code: Line[], place: KernelPlace, request?: Request): Promise<{ order: KernelOrder } | NotCompiled>;
}

/** Where a kernel runs. */
export interface KernelPlace {
  machine: { isHost?: boolean; write(extension: string, content: string): string };
  scripts: { write(extension: string, code: readonly Line[]): string };
  secrets: { names: readonly string[] };
}

/** It goes to the kernel as JSON, with whatever else that language's kernel reads. */
export interface KernelOrder {
  file: string;
  mergesStreams?: boolean;
  [more: string]: unknown;
}

export interface NotCompiled {
  status: number;
  stdout: string;
  stderr: string;
  where: Line[];
}

export interface Request {
  results: ShownResult[];
  /** The block runs under the rule `examples`. */
  isExample: boolean;
}
