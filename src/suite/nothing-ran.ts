import { errorReport, somethingWorks, stepLine, withError } from "../model/build-report.js";
import { HOLD_KINDS } from "../model/plan.js";
import type { DocumentReport } from "../model/report.js";
import { plural } from "../model/text.js";
import { NOT_SELECTED } from "../plan/select.js";
import type { RunOptions } from "../run/options.js";
import { ALREADY_RUNNING } from "./document/nesting.js";

const MOST_LISTED = 5;
const ALL_KNOWN = "nothing works: all that ran is known to fail or to vary; see it with --review";
const NOTHING_CHECKED = "no check held: there are no types, references or same-as blocks to check; leave out --no-run";
const BY_CONDITION = "its condition";

/** A run that tested nothing is red, unless its author's conditions say so. */
export function failIfNothingRan(
  documents: DocumentReport[],
  options: RunOptions,
  {
    hasExamples,
    shallowFolder,
    hasOnlyWarnings,
  }: { hasExamples: boolean; shallowFolder?: string; hasOnlyWarnings: boolean },
): void {
  const all = documents.flatMap(({ steps }) => steps);
  const fail = (message: string) => {
    const [first] = documents;
    documents[0] = first ? withError(first, { message }) : errorReport(options.paths?.[0] ?? ".", { message });
    options.onEvent?.({ type: "problem", problem: { message } });
  };
  if (documents.some(({ status }) => status === "failed")) return;
  if (hasOnlyWarnings && !options.passWithNoTests && !options.noRun)
    return fail("no other code ran, so the warnings above are failures");
  if (documents.some((report) => somethingWorks(report, options.noRun))) return;
  if (options.noRun && hasExamples && !options.passWithNoTests) return fail(NOTHING_CHECKED);
  if (all.some(({ skip_reason }) => skip_reason === "dry run" || skip_reason === ALREADY_RUNNING)) return;
  const isAllKnown = all.some(({ known }) => known);
  const held = isAllKnown ? ALL_KNOWN : hasExamples && whatWasHeldBack(documents);
  const isForElsewhere = documents.some(({ steps }) =>
    steps.some(({ skip_reason }) => skip_reason?.startsWith(BY_CONDITION)),
  );
  if (isForElsewhere && !held) return;
  const leftSomething = documents.some(({ steps }) => steps.some(({ skip_reason }) => skip_reason === NOT_SELECTED));
  if (options.passWithNoTests && !leftSomething && !isAllKnown) return;
  const deeper = shallowFolder === undefined ? "" : `add -r for the folders in ${shallowFolder}, `;
  const message =
    leftSomething && !isAllKnown
      ? "--steps, --from or --filter selects no step; see the steps with --dry-run"
      : held || `nothing to run; ${deeper}see why with --dry-run, or allow it with --pass-with-no-tests`;
  fail(message);
}

function whatWasHeldBack(documents: DocumentReport[]): string | undefined {
  const held = documents.flatMap(({ path, steps }) =>
    steps.flatMap((result) => {
      if (result.skip_reason?.startsWith(BY_CONDITION)) return [];
      const kind = new RegExp(`\\b(${HOLD_KINDS.join("|")}|confinement)\\b`).exec(result.skip_reason ?? "")?.[0];
      return kind ? { kind, place: `${path}:${stepLine(result)}` } : [];
    }),
  );
  if (held.length === 0) return undefined;
  const listed = held.slice(0, MOST_LISTED).map(({ kind, place }) => `${place} (${kind})`);
  const kinds = [...new Set(held.map(({ kind }) => kind))].filter((kind) => kind !== "confinement").join(",");
  return [
    `no code ran, so nothing was tested. ${plural(held.length, "step")} held back: ${listed.join(", ")}${held.length > MOST_LISTED ? ", …" : ""}`,
    kinds
      ? `To run one, put exec on its fence; to run them all, add --allow ${kinds}`
      : "The key confine opens what they need",
  ].join("\n");
}
