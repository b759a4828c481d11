import type { Correction } from "../model/check.js";

export interface Verdict {
  matched: boolean;
  detail?: string;
  /** The line to blame, where it is not the check's first. */
  line?: number;
  warning?: string;
  /** Why nothing was compared. It is then a warning, and no assertion. */
  unchecked?: string;
  /** The value or the output that was compared with the shown one. */
  given?: string;
  /** What the code threw, or how the command failed, where the document shows no such thing. */
  error?: string;
  /** The lines of output that differ: those that are only shown, and those that were only printed. */
  unmatched?: { shown: string[]; printed: string[] };
  correction?: Correction;
  /** The snapshot to store, if this attempt is the one that counts. */
  snapshot?: { name: string; content: string };
}

export function verdict(matched: boolean, whyNot: () => string): Verdict {
  return matched ? { matched } : { matched, detail: whyNot() };
}

/** Adds a line to a verdict's detail, above its diff. */
export function withRemark(detail: string | undefined, remark: string): string {
  return detail ? detail.replace(/\n|$/, (end) => `\n${remark}${end}`) : remark;
}
