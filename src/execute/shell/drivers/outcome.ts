import type { Reply } from "../../process/live-process.js";

/** What a driver's reply says besides the status. */
export interface Outcome {
  /**
   * What ended the code before its last line, such as `exit`, `errexit`, `timeout`, a signal's name, `fatal` for an error that
   * bash exits on, or `dropped` for one after which it abandons the file. The runner adds `lost`; see drop.ts.
   */
  endedBy?: string;
  /** Where that happened, as `Scripts.locate` reads it. Only sh and zsh say so here; bash sends a note. */
  endedAt?: string;
  /** The signal that the shell itself was sent. */
  signal?: string;
  hasExitTrap: boolean;
  /** This code set the EXIT trap, and the driver has not run it. */
  hasPendingExitTrap: boolean;
}

export function outcomeOf({ fields: { ending, where, signal, cleanup, fresh } }: Reply): Outcome {
  return {
    endedBy: ending || undefined,
    endedAt: where || undefined,
    signal: ending?.startsWith("SIG") ? ending : signal || undefined,
    hasExitTrap: cleanup === "set",
    hasPendingExitTrap: !!fresh && !!cleanup,
  };
}
