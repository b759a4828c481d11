import type { HoldKind } from "../../model/plan.js";
import type { ObservedResult } from "../../model/results.js";

export type { Kernel, KernelOrder } from "../../model/kernel/kernel.js";

/** What a kernel says of a block, besides its status. */
export interface KernelReport {
  results?: ObservedResult[];
  /** Why it did not start the block, or stopped it. */
  held?: Hold;
  /** What ended the block. */
  error?: ObservedResult["error"];
  /** The exceptions that came while no block ran. */
  late?: string[];
  /** The row that asks the project's package for what it does not export. */
  row?: number;
}

export interface Hold {
  kind: HoldKind;
  why: string;
}
