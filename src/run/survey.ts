import type { Coverage } from "../model/report.js";
import { withoutEmpty } from "../model/reports.js";
import { coverageOf, score } from "../plan/coverage.js";
import { discover } from "./discover.js";
import { inFile, Loader, type Loaded } from "./load.js";
import type { RunOptions } from "./options.js";

/** The documents that a run would take, planned one at a time and not run. */
export function* survey(options: RunOptions): Generator<Loaded> {
  const loader = new Loader(options);
  for (const suite of discover(options, loader.configs).suites)
    yield* loader.load(suite).filter(({ target }) => target.isSelected);
}

export function measureCoverage(options: RunOptions, minimum?: number): Coverage {
  const files: Coverage["files"] = [];
  for (const loaded of survey(options)) {
    if ("problem" in loaded) {
      const nothing = { steps: 0, covered: 0, assertions: 0, score: 0, uncovered: [], substring_only: false };
      files.push({ file: loaded.target.path, ...nothing, errors: [loaded.problem] });
      continue;
    }
    const { errors, document } = loaded.plan;
    files.push({
      ...coverageOf(loaded.plan),
      ...withoutEmpty({ errors: errors.map((problem) => inFile(document.source, problem)) }),
    });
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
