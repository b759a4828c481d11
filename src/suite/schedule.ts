import { availableParallelism } from "node:os";
import { setImmediate as nextTurn } from "node:timers/promises";
import { stampOf } from "../files/stamp.js";
import { errorReport } from "../model/build-report.js";
import type { DocumentReport, RunEvent } from "../model/report.js";
import { KIB } from "../model/units.js";
import { mustPlanAgain } from "../run/confinement.js";
import type { RunContext } from "../run/context.js";
import type { DocumentOutcome } from "../run/document.js";
import { FAILED_FAST, INTERRUPTED } from "../run/stop.js";
import type { Job } from "./document/repeat.js";
import { runDocument, type Judging } from "./document/run-document.js";
import type { Loaded, Planned } from "./load.js";
import { selectedTargets, type Suite } from "./suite.js";
import { Ports } from "./workers/ports.js";
import { isSealedOff } from "./workers/side-by-side.js";

/** A document that has ended, or a chapter that was not selected. */
export interface Finished extends Partial<DocumentOutcome> {
  loaded: Loaded;
}

export interface SuiteContext extends RunContext {
  options: RunContext["options"] & { onDocument?: (finished: Finished) => void };
  judging: Judging;
}

/** Parsing a larger document would hold up the running one's shell for long enough to notice. */
const LARGEST_READ_AHEAD = 64 * KIB;

/** Runs suites on up to `jobs` workers. Events and reports keep the suites' order. */
export async function schedule(
  suites: Suite[],
  load: (suite: Suite) => Loaded[],
  run: SuiteContext,
): Promise<DocumentReport[]> {
  const { jobs, onEvent = () => undefined } = run.options;
  const order = new EventOrder((event) => onEvent(run.secrets.maskAll(event)));
  const reports: DocumentReport[][] = [];
  const total = selectedTargets(suites).length;
  const busy = new Map<number, Promise<void>>();
  const waitUntilFewerThan = async (count: number) => {
    while (busy.size >= count) await Promise.race(busy.values());
  };
  const ports = new Ports(run.stop);
  /** How many may run beside each other, by those that are running. */
  let limit = jobs ?? 1;
  for (const [index, suite] of suites.entries()) {
    const early = busy.size >= limit ? await readAhead(suite, load) : undefined;
    await waitUntilFewerThan(limit);
    let documents = run.stop.signal.reason === INTERRUPTED ? unread(suite) : (early?.() ?? load(suite));
    if (await mustPlanAgain(documents, run.options)) documents = load(suite);
    limit = limitFor(documents, run.options);
    await waitUntilFewerThan(limit);
    let worker = 1;
    while (busy.has(worker)) worker++;
    const work = runSuite(suite, documents, run, { worker, total, ports }, (event) => order.emit(index, event)).then(
      (own) => {
        reports[index] = own;
        busy.delete(worker);
        order.end(index);
      },
    );
    busy.set(worker, work);
  }
  await waitUntilFewerThan(1);
  return reports.flat();
}

/** Documents share ports and files, unless they are confined in copies. */
function limitFor(documents: Loaded[], options: SuiteContext["options"]): number {
  if (documents.some((loaded) => "settings" in loaded && loaded.settings.serial)) return 1;
  return options.jobs ?? (documents.every((loaded) => isSealedOff(loaded, options)) ? availableParallelism() : 1);
}

async function runSuite(
  suite: Suite,
  documents: Loaded[],
  run: SuiteContext,
  { worker, total, ports }: { worker: number; total: number; ports: Ports },
  emit: (event: RunEvent) => void,
) {
  const reports: DocumentReport[] = [];
  for (const loaded of documents) {
    const { path, isSelected } = loaded.target;
    if (!isSelected) {
      run.options.onDocument?.({ loaded });
      continue;
    }
    emit({ type: "document-start", path, total, isExamples: "plan" in loaded && loaded.plan.examples !== undefined });
    const outcome =
      "problem" in loaded
        ? { report: errorReport(path, loaded.problem) }
        : await runPlanned(
            { run: contextFor(loaded, run), planned: loaded, slot: { suite, worker } },
            suite,
            ports,
            emit,
          );
    const { report } = outcome;
    // A document without a copy runs in the real project.
    if ("plan" in loaded && !loaded.settings.scratch) await run.copies.discard();
    if (report.status === "failed" && run.options.failFast) run.stop.abort(FAILED_FAST);
    run.options.onDocument?.({ loaded, ...outcome });
    reports.push(report);
    emit({ type: "document-end", report });
  }
  await run.machines.release(suite);
  return reports;
}

function runPlanned(job: Job & { run: SuiteContext }, suite: Suite, ports: Ports, emit: (event: RunEvent) => void) {
  const { run, planned, slot } = job;
  if (!isSealedOff(planned, run.options)) return runDocument(job, suite, run.judging, emit);
  return ports.share(emit, ({ stop, emit, ...access }) =>
    runDocument({ planned, run: { ...run, stop }, slot: { ...slot, ...access } }, suite, run.judging, emit),
  );
}

/** A rerun names the page, which would start its unmarked blocks too. */
function contextFor({ target, settings }: Planned, run: SuiteContext): SuiteContext {
  if (!target.onlyMarked || settings.blocks === "examples") return run;
  const command = [...(run.options.command ?? ["mdrun"]), "--blocks", "marked"];
  return { ...run, options: { ...run.options, command } };
}

/** Parses the next document while the workers wait for their shells. The result counts only if the file stays the same. */
async function readAhead(
  suite: Suite,
  load: (suite: Suite) => Loaded[],
): Promise<(() => Loaded[] | undefined) | undefined> {
  const path = suite.targets[0]?.path ?? "";
  const before = stampOf(path);
  if (suite.book || !before || before.size > LARGEST_READ_AHEAD) return undefined;
  await nextTurn();
  const documents = load(suite);
  return () =>
    stampOf(path)?.id === before.id && documents.every(({ reads }) => reads.length === 0) ? documents : undefined;
}

function unread({ targets }: Suite): Loaded[] {
  return targets.map((target) => ({ target, problem: { message: `not run: ${INTERRUPTED}` }, reads: [] }));
}

/** Passes on the events of the earliest unfinished suite as they come, and holds back those of later ones. */
class EventOrder {
  private head = 0;
  private readonly held = new Map<number, RunEvent[]>();
  private readonly ended = new Set<number>();

  constructor(private readonly deliver: (event: RunEvent) => void) {}

  emit(suite: number, event: RunEvent): void {
    if (suite === this.head) this.deliver(event);
    else if (!this.held.get(suite)?.push(event)) this.held.set(suite, [event]);
  }

  end(suite: number): void {
    this.ended.add(suite);
    while (this.ended.delete(this.head)) {
      for (const event of this.held.get(++this.head) ?? []) this.deliver(event);
      this.held.delete(this.head);
    }
  }
}
