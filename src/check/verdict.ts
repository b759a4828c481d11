import type { Correction } from "../model/check.js";
import type { Evidence } from "../model/observed/observed.js";

export interface Verdict extends Evidence {
  matched: boolean;
  detail?: string;
  /** The line to blame, where it is not the check's first. */
  line?: number;
  warning?: string;
  /** Why nothing was compared. It is then a warning, and no assertion. */
  unchecked?: string;
  correction?: Correction;
  /** The verdict that the correction took the place of. */
  uncorrected?: Verdict;
  /** Under `--review`, the correction that was not made. */
  proposal?: Correction;
  /** The snapshot to store, if this attempt is the one that counts. */
  snapshot?: { name: string; content: string };
}

export function verdict(matched: boolean, whyNot: () => string): Verdict {
  return matched ? { matched } : { matched, detail: whyNot() };
}
