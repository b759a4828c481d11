// The reasons that a run's stop signal is aborted with.

export const INTERRUPTED = "the run was interrupted";
export const FAILED_FAST = "an earlier failure stopped the run";
/** Only one document is stopped for this, and is then run again. */
export const LOST_PORT = "another document has its port";

export function stopReason(signal: AbortSignal): string | undefined {
  return signal.aborted ? String(signal.reason) : undefined;
}
