// Makes a document's final report, with all that is known once it has run.

import { countFindings, type Finding } from "../../baseline/judge.js";
import { documentReport } from "../../model/build-report.js";
import type { Problem } from "../../model/errors.js";
import type { DocumentReport, StepResult } from "../../model/report.js";
import type { DocumentOutcome } from "../../run/document.js";
import type { Planned } from "../load.js";
import { describeChecks, withCheckedBlocks } from "./checks.js";
import type { Findings } from "./evidence.js";

interface Judged {
  steps: StepResult[];
  /** Nothing where there was nothing to weigh. */
  findings?: Findings;
  hasBaseline: boolean;
  isDryRun: boolean;
  duration_ms: number;
}

export function finalReport(planned: Planned, { report, lateErrors }: DocumentOutcome, judged: Judged): DocumentReport {
  const { findings: { ofSteps = [], late = [], ofChecks = [] } = {}, duration_ms } = judged;
  // keepArtifacts has added its paths to the first results.
  const steps = judged.steps.map((result, index) => {
    const debug = report.steps[index]?.debug;
    return debug ? { ...result, debug } : result;
  });
  const isKnown = ({ message, line }: Problem) =>
    lateErrors.some((one, at) => one.message === message && one.line === line && late[at]?.verdict.is === "known");
  const all = [...ofSteps.flat(), ...late, ...ofChecks];
  const { checks, errors, warnings } = describeChecks(ofChecks, planned);
  return documentReport(report.path, steps, {
    ...report,
    duration_ms,
    errors: [...(report.errors ?? []).filter((problem) => !isKnown(problem)), ...errors],
    warnings: [...(report.warnings ?? []), ...warnings],
    entries: withCheckedBlocks({ ...report, steps }, planned, judged.isDryRun ? undefined : ofChecks),
    checks,
    results: report.results && withoutSamples(report.results, all),
    baseline: countsOf(all, planned, judged.hasBaseline),
  });
}

function countsOf(findings: Finding[], { plan }: Planned, hasBaseline: boolean): DocumentReport["baseline"] {
  if (!hasBaseline && !findings.some(({ verdict }) => verdict.is === "known")) return undefined;
  const writing = plan.steps.flatMap(({ actions }) => actions).filter(({ method }) => method.kind === "write");
  const written = new Set(writing.map(({ block }) => block));
  const counts = countFindings(findings, ({ kind, block }) => kind === "block" && !!block && written.has(block));
  return hasBaseline ? counts : { ...counts, unguarded: 0 };
}

function withoutSamples({ checked, unchecked }: NonNullable<DocumentReport["results"]>, findings: Finding[]) {
  const samples = findings.filter(({ verdict }) => verdict.isSample).length;
  return { checked: Math.max(checked - samples, 0), unchecked: unchecked + samples };
}
