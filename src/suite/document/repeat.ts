// Runs a document again, unseen, for evidence of what varies.

import { setTimeout as sleep } from "node:timers/promises";
import type { ObservedStep } from "../../model/observed/observed.js";
import { actionsThatRun } from "../../model/plan.js";
import { NOT_SELECTED } from "../../plan/select.js";
import type { RunContext } from "../../run/context.js";
import { DocumentRun, type DocumentOutcome } from "../../run/document.js";
import type { Reviser } from "../../run/observed/reviser.js";
import type { Slot } from "../../run/workspace.js";
import type { Planned } from "../load.js";

/** A document's turn on its worker. */
export interface Job {
  run: RunContext;
  planned: Planned;
  slot: Slot;
}

const SHOWS_A_TIME = /\d\d:\d\d|\d{10}/;
const ONLY_OBSERVES: Reviser = {
  start: () => undefined,
  isKnown: () => false,
  revise: ({ result }) => ({ result, isFinal: true }),
};

/** Each run gets a fresh copy. A validator's database would hold what the first left, and is shared in a book. */
export function isRepeatable({ settings, plan }: Planned): boolean {
  return !!settings.scratch && !actionsThatRun(plan.steps).some(({ method }) => method.kind === "validator");
}

/** `lastStep` is an index. The document's own `env` wins over `env`. */
export function repeat(
  { run, planned, slot }: Job,
  { lastStep = Infinity, env }: { lastStep?: number; env?: Record<string, string> } = {},
): Promise<DocumentOutcome> {
  const { plan, settings } = planned;
  const { sandbox, looksAhead, buildOnly, dub } = run.options;
  const steps = plan.steps.map((step, index) =>
    index > lastStep ? { ...step, skip: step.skip ?? NOT_SELECTED } : step,
  );
  const again = {
    ...planned,
    plan: { ...plan, steps },
    settings: { ...settings, keep_failed_artifacts: false, env: { ...env, ...settings.env } },
  };
  const quiet = { ...run, options: { sandbox, looksAhead, buildOnly, dub } };
  return new DocumentRun(quiet, again, slot, () => undefined, ONLY_OBSERVES).run();
}

/** Whether the steps ran as planned, whatever came of them. */
export function ranItsCourse({ report, lateErrors, isStopped }: DocumentOutcome): boolean {
  return !isStopped && (report.errors?.length ?? 0) === lateErrors.length;
}

/** Two runs within one second would take the clock for a constant. `since` is when the first run ended. */
export async function letClockMove(observed: ObservedStep[], since: number, signal: AbortSignal): Promise<void> {
  const differing = observed.flatMap(({ checks }) => checks.filter((one) => !one.matched || one.correction));
  const wait = since - (since % 1000) + 1000 - Date.now();
  if (wait > 0 && differing.some(({ given = "" }) => SHOWS_A_TIME.test(given)))
    await sleep(wait, undefined, { signal }).catch(() => undefined);
}
