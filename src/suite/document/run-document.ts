// Takes one document to its report: run, checked, reviewed or updated, run again where that tells more, and judged.

import type { Judge } from "../../baseline/judge.js";
import { errorReport } from "../../model/build-report.js";
import type { Block } from "../../model/document.js";
import { toProblem } from "../../model/errors.js";
import type { ObservedStep } from "../../model/observed/observed.js";
import type { StaticCheck } from "../../model/observed/static-check.js";
import type { DocumentReport, RunEvent, StepResult } from "../../model/report.js";
import { clock } from "../../model/units.js";
import { opensSomething } from "../../run/confinement.js";
import { DocumentRun, type DocumentOutcome } from "../../run/document.js";
import type { PathNames, Reviser } from "../../run/observed/reviser.js";
import { LOST_PORT } from "../../run/stop.js";
import type { StaticChecks } from "../../static/static.js";
import type { Planned } from "../load.js";
import type { Suite } from "../suite.js";
import { acceptDocument } from "./accept.js";
import type { BaselineFile, Baselines } from "./baselines.js";
import { Evidence, mayBeExplained } from "./evidence.js";
import { guardNesting } from "./nesting.js";
import { asWarning, isInNewLanguage, type NewChecks } from "./new-checks.js";
import { isRepeatable, ranItsCourse, type Job } from "./repeat.js";
import { finalReport } from "./report.js";
import { review } from "./review.js";
import { StepEvents } from "./step-events.js";
import { updateDocument } from "./update.js";

/** What judges all the documents of a run. */
export interface Judging {
  baselines: Baselines;
  staticChecks: StaticChecks;
  newChecks: NewChecks;
}

const ONLY_CHECKED = "the run only checks";

export async function runDocument(
  given: Job,
  suite: Suite,
  judging: Judging,
  emit: (event: RunEvent) => void,
): Promise<Pick<DocumentOutcome, "report"> & Partial<DocumentOutcome>> {
  const { options } = given.run;
  const planned =
    options.noRun && given.planned.settings.blocks === "examples" ? withoutSteps(given.planned) : given.planned;
  try {
    return await new JudgedRun(
      { ...given, planned: guardNesting(planned, options) },
      suite,
      judging,
      new StepEvents(emit),
    ).run();
  } catch (error) {
    const problem = toProblem(error);
    if (!problem.path) throw error;
    return { report: errorReport(planned.target.path, problem) };
  }
}

function withoutSteps(planned: Planned): Planned {
  const steps = planned.plan.steps.map((step) => ({ ...step, skip: ONLY_CHECKED }));
  return { ...planned, plan: { ...planned.plan, steps } };
}

class JudgedRun implements Reviser {
  private readonly file?: BaselineFile;
  /** Most runs have nothing to weigh, and never make it. */
  private madeEvidence?: Evidence;
  private madeJudge?: Judge;
  private paths: PathNames = [];
  private looksForSamples = false;
  private stepCount = 0;

  constructor(
    private readonly job: Job,
    private readonly suite: Suite,
    private readonly judging: Judging,
    private readonly events: StepEvents,
  ) {
    this.file = judging.baselines.for(job.planned);
    // A file that cannot be read must stop the document before it runs.
    if (this.file?.exists) this.madeEvidence = this.evidence;
  }

  async run(): Promise<DocumentOutcome> {
    const { job, events, file } = this;
    const { run, planned, slot } = job;
    const { accept, review: reviewer } = run.options;
    const start = clock();
    if (accept || reviewer) events.hold();
    let outcome = await new DocumentRun(run, planned, slot, events.emit, this.observes ? this : undefined).run();
    if (run.stop.signal.reason === LOST_PORT) return outcome;
    outcome = await this.check(outcome);

    const reviewed = reviewer && (await review(this.evidence, outcome, reviewer, file !== undefined));
    // A review that is interrupted changes nothing.
    if (reviewed && run.stop.signal.aborted) return this.end(outcome, start);
    outcome = await this.update(reviewed?.outcome ?? outcome, reviewed?.skipped, reviewed?.bodies);
    const choose = accept ? () => "accept" as const : reviewed?.choose;
    if (choose && file) await acceptDocument(job, this.evidence, outcome, choose, file, this.judging.baselines);
    else if (this.looksForSamples && ranItsCourse(outcome)) await this.madeEvidence?.findSamples(outcome);
    return this.end(outcome, start);
  }

  start(paths: PathNames, confined: DocumentReport["confined"]): void {
    const { planned, run } = this.job;
    // What is opened to the steps is the user's, and must not be changed twice.
    const isSealed = confined === "fully" && !opensSomething(planned.settings);
    const { operator, accept, review } = run.options;
    this.looksForSamples = isSealed && isRepeatable(planned) && !operator && !accept && !review;
    this.paths = paths;
  }

  isKnown: Reviser["isKnown"] = (check) => !!this.file?.exists && this.judge.isKnown(check);

  revise(observed: ObservedStep): ReturnType<Reviser["revise"]> {
    const index = this.stepCount++;
    const { options } = this.job.run;
    const mayVary = this.looksForSamples && observed.result.status === "failed";
    const findings = this.file?.exists || mayVary ? this.judge.findings(index, observed) : [];
    const isOpen = mayVary && findings.some(mayBeExplained);
    if ((isOpen || observed.corrections.length > 0) && !options.operator) this.events.hold();
    const result = findings.length > 0 ? this.judge.result(observed, findings) : observed.result;
    return { result: this.softened(observed, result), isFinal: !isOpen && !options.accept && !options.review };
  }

  /** What the steps did is kept only where something may ask for it. */
  private get observes(): boolean {
    const { run, planned } = this.job;
    const { accept, review, update, updateFailures, appendOutput } = run.options;
    const isRewriting = accept || review || update || updateFailures || appendOutput;
    return !!(this.file?.exists || isRewriting || planned.settings.scratch || planned.plan.examples);
  }

  private get evidence(): Evidence {
    return (this.madeEvidence ??= new Evidence(this.job, this.file, () => this.onlyWarns));
  }

  /** For the steps as they end. */
  private get judge(): Judge {
    return (this.madeJudge ??= this.evidence.judge(this.paths));
  }

  /** Whether a check that was not asked for only warns. */
  private get onlyWarns(): boolean {
    const { accept, review, noRun } = this.job.run.options;
    return !this.file?.exists && !accept && !review && (!!noRun || this.judging.newChecks.onlyWarn(this.job.planned));
  }

  private softened({ step }: ObservedStep, result: StepResult): StepResult {
    return result.status === "failed" && isInNewLanguage(step) && this.onlyWarns ? asWarning(result) : result;
  }

  private async check(outcome: DocumentOutcome): Promise<DocumentOutcome> {
    const { run, planned } = this.job;
    if (run.options.dryRun || run.stop.signal.aborted || planned.plan.errors.length > 0) return outcome;
    try {
      const ran = run.options.noRun ? undefined : outcome.observed;
      const checks = await this.judging.staticChecks.checksOf(planned, ran);
      if (checks.length === 0 && !this.madeEvidence) return outcome;
      return withProblems(outcome, { warnings: this.evidence.addChecks(checks) });
    } catch (error) {
      return withProblems(outcome, { errors: [toProblem(error)] });
    }
  }

  private async update(
    outcome: DocumentOutcome,
    skipped: Block[] = [],
    chosen?: StaticCheck[],
  ): Promise<DocumentOutcome> {
    const { update, appendOutput } = this.job.run.options;
    const bodies = chosen ?? (update || appendOutput ? (this.madeEvidence?.checksToUpdate(outcome) ?? []) : []);
    const hasCorrections = outcome.observed.some(({ corrections }) => corrections.length > 0);
    if (skipped.length + bodies.length === 0 && !hasCorrections) return outcome;
    const changes = { skipped, bodies: bodies.flatMap(({ correction }) => correction ?? []) };
    const { observed, isWritten, errors, warnings } = await updateDocument(this.job, this.suite, outcome, changes);
    if (isWritten) this.madeEvidence?.mendChecks(bodies);
    return withProblems(
      { ...outcome, observed },
      { errors, warnings, updated: isWritten ? [outcome.report.path] : [] },
    );
  }

  private end(outcome: DocumentOutcome, start: number): DocumentOutcome {
    const report = this.reportOf(outcome, Math.round(clock() - start));
    this.events.release(report.steps);
    return { ...outcome, report };
  }

  /** All steps are judged anew. */
  private reportOf(outcome: DocumentOutcome, duration_ms: number): DocumentReport {
    const { file, judging } = this;
    const { planned, run } = this.job;
    const isDryRun = !!run.options.dryRun;
    judging.newChecks.note(planned.plan.steps, outcome.report.steps);
    if (!this.observes && !this.madeEvidence && !isDryRun) return outcome.report;
    const findings = this.madeEvidence?.findings(outcome);
    const judged = outcome.observed.map(
      (step, index) => findings?.judge.result(step, findings.ofSteps[index] ?? []) ?? step.result,
    );
    const softened = outcome.observed.map((step, index) => this.softened(step, judged[index] ?? step.result));
    judging.newChecks.hasWarned ||=
      softened.some((result, index) => result !== judged[index]) ||
      !!findings?.ofChecks.some(({ verdict }) => verdict.is === "warned");
    const steps = this.observes ? softened : outcome.report.steps;
    const hasBaseline = !!(file?.exists || file?.hasAccepted);
    return outcome.secrets.maskAll(
      finalReport(planned, outcome, { steps, findings, hasBaseline, isDryRun, duration_ms }),
    );
  }
}

function withProblems(
  outcome: DocumentOutcome,
  more: Pick<DocumentReport, "errors" | "warnings" | "updated">,
): DocumentOutcome {
  const { errors = [], warnings = [], updated = [] } = outcome.report;
  const lists = {
    errors: errors.concat(more.errors ?? []),
    warnings: warnings.concat(more.warnings ?? []),
    updated: updated.concat(more.updated ?? []),
  };
  return { ...outcome, report: { ...outcome.report, ...lists } };
}
