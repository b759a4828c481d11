// `--accept`: each document's entries as it ends, and the files when the run does.

import type { Item } from "../../baseline/items.js";
import { displayPath } from "../../files/folders.js";
import { somethingWorks, withError } from "../../model/build-report.js";
import { originOf } from "../../model/document.js";
import { toProblem, type Problem } from "../../model/errors.js";
import type { DocumentReport } from "../../model/report.js";
import type { DocumentOutcome } from "../../run/document.js";
import type { RunOptions } from "../../run/options.js";
import { place } from "../../report/wording.js";
import type { BaselineFile, Baselines } from "./baselines.js";
import type { Choice, Evidence } from "./evidence.js";
import { isRepeatable, ranItsCourse, type Job } from "./repeat.js";

const WORDING = {
  differs: "differs",
  fails: "fails",
  varied: "varies",
  varies: "varies",
  unchecked: "no longer runs",
  works: "works",
};

export async function acceptDocument(
  { planned, run }: Job,
  evidence: Evidence,
  outcome: DocumentOutcome,
  choose: (item: Item) => Choice,
  file: BaselineFile,
  baselines: Baselines,
): Promise<void> {
  const { plan, target } = planned;
  // It is red for its mistakes, and keeps its entries as any document that did not run.
  if (plan.errors.length > 0) return;
  baselines.obstacle ??= obstacleIn(outcome);
  if (baselines.obstacle) return;
  const { entries, broken } = await evidence.accept(outcome, choose);
  // A run that was cut short would make all that it did not reach look unsteady.
  if (run.stop.signal.aborted) return;
  file.accept(target.path, entries);
  baselines.hasSingleRun ||= !isRepeatable(planned) && !run.options.noRun && entries.length > 0;
  const faultLine = (item: Item) =>
    outcome.observed.find(({ fault }) => item.kind === "block" && fault?.block === item.block)?.fault?.line;
  for (const { item, made } of broken) {
    const line = item.kind === "error" ? item.line : originOf(plan.document.source, faultLine(item) ?? item.line);
    baselines.broken.push(`${place(target.path, line || undefined)} ${WORDING[made.state]}: ${made.label}`);
  }
}

/** Writes the files, or makes the run red. */
export function finishAccepting(documents: DocumentReport[], baselines: Baselines, options: RunOptions): void {
  const files = baselines.files.filter(({ hasAccepted }) => hasAccepted);
  if (documents.length === 0 || (!options.accept && files.length === 0)) return;
  const note = (message: string) => options.onEvent?.({ type: "note", message });
  const fail = (problem: Problem) => {
    documents[0] = withError(documents[0] as DocumentReport, problem);
    options.onEvent?.({ type: "problem", problem });
  };
  const obstacle = whyNot(documents, baselines, options);
  if (obstacle) return fail({ message: `nothing was accepted, as ${obstacle}` });
  try {
    const changed = files.filter((file) => file.write());
    for (const line of baselines.broken) note(`Accepted as known: ${line}`);
    if (baselines.hasSingleRun)
      note("Could not look for varying values: that needs further runs, in a copy as under --scratch.");
    for (const file of files) {
      const path = displayPath(file.path);
      note(changed.includes(file) ? `Wrote ${path}; commit it with the documents.` : `${path} is up to date.`);
    }
  } catch (error) {
    fail(toProblem(error));
  }
}

function whyNot(documents: DocumentReport[], baselines: Baselines, { signal, noRun }: RunOptions): string | undefined {
  if (signal?.aborted) return "the run was interrupted";
  if (baselines.obstacle) return baselines.obstacle;
  if (!documents.some((report) => somethingWorks(report, noRun)))
    return "nothing works; a baseline would only hide that";
  return baselines.files.some(({ hasAccepted }) => hasAccepted) ? undefined : "the baseline is turned off";
}

function obstacleIn(outcome: DocumentOutcome): string | undefined {
  const { report, observed } = outcome;
  const ofSteps = observed.flatMap(({ result }) => [result.step_setup, result.step_teardown]);
  const hasFailedHook =
    Object.values(report.hooks ?? {}).includes("failed") || ofSteps.some((hook) => hook && hook.exit_code !== 0);
  if (hasFailedHook) return `a hook of ${place(report.path)} failed`;
  return ranItsCourse(outcome) ? undefined : `${place(report.path)} could not run to its end`;
}
