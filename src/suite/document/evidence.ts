// Weighs what one document's steps did against its baseline, and against further runs.

import { homedir, tmpdir } from "node:os";
import { basename, relative } from "node:path";
import { declared, entryOf } from "../../baseline/accept.js";
import type { Entry } from "../../baseline/format.js";
import { itemsOf, type Item } from "../../baseline/items.js";
import { Judge, type Finding } from "../../baseline/judge.js";
import { lateFailure, outcomesOf, type Outcome } from "../../baseline/outcome.js";
import { Portable } from "../../baseline/portable.js";
import { isSample, isSampleBeside, mayBeSample } from "../../baseline/verdict.js";
import { Secrets } from "../../check/secrets.js";
import { ancestorsOf, findProjectRoot, realPath } from "../../files/project-root.js";
import type { Problem } from "../../model/errors.js";
import type { ObservedStep } from "../../model/observed/observed.js";
import type { DocumentOutcome } from "../../run/document.js";
import type { PathNames } from "../../run/observed/reviser.js";
import type { BaselineFile } from "./baselines.js";
import { isRepeatable, letClockMove, ranItsCourse, repeat, type Job } from "./repeat.js";

/** What `--accept` is to do with an item. */
export type Choice = "accept" | "varies" | "leave";

/** So far apart that a value which depends on the time zone, or on the day, differs in one of them. */
const OTHER_ZONES = ["Pacific/Chatham", "Pacific/Pago_Pago"];

export class Evidence {
  readonly items: Item[][];
  private entries: Entry[];
  private readonly samples = new Set<Item>();
  private readonly inherited = new Secrets().addInherited();

  constructor(
    private readonly job: Job,
    file: BaselineFile | undefined,
  ) {
    const { plan, target } = job.planned;
    this.items = itemsOf(plan);
    this.entries = file?.entriesFor(target.path, this.items.flat()) ?? [];
  }

  /** For one pass over the steps of a run that had these throw-away folders. */
  judge(paths: PathNames): Judge {
    return new Judge(this.job.planned.plan, this.items, this.entries, this.portable(paths), this.samples);
  }

  /** For each step, and then for each late error. */
  findings({ observed, lateErrors, paths }: DocumentOutcome): { judge: Judge; ofSteps: Finding[][]; late: Finding[] } {
    const judge = this.judge(paths);
    const ofSteps = observed.map((step, index) => judge.findings(index, step));
    return {
      judge,
      ofSteps,
      late: this.lateFailures(lateErrors).map(([item, outcome]) => judge.finding(item, outcome)),
    };
  }

  /** Runs the document again, as far as its last difference, to see which of them are only samples. */
  async findSamples(first: DocumentOutcome): Promise<void> {
    const ended = Date.now();
    const open = this.findings(first).ofSteps.map((findings) => findings.filter(mayBeExplained));
    const lastStep = open.findLastIndex(({ length }) => length > 0);
    if (lastStep < 0) return;
    await letClockMove(first.observed, ended, this.job.run.stop.signal);
    const second = await repeat(this.job, { lastStep });
    const again = this.outcomes(second.observed);
    const [own, other] = [this.portable(first.paths), this.portable(second.paths)];
    for (const { item, outcome, entry } of open.flat()) {
      const next = again.get(item) ?? outcome;
      const isVarying = entry
        ? isSampleBeside(item, [own.outcome(outcome), other.outcome(next)], entry)
        : isSample(item, [outcome, next]);
      if (isVarying) this.samples.add(item);
    }
  }

  /** Makes the document's entries, by which it is judged from then on. Gives them, and what is newly broken in them. */
  async accept(first: DocumentOutcome, choose: (item: Item) => Choice) {
    const others = isRepeatable(this.job.planned) ? await this.runInOtherZones(first) : [];
    const portable = this.portable(first.paths);
    const { ofSteps, late, judge } = this.findings(first);
    const later = others.map((run) => ({ outcomes: this.outcomes(run.observed), portable: this.portable(run.paths) }));
    const entryFor = ({ item, outcome, entry }: Finding): Entry | undefined => {
      if (choose(item) === "leave") return entry;
      const rest = later.map((run) => run.portable.outcome(run.outcomes.get(item) ?? outcome));
      const own = portable.outcome(outcome);
      const made = entryOf(item, portable.label(item.code), [own, ...rest], entry);
      return made && choose(item) === "varies" ? declared(made, own) : made;
    };
    const onlyInOthers = this.lateFailures(others.flatMap(({ lateErrors }) => lateErrors)).map(([item, outcome]) =>
      judge.finding(item, outcome),
    );
    const findings = new Map([...ofSteps.flat(), ...onlyInOthers, ...late].map((one) => [one.item.id, one]));
    const made = [...findings.values()].flatMap((finding) => {
      const entry = entryFor(finding);
      return entry ? { ...finding, made: entry } : [];
    });
    this.entries = made.map((one) => one.made);
    return { entries: this.entries, broken: made.filter(({ item }) => choose(item) !== "leave").filter(isNewlyBroken) };
  }

  private async runInOtherZones(first: DocumentOutcome): Promise<DocumentOutcome[]> {
    const [ended, runs] = [Date.now(), [] as DocumentOutcome[]];
    for (const TZ of OTHER_ZONES) {
      if (TZ === OTHER_ZONES.at(-1)) await letClockMove(first.observed, ended, this.job.run.stop.signal);
      runs.push(await repeat(this.job, { env: { TZ } }));
    }
    return runs.filter(ranItsCourse);
  }

  private outcomes(observed: ObservedStep[]): Map<Item, Outcome> {
    const { plan } = this.job.planned;
    return new Map(observed.flatMap((step, index) => [...outcomesOf(this.items[index] ?? [], step, plan)]));
  }

  private lateFailures(errors: Problem[]): [Item, Outcome][] {
    return errors.map((problem) => lateFailure(problem, this.job.planned.original.lines));
  }

  private portable(throwAway: PathNames): Portable {
    const { planned, run } = this.job;
    const { path } = planned.target;
    const mask = (text: string, replacement: string) =>
      this.inherited.mask(run.secrets.mask(text, replacement), replacement);
    return new Portable([...machinePaths(findProjectRoot(path).root), ...throwAway], basename(path), mask);
  }
}

/** What worked when it was accepted is red, even if it varies now. */
export function mayBeExplained({ item, outcome, entry, verdict }: Finding): boolean {
  return (
    verdict.is === "red" &&
    mayBeSample(item, outcome) &&
    (!entry || (entry.state !== "works" && item.kind === "result"))
  );
}

function isNewlyBroken({ entry, made, verdict }: Finding & { made: Entry }): boolean {
  if (made.state === "works") return false;
  if (made.state === "unchecked") return entry?.state === "works";
  return entry?.state !== made.state || entry.value !== made.value || verdict.is === "red";
}

/** Of two names for one path, the later wins. A folder at the top, such as /home, says nothing of the machine. */
function machinePaths(root: string): PathNames {
  const above = ancestorsOf(root).filter((folder) => folder.lastIndexOf("/") > 0);
  const withRealPath = (path: string, name: string): PathNames => [
    [path, name],
    [realPath(path), name],
  ];
  return [
    ...above.map((folder): PathNames[number] => [folder, `<project>/${relative(root, folder)}`]),
    ...withRealPath(tmpdir(), "/tmp"),
    ...withRealPath(homedir(), "~"),
    [root, "<project>"],
    [process.execPath, "<node>"],
  ];
}
