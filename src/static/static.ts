// The checks that run nothing, for one run of many documents.

import type { Block } from "../model/document.js";
import type { StaticCheck } from "../model/observed/static-check.js";
import type { FinishedStep, PlannedDocument } from "./document.js";

export type { PlannedDocument };

export class StaticChecks {
  constructor(readonly signal: AbortSignal) {}

  /** Starts the compiler beside the steps. `documents` plans the whole run, and is not called unless that is needed. */
  start(documents: () => Iterable<PlannedDocument>): void {
    void documents;
  }

  /** In the order of their lines. `steps` is missing where nothing ran. */
  async checksOf(document: PlannedDocument, steps?: readonly FinishedStep[]): Promise<StaticCheck[]> {
    void [document, steps];
    return [];
  }

  async close(): Promise<void> {}
}

/** The blocks whose types a run would check. It loads no compiler. */
export function typeCheckedBlocks(document: PlannedDocument): Block[] {
  void document;
  return [];
}
