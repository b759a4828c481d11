// Takes one document to its report: run, updated or reviewed, run again where that tells more, and judged.

import { countFindings, type Finding, type Judge } from "../../baseline/judge.js";
import { documentReport, errorReport } from "../../model/build-report.js";
import { toProblem, type Problem } from "../../model/errors.js";
import type { ObservedStep } from "../../model/observed/observed.js";
import type { DocumentReport, RunEvent } from "../../model/report.js";
import { clock } from "../../model/units.js";
import { DocumentRun, type DocumentOutcome } from "../../run/document.js";
import type { Reviser } from "../../run/observed/reviser.js";
import type { Suite } from "../suite.js";
import { acceptDocument } from "./accept.js";
import type { BaselineFile, Baselines } from "./baselines.js";
import { Evidence, mayBeExplained } from "./evidence.js";
import { guardNesting } from "./nesting.js";
import { isRepeatable, ranItsCourse, type Job } from "./repeat.js";
import { review } from "./review.js";
import { StepEvents } from "./step-events.js";
import { updateDocument } from "./update.js";

export async function runDocument(
  given: Job,
  suite: Suite,
  baselines: Baselines,
  emit: (event: RunEvent) => void,
): Promise<Pick<DocumentOutcome, "report"> & Partial<DocumentOutcome>> {
  const { run, slot } = given;
  const job = { ...given, planned: guardNesting(given.planned, run.options) };
  const { accept, review, update, updateFailures, appendOutput } = run.options;
  const file = baselines.for(job.planned);
  const updates = update || updateFailures || appendOutput;
  if (!(file?.exists || accept || review || updates || job.planned.settings.scratch))
    return new DocumentRun(run, job.planned, slot, emit).run();
  try {
    return await new JudgedRun(job, suite, baselines, file, new StepEvents(emit)).run();
  } catch (error) {
    const problem = toProblem(error);
    if (!problem.path) throw error;
    return { report: errorReport(job.planned.target.path, problem) };
  }
}

class JudgedRun implements Reviser {
  private known?: Evidence;
  private judge?: Judge;
  private paths: Parameters<Reviser["start"]>[0] = [];
  private looksForSamples = false;
  private stepCount = 0;

  constructor(
    private readonly job: Job,
    private readonly suite: Suite,
    private readonly baselines: Baselines,
    private readonly file: BaselineFile | undefined,
    private readonly events: StepEvents,
  ) {
    // A file that cannot be read must stop the document before it runs.
    if (file?.exists) this.known = new Evidence(job, file);
  }

  async run(): Promise<DocumentOutcome> {
    const { job, events } = this;
    const { run, planned, slot } = job;
    const { options } = run;
    const start = clock();
    if (options.accept || options.review) events.hold();
    let outcome = await new DocumentRun(run, planned, slot, events.emit, this).run();

    const reviewed = options.review && (await review(this.evidence, outcome, options.review, this.file !== undefined));
    outcome = await this.update(reviewed?.outcome ?? outcome, reviewed?.skipped);
    const choose = options.accept ? () => "accept" as const : reviewed?.choose;
    if (choose && this.file) await acceptDocument(job, this.evidence, outcome, choose, this.file, this.baselines);
    else if (this.looksForSamples && this.known && ranItsCourse(outcome)) await this.known.findSamples(outcome);

    const report = outcome.secrets.maskAll(this.reportOf(outcome, Math.round(clock() - start)));
    events.release(report.steps);
    return { ...outcome, report };
  }

  start(paths: JudgedRun["paths"], confined: DocumentReport["confined"]): void {
    const { planned, run } = this.job;
    const { confine } = planned.settings;
    // What is opened to the steps is the user's, and must not get their requests twice.
    const isSealed =
      confined === "fully" && !(typeof confine === "object" && (confine.network || confine.ports?.length));
    const { operator, accept, review } = run.options;
    this.looksForSamples = isSealed && isRepeatable(planned) && !operator && !accept && !review;
    this.paths = paths;
  }

  isKnown: Reviser["isKnown"] = (check) => !!this.file?.exists && this.liveJudge.isKnown(check);

  revise(observed: ObservedStep): ReturnType<Reviser["revise"]> {
    const index = this.stepCount++;
    const { options } = this.job.run;
    const mayVary = this.looksForSamples && observed.result.status === "failed";
    const findings = this.file?.exists || mayVary ? this.liveJudge.findings(index, observed) : [];
    const isOpen = mayVary && findings.some(mayBeExplained);
    if ((isOpen || observed.corrections.length > 0) && !options.operator) this.events.hold();
    const result = findings.length > 0 ? this.liveJudge.result(observed, findings) : observed.result;
    return { result, isFinal: !isOpen && !options.accept && !options.review };
  }

  private get evidence(): Evidence {
    return (this.known ??= new Evidence(this.job, this.file));
  }

  private get liveJudge(): Judge {
    return (this.judge ??= this.evidence.judge(this.paths));
  }

  private async update(
    outcome: DocumentOutcome,
    skipped: Parameters<typeof updateDocument>[3] = [],
  ): Promise<DocumentOutcome> {
    const { report } = outcome;
    if (skipped.length === 0 && outcome.observed.every(({ corrections }) => corrections.length === 0)) return outcome;
    const { observed, isWritten, errors, warnings } = await updateDocument(this.job, this.suite, outcome, skipped);
    return {
      ...outcome,
      observed,
      report: {
        ...report,
        errors: [...(report.errors ?? []), ...errors],
        warnings: [...(report.warnings ?? []), ...warnings],
        updated: [...(report.updated ?? []), ...(isWritten ? [report.path] : [])],
      },
    };
  }

  /** All steps are judged anew, with all that is known by now. */
  private reportOf(outcome: DocumentOutcome, duration_ms: number): DocumentReport {
    const { observed, lateErrors } = outcome;
    const { status: _status, summary: _summary, steps: first, ...facts } = outcome.report;
    const { judge, ofSteps = [], late = [] } = this.known?.findings(outcome) ?? {};
    const steps = observed.map((step, index) => {
      const result = judge?.result(step, ofSteps[index] ?? []) ?? step.result;
      const { debug } = first[index] ?? {};
      return debug ? { ...result, debug } : result;
    });
    const isKnown = (problem: Problem) =>
      lateErrors.some(
        (one, at) => one.message === problem.message && one.line === problem.line && late[at]?.verdict.is === "known",
      );
    const findings = [...ofSteps.flat(), ...late];
    return documentReport(facts.path, steps, {
      ...facts,
      duration_ms,
      errors: facts.errors?.filter((problem) => !isKnown(problem)),
      results: facts.results && withoutSamples(facts.results, findings),
      baseline: this.counts(findings),
    });
  }

  private counts(findings: Finding[]): DocumentReport["baseline"] {
    const { file } = this;
    const written = new Set(
      this.job.planned.plan.steps
        .flatMap(({ actions }) => actions)
        .filter(({ method }) => method.kind === "write")
        .map(({ block }) => block),
    );
    const counts = countFindings(findings, ({ block }) => block !== undefined && written.has(block));
    if (file?.exists || file?.hasAccepted) return counts;
    return counts.known > 0 ? { ...counts, unguarded: 0 } : undefined;
  }
}

function withoutSamples({ checked, unchecked }: NonNullable<DocumentReport["results"]>, findings: Finding[]) {
  const samples = findings.filter(({ verdict }) => verdict.isSample).length;
  return { checked: Math.max(checked - samples, 0), unchecked: unchecked + samples };
}
