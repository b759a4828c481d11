// The checks that run nothing, for one run of many documents.

import type { Block } from "../model/document.js";
import type { StaticCheck } from "../model/observed/static-check.js";
import { caughtErrors } from "./caught.js";
import type { FinishedStep, PlannedDocument } from "./document.js";
import { referenceChecks } from "./references/references.js";
import { sameAsChecks } from "./same-as.js";
import { findCompiler, typedBlocks } from "./types/request.js";
import { TypeChecks } from "./types/types.js";

export type { PlannedDocument };

export class StaticChecks {
  private readonly types = new TypeChecks();
  private readonly stop = () => void this.types.close();

  constructor(private readonly signal: AbortSignal) {
    if (signal.aborted) this.stop();
    signal.addEventListener("abort", this.stop);
  }

  /** Starts the compiler beside the steps. `documents` plans the run, and is not called if no path has a compiler. */
  start(documents: () => Iterable<PlannedDocument>, paths?: readonly string[]): void {
    if (paths?.some(findCompiler) ?? true) this.types.start(documents);
  }

  /** In the order of their lines. `steps` is missing where nothing ran. */
  async checksOf(document: PlannedDocument, steps: readonly FinishedStep[] = []): Promise<StaticCheck[]> {
    const { plan } = document;
    const ofExamples = plan.examples ? [...caughtErrors(plan, steps), ...referenceChecks(plan)] : [];
    const checks = [...sameAsChecks(document), ...ofExamples, ...(await this.types.checksOf(document))];
    return checks.sort((a, b) => a.line - b.line);
  }

  close(): Promise<void> {
    this.signal.removeEventListener("abort", this.stop);
    return this.types.close();
  }
}

/** The blocks whose types a run would check. It loads no compiler. */
export function typeCheckedBlocks(document: PlannedDocument): Block[] {
  const blocks = typedBlocks(document).map(({ block }) => block);
  return blocks.length > 0 && findCompiler(document.plan.document.source.path) ? blocks : [];
}
