import type { Block } from "../document.js";

/** The outcome of a check that runs nothing. */
export interface StaticCheck {
  kind: "types" | "caught" | "reference" | "same-as";
  /** In the parsed source. */
  line: number;
  block?: Block;
  /**
   * With the kind, its identity in the baseline, which no edit elsewhere changes: the code of a block without findings,
   * a finding's line of code and the name that it is about, or words such as "script deploy" and "link docs/a.md".
   * Several checks of a document may have the same.
   */
  subject: string;
  holds: boolean;
  /** Why it does not hold, with the remedy. */
  message?: string;
  /** What a failure is where no baseline speaks. */
  severity: "nothing" | "warning" | "red";
  /** The body that the block should have, without the prefix of its list or quote. */
  correction?: { block: Block; lines: string[] };
}
