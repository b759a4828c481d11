// Runs one planned document: its hooks, its steps, and what they leave to be written.

import { Secrets } from "../check/secrets.js";
import { Snapshots } from "../check/snapshots/snapshots.js";
import { Substitutions } from "../check/substitutions/substitutions.js";
import type { Shell } from "../execute/shell/shell.js";
import { documentReport } from "../model/build-report.js";
import type { Check } from "../model/check.js";
import { inFile, type Block } from "../model/document.js";
import { toProblem, type Problem } from "../model/errors.js";
import type { ObservedStep } from "../model/observed/observed.js";
import { checksOf, type Step } from "../model/plan.js";
import type { Answer, DocumentReport, RunEvent, StepResult } from "../model/report.js";
import { clock } from "../model/units.js";
import { showsResult } from "../plan/examples/shown-results.js";
import { describeEntries, notRun } from "../plan/record/describe.js";
import { isSelected } from "../plan/step-numbers.js";
import { keepArtifacts } from "./artifacts.js";
import { SKIPPED_BY_STATUS } from "./conditions.js";
import type { PlannedDocument, RunContext } from "./context.js";
import { observe } from "./observed/observe.js";
import { throwAwayPaths } from "./observed/paths.js";
import type { PathNames, Reviser } from "./observed/reviser.js";
import { answeredResult, textOfStep } from "./operator/asking.js";
import { openShell } from "./operator/open-shell.js";
import { OutputStream } from "./operator/stream.js";
import { skippedResult } from "./step/describe.js";
import type { LookAhead } from "./step/execute.js";
import { WrongFolders } from "./step/failed-cd.js";
import { HeldBackNeeds } from "./step/held-back.js";
import { allowsLookAhead, nextTurn } from "./step/look-ahead.js";
import { rerunCommand } from "./step/rerun.js";
import { runStep, type StepContext, type StepRun } from "./step/step.js";
import { FAILED_FAST, INTERRUPTED, stopReason } from "./stop.js";
import { Workspace, type Slot } from "./workspace.js";

export interface DocumentOutcome {
  report: DocumentReport;
  /** What each `exec` block printed, where the run is for rendering. */
  outputs: Map<Block, string>;
  secrets: Secrets;
  /** One for each step, where there is a reviser. */
  observed: ObservedStep[];
  /** Those of the report's errors that came to light as the document ended, such as a service that had failed. */
  lateErrors: Problem[];
  paths: PathNames;
  /** Something outside it ended the run early. */
  isStopped: boolean;
}

/** Whatever goes wrong ends up in the report. */
export class DocumentRun {
  private readonly results: StepResult[] = [];
  private readonly errors: Problem[];
  private readonly warnings: Problem[];
  private readonly observed: ObservedStep[] = [];
  private lateErrors: Problem[] = [];
  private paths: PathNames = [];
  private readonly outputs = new Map<Block, string>();
  /** The numbers of the steps that those which depend on them cannot rely on. */
  private readonly broken = new Set<number>();
  private readonly wrongFolders = new WrongFolders();
  private readonly checkedResults = new Set<Check>();
  private readonly context: StepContext;
  private readonly looksAhead: boolean;

  constructor(
    private readonly shared: RunContext,
    private readonly planned: PlannedDocument,
    slot: Slot,
    private readonly emit: (event: RunEvent) => void,
    reviser?: Reviser,
  ) {
    const { plan, settings, original } = planned;
    const { options, jq, stop } = shared;
    const { source } = plan.document;
    const secrets = new Secrets(settings, shared.secrets);
    if (plan.examples) secrets.addInherited();
    [this.errors, this.warnings] = [[...plan.errors], [...plan.warnings]];
    this.looksAhead = allowsLookAhead(plan, settings, options);
    this.context = {
      workspace: new Workspace(shared, planned, slot, secrets),
      snapshots: new Snapshots(source.path),
      isLegacyEncoding: original.encoding === "windows-1252",
      rerun: (step) => rerunCommand(step, plan, options.command),
      signal: stop.signal,
      stream: options.stream
        ? new OutputStream(secrets, (stream, text) => emit({ type: "step-output", path: source.path, stream, text }))
        : undefined,
      substitutions: new Substitutions(settings),
      needs: plan.examples && new HeldBackNeeds(plan.heldBack, plan.examples.ownName),
      reviser,
      settings,
      options,
      jq,
      source,
      secrets,
    };
  }

  async run(): Promise<DocumentOutcome> {
    const { errors } = this;
    const { plan, settings } = this.planned;
    const { workspace, secrets, source, signal, options } = this.context;
    const start = clock();
    const skipReason = this.whyNothingRuns();
    const runs = !skipReason && plan.steps.some((step) => this.ownSkipReason(step) === undefined);
    if (runs) await this.runInShells();
    for (const step of plan.steps.slice(this.results.length))
      this.skip(step, skipReason ?? "the document could not run");

    errors.push(...this.context.snapshots.lateFailures(secrets));
    const hasFailed = () => errors.length > 0 || this.results.some(({ status }) => status === "failed");
    if (stopReason(signal) === INTERRUPTED && !hasFailed()) errors.push({ message: INTERRUPTED });
    const { snapshots } = this.context;
    const updated = this.orError(() => snapshots.save(secrets)) ? [snapshots.path] : [];
    const keeps = runs && !!settings.keep_failed_artifacts && hasFailed();
    const artifact_dir = keeps
      ? this.orError(() => keepArtifacts(this.results, settings, (text) => secrets.mask(text)))
      : undefined;
    await workspace.close(keeps);
    const facts: Partial<DocumentReport> = {
      ...workspace.facts,
      duration_ms: Math.round(clock() - start),
      artifact_dir,
      errors: errors.map((problem) => inFile(source, problem)),
      warnings: this.warnings.map((problem) => inFile(source, problem)),
      not_run: notRun(plan),
      entries: describeEntries(plan, options.dryRun),
      results: plan.examples && !options.dryRun ? this.countResults(plan.examples.shownResults) : undefined,
      updated,
    };
    return {
      // A later step may have assigned the secret that an earlier one printed.
      report: secrets.maskAll(documentReport(source.path, this.results, facts)),
      outputs: this.outputs,
      secrets,
      observed: this.observed,
      lateErrors: secrets.maskAll(this.lateErrors.map((problem) => inFile(source, problem))),
      paths: this.paths,
      isStopped: signal.aborted && signal.reason !== FAILED_FAST,
    };
  }

  private whyNothingRuns(): string | undefined {
    if (this.errors.length > 0) return "the document has errors";
    return this.context.options.dryRun ? "dry run" : stopReason(this.context.signal);
  }

  private async runInShells(): Promise<void> {
    const { plan, settings } = this.planned;
    const { workspace, jq, signal } = this.context;
    if (plan.steps.some((step) => checksOf(step).some(({ kind }) => kind === "jq"))) jq.warmUp();
    try {
      const failure = (await this.shared.builds.ensure(settings)) ?? (await workspace.setUp());
      if (failure && stopReason(signal) !== FAILED_FAST) this.errors.push({ message: failure });
      if (failure) await this.debug({ message: failure }, workspace.main);
      this.context.reviser?.start((this.paths = throwAwayPaths(workspace, this.planned)), workspace.facts.confined);
      if (!failure) for (const [index, step] of plan.steps.entries()) await this.runOrSkip(step, plan.steps[index + 1]);
    } catch (error) {
      this.errors.push(toProblem(error));
    }
    const { errors, warnings } = await workspace.tearDown();
    this.errors.push(...(this.lateErrors = errors));
    this.warnings.push(...warnings);
  }

  private async runOrSkip(step: Step, following?: Step): Promise<void> {
    const { broken, context } = this;
    const reason =
      this.ownSkipReason(step) ??
      stopReason(context.signal) ??
      context.workspace.skipReason ??
      this.wrongFolders.whySkipped(step);
    if (reason !== undefined) return this.skip(step, reason);
    if (step.depends !== undefined && broken.has(step.depends)) {
      broken.add(step.number);
      return this.skip(step, `it depends on step ${step.depends}, which did not pass`);
    }
    const answer = context.options.operator?.decide ? await this.ask(step) : undefined;
    if (answer !== undefined && answer !== "run") return;
    this.emit({
      type: "step-start",
      path: context.source.path,
      number: step.number,
      title: context.secrets.mask(step.title),
      total: this.planned.plan.steps.length,
    });
    const lookAhead = this.lookAhead(step, following);
    const run = await runStep(step, context, lookAhead);
    const { result, outputs, failedCd, shell, attempt } = run;
    // With a starting folder, each step is taken there anew.
    if (failedCd && !context.workspace.startFolder) this.wrongFolders.note(failedCd.action, failedCd.line);
    if (context.needs && result.status !== "skipped")
      for (const { check } of attempt.verdicts) if (showsResult(check)) this.checkedResults.add(check);
    for (const [block, output] of outputs) this.outputs.set(block, output);
    if (result.skip_reason === SKIPPED_BY_STATUS) context.workspace.skipReason = SKIPPED_BY_STATUS;
    const reported = this.end(step, answer ? { ...result, answer } : result, run);
    if (reported.status === "failed") await this.debug({ result: reported }, shell ?? context.workspace.main);
  }

  private lookAhead(step: Step, following?: Step): LookAhead | undefined {
    if (!this.looksAhead) return undefined;
    return (action, index) => nextTurn(step, action, index, this.wrongFolders.isEmpty ? following : undefined);
  }

  /** A manual step is for the operator to do, where there is one. */
  private ownSkipReason({ skip, manual, number }: Step): string | undefined {
    const { options } = this.context;
    if (!manual || !options.operator?.decide) return skip;
    return isSelected(number, options) ? undefined : skip;
  }

  /** Ends the step, unless the operator has it run. */
  private async ask(step: Step): Promise<Answer | undefined> {
    const { options, source, secrets } = this.context;
    const start = clock();
    const text = textOfStep(step, this.planned.plan, secrets);
    const title = `${source.path}  Step ${step.number}`;
    const answer = await options.operator?.decide?.({ title, text, isManual: !!step.manual });
    if (answer === undefined || answer === "run") return answer;
    if (answer === "quit") this.shared.stop.abort(INTERRUPTED);
    this.end(step, secrets.maskAll(answeredResult(step, source, answer, Math.round(clock() - start))));
    return answer;
  }

  /** Gives the result as it is reported. A failure that is known still keeps the steps that depend on it from running. */
  private end(step: Step, own: StepResult, run?: StepRun): StepResult {
    const { options, source } = this.context;
    if (own.status === "failed") this.broken.add(step.number);
    const { result, isFinal } = this.revise(step, own, run);
    if (result.status === "failed" && isFinal && options.failFast) this.shared.stop.abort(FAILED_FAST);
    this.results.push(result);
    this.emit({ type: "step-end", path: source.path, result });
    return result;
  }

  private revise(step: Step, result: StepResult, run?: StepRun): ReturnType<Reviser["revise"]> {
    const { reviser } = this.context;
    if (!reviser) return { result, isFinal: true };
    const observed = { ...observe(step, result, this.context, run?.attempt), corrections: run?.corrections ?? [] };
    this.observed.push(observed);
    return reviser.revise(observed);
  }

  private async debug(failure: { result?: StepResult; message?: string }, shell: Shell | undefined): Promise<void> {
    const { options, source, signal } = this.context;
    if (!shell || !options.operator?.debug || stopReason(signal) === INTERRUPTED) return;
    await options.operator.debug({ path: source.path, ...failure }, openShell(shell, !!shell.machine.isHost));
  }

  private countResults(shown: number): DocumentReport["results"] {
    const checked = this.checkedResults.size;
    return { checked, unchecked: Math.max(shown - checked, 0) };
  }

  private skip(step: Step, reason: string): void {
    const { secrets, source } = this.context;
    this.end(step, secrets.maskAll(skippedResult(step, source, reason)));
  }

  /** Gives nothing if the work throws, which becomes an error of the document. */
  private orError<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.errors.push(toProblem(error));
      return undefined;
    }
  }
}
