// The part of the plugin that runs in a vitest worker.

import { relative } from "node:path";
import type * as Vitest from "vitest";
import type { Problem } from "../model/errors.js";
import { printable } from "../model/text.js";
import { placeOfProblem } from "../report/wording.js";
import { INTERRUPTED } from "../run/stop.js";
import { problemError, stepError } from "./errors.js";
import type { Job } from "./messages.js";
import { DocumentProcess } from "./process.js";
import { takeTurn } from "./queue.js";

type Api = Pick<typeof Vitest, "afterAll" | "beforeAll" | "expect">;

/** mdrun has timeouts of its own. */
const NO_TIMEOUT = 0;

/** Runs a document once, from its first step to the last that vitest has chosen. Each test waits for its step. */
export class Suite {
  readonly options = { timeout: NO_TIMEOUT, retry: 0, concurrent: false };
  private process?: DocumentProcess;
  private endTurn?: () => void;
  /** The chosen tests that have not had their result. */
  private pending = new Set<number>();
  private readonly reportedFailures = new Set<number>();
  private hasReportedErrors = false;

  constructor(
    private readonly job: Job,
    private readonly vitest: Api,
  ) {
    // A forked worker outlives a vitest that is ended by a signal.
    const stop = () => this.process?.stop();
    vitest.beforeAll(async () => void (this.endTurn = await takeTurn(job.queue, stop)), NO_TIMEOUT);
    vitest.afterAll(() => this.finish().finally(this.endTurn), NO_TIMEOUT);
  }

  async report(index: number, context: Vitest.TestContext): Promise<void> {
    const running = (this.process ??= this.start(context.task.file));
    context.signal.addEventListener("abort", () => running.stop());
    const result = await running.step(index);
    if (context.signal.aborted) return;
    this.pending.delete(index);
    if (!result) return this.reportNoStep(running, context);
    this.warn(result.warnings);
    if (result.status === "skipped") context.skip(result.skip_reason);
    if (result.status === "failed") {
      this.reportedFailures.add(index);
      throw stepError(result, this.job);
    }
    // Under `requireAssertions`, vitest fails a test that has called no `expect`.
    context.expect(result.status).toBe("passed");
  }

  private start({ tasks }: Vitest.RunnerTestFile): DocumentProcess {
    const { path, root, options, numbers } = this.job;
    this.pending = new Set(tasks.flatMap(({ mode }, index) => (mode === "skip" ? [] : index)));
    // A step may need whatever the steps before it leave: variables, files, services.
    const needed = numbers.slice(0, Math.max(...this.pending) + 1);
    return new DocumentProcess(this.job, {
      ...options,
      paths: [relative(root, path)],
      steps: needed.length < numbers.length ? needed : undefined,
      update: isUpdating(this.vitest),
      passWithNoTests: true,
    });
  }

  private async reportNoStep(running: DocumentProcess, context: Vitest.TestContext): Promise<void> {
    const { errors } = await running.outcome;
    if (errors.length === 0) context.skip("nothing to run; see why with mdrun --dry-run");
    if (this.hasReportedErrors) context.skip("the document could not run");
    this.hasReportedErrors = true;
    throwAll(errors.map((problem) => problemError(problem, this.job)));
  }

  /** Fails the file with all that no test has shown, such as a failed hook, or an earlier step under `-t`. */
  private async finish(): Promise<void> {
    if (!this.process) return;
    const isCancelled = this.pending.size > 0;
    if (isCancelled) this.process.stop();
    const { steps, errors, warnings } = await this.process.outcome;
    this.warn(warnings);
    const unseenSteps = steps.filter(({ status }, index) => status === "failed" && !this.reportedFailures.has(index));
    const unseenErrors = errors.filter(({ message }) => !isCancelled || message !== INTERRUPTED);
    throwAll([
      ...(isCancelled ? [] : unseenSteps.map((result) => stepError(result, this.job))),
      ...(this.hasReportedErrors ? [] : unseenErrors.map((problem) => problemError(problem, this.job))),
    ]);
  }

  private warn(warnings: Problem[] = []): void {
    const path = relative(this.job.root, this.job.path);
    // eslint-disable-next-line no-console -- vitest shows this under the test's name, in every reporter
    for (const one of warnings) console.warn(`WARN ${placeOfProblem(one, path)}: ${printable(one.message)}`);
  }
}

/** Asked of the worker, as the key `u` turns it on for one rerun. The field is public from vitest 4.1 on. */
function isUpdating({ expect }: Api): boolean {
  const { snapshotState } = expect.getState();
  return (snapshotState.snapshotUpdateState ?? snapshotState["_updateSnapshot"]) === "all";
}

/** vitest reports each part of an AggregateError, but before version 4 only its own message. */
function throwAll(errors: Error[]): void {
  if (errors.length > 1) throw new AggregateError(errors, errors.map(({ message }) => message).join("\n"));
  if (errors[0]) throw errors[0];
}
