// Judges one document's steps against its entries, and against its other runs.

import { inFile } from "../model/document.js";
import type { Problem } from "../model/errors.js";
import { amend, type Amendment } from "../model/observed/amend.js";
import type { ObservedCheck, ObservedStep } from "../model/observed/observed.js";
import type { StaticCheck } from "../model/observed/static-check.js";
import type { Plan } from "../model/plan.js";
import type { StepResult } from "../model/report.js";
import type { Entry } from "./format.js";
import type { Item } from "./items.js";
import { Matches } from "./match.js";
import { outcomeOfCheck, outcomeOfStatic, outcomesOf, type Outcome } from "./outcome.js";
import type { Portable } from "./portable.js";
import { SAMPLE, verdictOf, type Verdict } from "./verdict.js";

export interface Finding {
  item: Item;
  /** As the run gave it. */
  outcome: Outcome;
  entry?: Entry;
  verdict: Verdict;
}

export class Judge {
  private readonly matches: Matches;
  private readonly byCheck: Map<object | undefined, Item>;

  /** `items` are those of each step, and then of the checks. Of `samples`, other runs have shown that only what varies differs. */
  constructor(
    private readonly plan: Plan,
    private readonly items: Item[][],
    entries: Entry[],
    private readonly portable: Portable,
    private readonly samples = new Set<Item>(),
  ) {
    this.matches = new Matches(items.flat(), entries);
    this.byCheck = new Map(items.flat().map((item) => [item.check, item]));
  }

  findings(index: number, observed: ObservedStep): Finding[] {
    const outcomes = outcomesOf(this.items[index] ?? [], observed, this.plan);
    return [...outcomes].map(([item, outcome]) => this.finding(item, outcome));
  }

  finding(item: Item, outcome: Outcome): Finding {
    const portable = this.portable.outcome(outcome.state === "works" ? { state: "works" } : outcome);
    const entry = this.matches.entryFor(item, portable);
    const wasThere = item.within.length > 0 && item.within.every((block) => this.matches.isUnchanged(block));
    const verdict = verdictOf(item, portable, entry ?? (wasThere ? { state: "unchecked" } : undefined));
    return { item, outcome, entry, verdict: this.samples.has(item) ? SAMPLE : verdict };
  }

  /** `unasked` is what becomes of a failure that nothing lists, and that nobody asked to be red. */
  findingOfCheck(item: Item, check: StaticCheck, unasked: () => "red" | "warned" | "unchecked"): Finding {
    const finding = this.finding(item, outcomeOfStatic(check));
    if (check.holds || finding.entry || check.severity === "red") return finding;
    const fate = check.severity === "nothing" ? "idle" : unasked();
    return {
      ...finding,
      verdict: fate === "unchecked" ? verdictOf(item, finding.outcome, { state: fate }) : { is: fate },
    };
  }

  isKnown(observed: ObservedCheck): boolean {
    const item = this.byCheck.get(observed.check);
    const verdict = item && this.finding(item, outcomeOfCheck(observed)).verdict;
    return verdict?.is === "known" && !verdict.warning;
  }

  result(observed: ObservedStep, findings: Finding[]): StepResult {
    const amendment: Amendment = { checks: new Map(), warnings: [] };
    const byCheck = new Map(findings.map((finding) => [finding.item.check, finding.verdict]));
    for (const one of observed.checks.filter(({ matched }) => !matched)) {
      const verdict = byCheck.get(one.check);
      if (verdict) amendment.checks.set(one, { isKnown: verdict.is === "known", remark: verdict.remark });
    }
    for (const { item, outcome, verdict } of findings) {
      const { is, remark, warning } = verdict;
      const line = outcome.state === "fails" ? (observed.fault?.line ?? item.line) : item.line;
      if (warning) amendment.warnings.push(this.warning(warning, line));
      if (outcome.state === "fails") amendment.fault = { isKnown: is === "known", remark };
      if (outcome.state === "unchecked" && is === "red")
        amendment.missed ??= { message: remark ?? "", line, block: item.block };
    }
    const isUntouched = observed.result.status !== "failed" && !amendment.missed;
    return isUntouched ? observed.result : amend(observed, amendment);
  }

  private warning(message: string, line: number): Problem {
    return inFile(this.plan.document.source, { message, line });
  }
}

/** A block counts as confirmed only where it shows nothing, as its checks have their own verdicts. */
export function countFindings(findings: Finding[], writes: (item: Item) => boolean) {
  const withChecks = new Set(findings.flatMap(({ item }) => item.within));
  const counts = ({ item }: Finding) => !withChecks.has(item) && !writes(item);
  const those = (...verdicts: Verdict["is"][]) => findings.filter(({ verdict }) => verdicts.includes(verdict.is));
  return {
    confirmed: those("confirmed", "unguarded").filter(counts).length,
    known: those("known").length,
    unguarded: those("unguarded").filter(counts).length,
  };
}
