import { itemsOf } from "../baseline/items.js";
import { Matches } from "../baseline/match.js";
import { withoutEmpty } from "../model/build-report.js";
import { orProblem } from "../model/errors.js";
import type { Coverage } from "../model/report.js";
import { coverageOf, score, type Evidence } from "../plan/record/coverage.js";
import type { RunOptions } from "../run/options.js";
import { Baselines } from "./document/baselines.js";
import { errorsIn, Loader, type Planned } from "./load.js";
import { planEach } from "./plan-each.js";

const UNREADABLE = { steps: 0, covered: 0, assertions: 0, score: 0, uncovered: [], substring_only: false };

export function measureCoverage(options: RunOptions, minimum?: number): Coverage {
  const files: Coverage["files"] = [];
  const { configs } = new Loader(options);
  const baselines = new Baselines({ ...options, dryRun: false }, (folder) => configs.pathFor(folder));
  for (const loaded of planEach(options)) {
    const errors = errorsIn(loaded);
    const evidence = "plan" in loaded ? orProblem(errors, () => evidenceFor(loaded, baselines)) : undefined;
    const figures = "plan" in loaded ? coverageOf(loaded.plan, evidence) : { file: loaded.target.path, ...UNREADABLE };
    files.push({ ...figures, ...withoutEmpty({ errors }) });
  }
  const sum = (field: "steps" | "covered" | "assertions") => files.reduce((total, file) => total + file[field], 0);
  const total = {
    steps: sum("steps"),
    covered: sum("covered"),
    assertions: sum("assertions"),
    score: score(sum("covered"), sum("steps")),
  };
  const hasSteps = total.steps > 0 || options.passWithNoTests === true;
  return {
    files,
    total,
    minimum,
    ok: hasSteps && total.score >= (minimum ?? 0) && files.every(({ errors }) => !errors),
  };
}

/** What the baseline says of each block and check. */
function evidenceFor(planned: Planned, baselines: Baselines): Evidence | undefined {
  const file = baselines.for(planned);
  if (!file?.exists) return undefined;
  const items = itemsOf(planned.plan).flat();
  const matches = new Matches(items, file.entriesFor(planned.target.path, items));
  const states = new Map(
    items.map((item) => [
      item.kind === "block" ? item.block : item.check,
      matches.entryFor(item, { state: "works" })?.state,
    ]),
  );
  return (subject) => (states.get(subject) === undefined ? undefined : states.get(subject) === "works");
}
