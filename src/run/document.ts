import type { Correction } from "../model/check.js";
import type { Block } from "../model/document.js";
import { toProblem, type Problem } from "../model/errors.js";
import { checksOf, type Step } from "../model/plan.js";
import type { DocumentReport, RunEvent, StepResult } from "../model/report.js";
import { documentReport } from "../model/reports.js";
import { clock } from "../model/units.js";
import { updateFile } from "../rewrite/update.js";
import { keepArtifacts } from "./artifacts.js";
import { FAILED_FAST, INTERRUPTED, type Finished } from "./context.js";
import { Home } from "./home.js";
import { inFile } from "./load.js";
import { notRun, skippedResult } from "./results.js";
import type { Stage } from "./stage.js";
import { runStep } from "./step.js";

/** One document from its hooks to its report. Whatever goes wrong ends up in the report. */
export class DocumentRun {
  private readonly results: StepResult[] = [];
  private readonly errors: Problem[];
  private readonly warnings: Problem[];
  /** By what they correct: a block with two names runs twice, and is corrected once. */
  private readonly corrections = new Map<object, Correction>();
  private readonly outputs = new Map<Block, string>();
  /** The numbers of the steps that those which depend on them cannot rely on. */
  private readonly broken = new Set<number>();

  constructor(
    private readonly stage: Stage,
    private readonly emit: (event: RunEvent) => void,
  ) {
    const { errors, warnings } = stage.planned.plan;
    [this.errors, this.warnings] = [[...errors], [...warnings]];
  }

  async run(): Promise<Finished> {
    const { stage, errors } = this;
    const { planned, secrets, run } = stage;
    const { plan, target } = planned;
    const start = clock();
    const home = new Home(stage);
    const hindrance =
      errors.length > 0 ? "the document has errors" : run.options.dryRun ? "dry run" : this.stopReason();
    const runs = !hindrance && plan.steps.some(({ skip }) => skip === undefined);
    if (runs) await this.runInShells(home);
    for (const step of plan.steps.slice(this.results.length))
      this.skip(step, hindrance ?? "the document could not run");

    const hasFailed = () => errors.length > 0 || this.results.some(({ status }) => status === "failed");
    if (this.stopReason() === INTERRUPTED && !hasFailed()) errors.push({ message: INTERRUPTED });
    const updated = this.save();
    const keeps = runs && !!planned.settings.keep_failed_artifacts && hasFailed();
    const artifact_dir = keeps
      ? this.guard(() => keepArtifacts(this.results, planned.settings, (text) => secrets.mask(text)))
      : undefined;
    await home.close(keeps);
    await stage.places.release();
    const facts: Partial<DocumentReport> = {
      ...home.facts,
      duration_ms: Math.round(clock() - start),
      artifact_dir,
      errors: errors.map((problem) => inFile(plan.document.source, problem)),
      warnings: this.warnings.map((problem) => inFile(plan.document.source, problem)),
      not_run: notRun(plan),
      updated,
    };
    return {
      loaded: planned,
      report: documentReport(target.path, this.results, secrets.maskAll(facts)),
      outputs: this.outputs,
      secrets,
    };
  }

  private async runInShells(home: Home): Promise<void> {
    const { stage } = this;
    const { plan, settings } = stage.planned;
    if (plan.steps.some((step) => checksOf(step).some(({ kind }) => kind === "jq"))) stage.run.jq.warmUp();
    try {
      const failure = (await stage.run.builds.ensure(settings)) ?? (await home.setUp());
      if (failure && this.stopReason() !== FAILED_FAST) this.errors.push({ message: failure });
      if (!failure) for (const step of plan.steps) await this.runOrSkip(step);
    } catch (error) {
      this.errors.push(toProblem(error));
    }
    this.warnings.push(...(await home.tearDown()));
    await stage.session.close();
  }

  private async runOrSkip(step: Step): Promise<void> {
    const { stage, broken } = this;
    const { run, planned } = stage;
    const reason = step.skip ?? this.stopReason();
    if (reason !== undefined) return this.skip(step, reason);
    if (step.depends !== undefined && broken.has(step.depends)) {
      broken.add(step.number);
      return this.skip(step, `it depends on step ${step.depends}, which did not pass`);
    }
    const { path } = planned.target;
    this.emit({
      type: "step-start",
      path,
      number: step.number,
      title: stage.secrets.mask(step.title),
      total: planned.plan.steps.length,
    });
    const { result, corrections, outputs } = await runStep(step, stage);
    for (const [block, output] of outputs) this.outputs.set(block, output);
    for (const correction of corrections) {
      this.corrections.set(
        correction.target.kind === "append" ? correction.target.block : correction.target,
        correction,
      );
    }
    if (result.status === "failed") broken.add(step.number);
    if (result.status === "failed" && run.options.failFast) run.stop.abort(FAILED_FAST);
    this.add(result);
  }

  private skip(step: Step, reason: string): void {
    const { secrets, planned } = this.stage;
    this.add(secrets.maskAll(skippedResult(step, planned.plan.document.source, reason)));
  }

  private add(result: StepResult): void {
    this.results.push(result);
    this.emit({ type: "step-end", path: this.stage.planned.target.path, result });
  }

  private stopReason(): string | undefined {
    const { signal } = this.stage.run.stop;
    return signal.aborted ? String(signal.reason) : undefined;
  }

  /** Writes new snapshots and corrections, and gives the files that changed. */
  private save(): string[] {
    const { snapshots, planned } = this.stage;
    const corrections = [...this.corrections.values()];
    const saveDocument = () => {
      if (corrections.length > 0) updateFile(planned.plan.document.source, planned.original, corrections);
      return corrections.length > 0;
    };
    return [
      ...(this.guard(() => snapshots.save()) ? [snapshots.path] : []),
      ...(this.guard(saveDocument) ? [planned.target.path] : []),
    ];
  }

  private guard<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.errors.push(toProblem(error));
      return undefined;
    }
  }
}
