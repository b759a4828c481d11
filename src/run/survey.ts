import type { Coverage } from "../model/report.js";
import { withoutEmpty } from "../model/reports.js";
import { coverageOf, score } from "../plan/coverage.js";
import { discover } from "./discover.js";
import { errorsIn, Loader, type Loaded } from "./load.js";
import type { RunOptions } from "./options.js";

const UNREADABLE = { steps: 0, covered: 0, assertions: 0, score: 0, uncovered: [], substring_only: false };

/** The documents that a run would take, planned one at a time and not run. */
export function* survey(options: RunOptions): Generator<Loaded> {
  const loader = new Loader(options);
  for (const suite of discover(options, loader.configs).suites)
    yield* loader.load(suite).filter(({ target }) => target.isSelected);
}

export function measureCoverage(options: RunOptions, minimum?: number): Coverage {
  const files: Coverage["files"] = [];
  for (const loaded of survey(options)) {
    const figures = "plan" in loaded ? coverageOf(loaded.plan) : { file: loaded.target.path, ...UNREADABLE };
    files.push({ ...figures, ...withoutEmpty({ errors: errorsIn(loaded) }) });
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
