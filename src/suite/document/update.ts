// Writes a document's corrections, once it is shown that they change nothing else and that they hold.

import { expandIncludes } from "../../book/includes.js";
import { maskCorrection } from "../../check/output/record.js";
import { Secrets } from "../../check/secrets.js";
import type { Check, Correction } from "../../model/check.js";
import { inFile, type Block, type Source } from "../../model/document.js";
import { toProblem, type Problem } from "../../model/errors.js";
import { withoutCorrections } from "../../model/observed/amend.js";
import type { ObservedStep } from "../../model/observed/observed.js";
import { checksOf, type Plan } from "../../model/plan.js";
import { corrected, replaceFile, type BlockChanges } from "../../rewrite/update.js";
import type { DocumentOutcome } from "../../run/document.js";
import { LOST_PORT } from "../../run/stop.js";
import { Loader, type Planned } from "../load.js";
import type { Suite } from "../suite.js";
import { outlineOf } from "./outline.js";
import { isRepeatable, letClockMove, ranItsCourse, repeat, type Job } from "./repeat.js";

export interface Updated {
  /** With the failures whose corrections were not written. */
  observed: ObservedStep[];
  isWritten: boolean;
  errors: Problem[];
  warnings: Problem[];
}

/** A value from a few choices may come twice by chance. */
const PROOF_RUNS = 2;
const REASONS = {
  path: "it names a throw-away folder; write [..] in its place",
  reading: "with it, more of the document than this result would read differently; correct it by hand",
  varies: "another run gave something else; write [..] for what varies, or use --accept",
  replaced: "its block is written anew from its file; run again",
  unproven: "the document could not run again, to see that it holds",
};

/** `changes` are made in the same edit. */
export async function updateDocument(
  job: Job,
  suite: Suite,
  first: DocumentOutcome,
  changes: BlockChanges,
): Promise<Updated> {
  const { plan, original } = job.planned;
  const { source } = plan.document;
  const update = new Update(job, suite, first);
  try {
    update.leave(changes.bodies.map(({ block }) => block));
    if (update.corrections.length > 0) await update.prove();
    // It is run again, and must then find its file as it was.
    if (job.run.stop.signal.reason === LOST_PORT)
      return { observed: first.observed, isWritten: false, errors: [], warnings: [] };
    const isWritten = update.corrections.length + changes.skipped.length + changes.bodies.length > 0;
    if (isWritten) replaceFile(original, corrected(source, original, update.corrections, changes));
    return { observed: update.observed(), isWritten, errors: [], warnings: update.warnings() };
  } catch (error) {
    return { observed: first.observed, isWritten: false, errors: [inFile(source, toProblem(error))], warnings: [] };
  }
}

class Update {
  /** Those that have not been refused. */
  corrections: Correction[];
  /** The reasons, by the corrections' subjects. */
  private readonly refused = new Map<Check | Block, string>();
  private readonly ended = Date.now();

  constructor(
    private readonly job: Job,
    private readonly suite: Suite,
    private readonly first: DocumentOutcome,
  ) {
    // A block with two names runs twice, and is corrected once.
    const all = new Map(first.observed.flatMap(({ corrections }) => corrections.map((one) => [subjectOf(one), one])));
    const inherited = new Secrets().addInherited();
    this.corrections = [...all.values()].map((one) => maskCorrection(maskCorrection(one, first.secrets), inherited));
  }

  leave(replaced: Block[]): void {
    this.keep(
      this.corrections.filter(({ target }) => !replaced.includes(target.block)),
      REASONS.replaced,
    );
  }

  async prove(): Promise<void> {
    const { planned, run } = this.job;
    const namesFolder = (line: unknown) =>
      typeof line === "string" && this.first.paths.some(([path]) => line.includes(path));
    this.keep(
      this.corrections.filter(({ lines }) => !lines?.some(namesFolder)),
      REASONS.path,
    );
    this.keepHarmless();
    if (!isRepeatable(planned)) return;
    const count = this.corrections.length;
    for (let runs = 0; runs < PROOF_RUNS && this.corrections.length > 0; runs++) {
      await letClockMove(this.first.observed, this.ended, run.stop.signal);
      await this.keepThoseThatHold();
    }
    if (this.corrections.length < count) this.keepHarmless();
  }

  observed(): ObservedStep[] {
    return this.first.observed.map((step) => {
      const refused = step.checks.filter(({ check, correction }) => correction && this.refused.has(check));
      return withoutCorrections(step, new Map(refused.map((one) => [one, this.refused.get(one.check) ?? ""])));
    });
  }

  warnings(): Problem[] {
    const { source } = this.job.planned.plan.document;
    return [...this.refused].flatMap(([subject, reason]) =>
      "span" in subject
        ? inFile(source, { message: `no output block was added: ${reason}`, line: subject.span.start })
        : [],
    );
  }

  private keep(kept: Correction[], reason: string): void {
    const stays = new Set(kept);
    for (const one of this.corrections) if (!stays.has(one)) this.refused.set(subjectOf(one), reason);
    this.corrections = kept;
  }

  /** Parses the new text. If more than the results has changed, halves the corrections to find those at fault. */
  private keepHarmless(): void {
    const appends = !!this.job.run.options.appendOutput;
    const outlineWith = (some: Correction[]) => {
      const plan = this.planWith(some)?.plan;
      return plan && outlineOf(plan, appends);
    };
    const before = outlineWith([]);
    const isHarmless = (some: Correction[]) => some.length === 0 || outlineWith(some) === before;
    const harmless = (some: Correction[]): Correction[] => {
      if (isHarmless(some)) return some;
      const half = Math.floor(some.length / 2);
      return half === 0 ? [] : [...harmless(some.slice(0, half)), ...harmless(some.slice(half))];
    };
    const kept = harmless(this.corrections);
    this.keep(kept === this.corrections || isHarmless(kept) ? kept : [], REASONS.reading);
  }

  private async keepThoseThatHold(): Promise<void> {
    const { job } = this;
    const { plan } = this.planWith(this.corrections) ?? {};
    const oldPlaces = placesIn(job.planned.plan);
    const lastStep = this.first.observed.findLastIndex(({ corrections }) => corrections.length > 0);
    const outcome = plan && (await repeat({ ...job, planned: { ...job.planned, plan } }, { lastStep }));
    if (!outcome || !ranItsCourse(outcome)) return this.keep([], REASONS.unproven);
    const places = placesIn(plan);
    const checks = outcome.observed.flatMap((step) => step.checks);
    const held = new Set(checks.map(({ check }) => places.get(check)));
    for (const { check, matched } of checks) if (!matched) held.delete(places.get(check));
    this.keep(
      this.corrections.filter((one) => held.has(oldPlaces.get(subjectOf(one)))),
      REASONS.varies,
    );
  }

  /** As a new run would plan the corrected file, in its book if it has one. */
  private planWith(corrections: Correction[]): Planned | undefined {
    const { suite } = this;
    const { plan, original, target } = this.job.planned;
    const text = corrected(plan.document.source, original, corrections);
    const read = (): Source => (suite.book ? expandIncludes(text, () => undefined) : text);
    const targets = [...suite.targets.slice(0, suite.targets.indexOf(target)), { ...target, read }];
    const loaded = new Loader(this.job.run.options).load({ ...suite, targets }).at(-1);
    return loaded && "plan" in loaded ? loaded : undefined;
  }
}

function subjectOf({ target }: Correction): Check | Block {
  return target.kind === "append" ? target.block : (target as Check);
}

/** Names each check by its place among the steps, which an update keeps. A block stands for its output, which may be new. */
function placesIn({ steps }: Plan): Map<Check | Block, string> {
  const places = new Map<Check | Block, string>();
  for (const [index, step] of steps.entries()) {
    step.blocks.forEach((block, at) => places.set(block, `${index} output ${at}`));
    let count = 0;
    for (const check of checksOf(step))
      places.set(check, check.kind === "output" ? (places.get(check.block) ?? "") : `${index} ${count++}`);
  }
  return places;
}
