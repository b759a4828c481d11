// Weighs what one document's steps did against its baseline, and against further runs.

import { homedir, tmpdir } from "node:os";
import { basename, relative } from "node:path";
import { declared, entryOf } from "../../baseline/accept.js";
import type { Entry } from "../../baseline/format.js";
import { itemsOf, itemsOfChecks, type Item } from "../../baseline/items.js";
import { Judge, type Finding } from "../../baseline/judge.js";
import { lateFailure, outcomesOf, type Outcome } from "../../baseline/outcome.js";
import { Portable } from "../../baseline/portable.js";
import { isSample, isSampleBeside, mayBeSample } from "../../baseline/verdict.js";
import { Secrets } from "../../check/secrets.js";
import { ancestorsOf, findProjectRoot, realPath } from "../../files/project-root.js";
import { inFile } from "../../model/document.js";
import type { Problem } from "../../model/errors.js";
import type { ObservedStep } from "../../model/observed/observed.js";
import type { StaticCheck } from "../../model/observed/static-check.js";
import type { DocumentOutcome } from "../../run/document.js";
import type { PathNames } from "../../run/observed/reviser.js";
import { typeCheckedBlocks } from "../../static/static.js";
import type { BaselineFile } from "./baselines.js";
import { isRepeatable, letClockMove, ranItsCourse, repeat, type Job } from "./repeat.js";

/** What `--accept` is to do with an item. */
export type Choice = "accept" | "varies" | "leave";

/** So far apart that a value which depends on the time zone, or on the day, differs in one of them. */
const OTHER_ZONES = ["Pacific/Chatham", "Pacific/Pago_Pago"];

export interface Findings {
  judge: Judge;
  ofSteps: Finding[][];
  /** One for each late error. */
  late: Finding[];
  ofChecks: Finding[];
}

export class Evidence {
  private readonly items: Item[][];
  private checks: Item[] = [];
  private entries: Entry[];
  private readonly samples = new Set<Item>();
  private readonly inherited = new Secrets().addInherited();

  /** `onlyWarns` tells whether a new check that nobody asked for does. */
  constructor(
    private readonly job: Job,
    private readonly file: BaselineFile | undefined,
    private readonly onlyWarns: () => boolean,
  ) {
    const { plan, target } = job.planned;
    this.items = itemsOf(plan);
    this.entries = file?.entriesFor(target.path, this.items.flat()) ?? [];
  }

  /** Gives a warning if types were checked when the baseline was accepted, and are not now. */
  addChecks(checks: StaticCheck[]): Problem[] {
    const { target, settings } = this.job.planned;
    this.checks = itemsOfChecks(checks);
    if (checks.length > 0)
      this.entries = this.file?.entriesFor(target.path, [...this.items.flat(), ...this.checks]) ?? [];
    const lacksTypes = this.unmade().some(({ kind }) => kind === "types") && settings.types !== false;
    const message =
      "the baseline has type checks of this document, and none was made; install the project's typescript";
    return lacksTypes ? [{ message }] : [];
  }

  /** The checks that `--update` can make hold. It leaves those that are known. */
  checksToUpdate(outcome: DocumentOutcome): StaticCheck[] {
    const red = this.findings(outcome).ofChecks.filter(({ verdict }) => verdict.is === "red");
    return red.flatMap(({ item }) => (item.static?.correction ? item.static : []));
  }

  /** Once their corrections are written, these hold. */
  mendChecks(checks: StaticCheck[]): void {
    for (const item of this.checks)
      if (item.static && checks.includes(item.static))
        item.static = { ...item.static, holds: true, message: "updated" };
  }

  problemOf({ line, static: check }: Item): Problem {
    return inFile(this.job.planned.plan.document.source, { message: check?.message ?? "", line });
  }

  /** For one pass over the steps of a run that had these throw-away folders. */
  judge(paths: PathNames): Judge {
    return new Judge(
      this.job.planned.plan,
      [...this.items, this.checks],
      this.entries,
      this.portable(paths),
      this.samples,
    );
  }

  findings({ observed, lateErrors, paths }: DocumentOutcome): Findings {
    const judge = this.judge(paths);
    // Whether types are checked depends on the machine that accepted the document.
    const hadNoTypes = this.entries.length > 0 && !this.entries.some(({ kind }) => kind === "types");
    const unasked = ({ kind }: Item) => {
      if (this.onlyWarns()) return "warned";
      return kind === "types" && hadNoTypes ? "unchecked" : "red";
    };
    return {
      judge,
      ofSteps: observed.map((step, index) => judge.findings(index, step)),
      late: this.lateFailures(lateErrors).map(([item, outcome]) => judge.finding(item, outcome)),
      ofChecks: this.checks.flatMap((item) =>
        item.static ? judge.findingOfCheck(item, item.static, () => unasked(item)) : [],
      ),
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
        : isSample(item, [outcome, withOtherFolders(next, second.paths)]);
      if (isVarying) this.samples.add(item);
    }
  }

  /** Makes the document's entries, by which it is judged from then on. Gives them, and what is newly broken in them. */
  async accept(first: DocumentOutcome, choose: (item: Item) => Choice) {
    const others =
      isRepeatable(this.job.planned) && !this.job.run.options.noRun ? await this.runInOtherZones(first) : [];
    const portable = this.portable(first.paths);
    const { ofSteps, late, ofChecks, judge } = this.findings(first);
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
    const checks = ofChecks.filter(({ verdict }) => verdict.is !== "idle");
    const findings = new Map([...ofSteps.flat(), ...onlyInOthers, ...late, ...checks].map((one) => [one.item.id, one]));
    const made = [...findings.values()].flatMap((finding) => {
      const entry = entryFor(finding);
      return entry ? { ...finding, made: entry } : [];
    });
    this.entries = [...made.map((one) => one.made), ...this.unmade()];
    return { entries: this.entries, broken: made.filter(({ item }) => choose(item) !== "leave").filter(isNewlyBroken) };
  }

  /** The entries of the kinds of check that this run could not make. */
  private unmade(): Entry[] {
    const { planned, run } = this.job;
    const hasNoTypes = !this.checks.some(({ kind }) => kind === "types") && typeCheckedBlocks(planned).length > 0;
    const isOff = ({ kind }: Entry) => {
      if (kind === "types") return hasNoTypes || planned.settings.types === false;
      return (
        (kind === "caught" && !!run.options.noRun) ||
        ((kind === "caught" || kind === "reference") && !planned.plan.examples)
      );
    };
    return this.entries.filter(isOff);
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

/** The second run may have had the same copy, and its paths vary all the same. */
function withOtherFolders(outcome: Outcome, paths: PathNames): Outcome {
  return { ...outcome, given: paths.reduce((text, [path]) => text?.replaceAll(path, `${path}2`), outcome.given) };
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
