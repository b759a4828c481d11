import type { Line } from "../document.js";
import type { Method } from "../plan.js";
import type { ShownResult } from "../results.js";
import type { Start, Thrown } from "./messages.js";

/** mdrun's side of the program that runs a language's blocks one after another, in a process that stays alive. */
export interface Kernel<Code = unknown> {
  program: string;
  /** The signal that asks it to end a block, if its language keeps SIGVTALRM for itself. */
  stopSignal?: "XCPU";
  /** Writes the kernel's files, and gives the program's arguments. */
  install(place: KernelPlace): { args: string[]; files: Start["files"] };
  prepare(code: Line[], place: KernelPlace, request: BlockRequest): Promise<Prepared<Code> | NotCompiled>;
  /** Whether a result shows an error in a way that only this language has. */
  showsError?(text: string): boolean;
  /** Why an error only says that an example is no whole program, by what is known of this language's errors. */
  whyIncomplete(error: Thrown, code: string): string | undefined;
}

/** Where a kernel runs. */
export interface KernelPlace {
  machine: { folder: string; isHost?: boolean; write(extension: string, content: string): string };
  /** A place in one of these files is reported as its line of the document. */
  scripts: { write(extension: string, code: readonly Line[], source?: readonly Line[]): string };
  secrets: { names: readonly string[] };
}

export interface BlockRequest {
  documentFolder: string;
  results: ShownResult[];
  /** Nothing for a service. */
  method?: Extract<Method, { kind: "interpreter" }>;
  isSession?: boolean;
}

export interface Prepared<Code = unknown> {
  file: string;
  code: Code;
  /** The process cannot run another block after this one. */
  isLastInProcess?: boolean;
  warning?: string;
}

export interface NotCompiled {
  /** As the language would print it. */
  message: string;
  line?: Line;
}
