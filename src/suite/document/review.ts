// `--review`: asks what is to become of each fault of a document.

import type { Item } from "../../baseline/items.js";
import type { Finding, Judge } from "../../baseline/judge.js";
import { withoutEmpty } from "../../model/build-report.js";
import type { Block } from "../../model/document.js";
import type { Problem } from "../../model/errors.js";
import { amend } from "../../model/observed/amend.js";
import type { ObservedCheck, ObservedStep } from "../../model/observed/observed.js";
import type { StaticCheck } from "../../model/observed/static-check.js";
import type { StepResult } from "../../model/report.js";
import { MARKED_SKIPPED } from "../../plan/decision.js";
import type { DocumentOutcome } from "../../run/document.js";
import type { ReviewChoice, Reviewer } from "../../run/operator/operator.js";
import type { Choice, Evidence } from "./evidence.js";

export interface Reviewed {
  /** As it will be once the chosen corrections and marks are written. */
  outcome: DocumentOutcome;
  skipped: Block[];
  /** The checks whose corrections are to be written. */
  bodies: StaticCheck[];
  /** Nothing if no fault is to be accepted. */
  choose?: (item: Item) => Choice;
}

export async function review(
  evidence: Evidence,
  outcome: DocumentOutcome,
  ask: Reviewer,
  mayAccept: boolean,
): Promise<Reviewed> {
  const { judge, ofSteps, late, ofChecks } = evidence.findings(outcome);
  const answers = new Map<Item, ReviewChoice>();
  const skipped: Block[] = [];
  const observed: ObservedStep[] = [];
  for (const [index, step] of outcome.observed.entries()) {
    const findings = ofSteps[index] ?? [];
    for (const finding of faultsAmong(findings)) {
      const choices = choicesFor(finding, step.checks, mayAccept);
      const result = outcome.secrets.maskAll(alone(finding, step, judge));
      const answer = await ask({
        path: outcome.report.path,
        fault: result,
        isKnown: finding.verdict.is === "known",
        choices,
      });
      answers.set(finding.item, answer);
      if (answer === "skip") break;
    }
    const isSkipped = findings.some(({ item }) => answers.get(item) === "skip");
    if (isSkipped) skipped.push(...step.step.blocks);
    // What is left or edited must not count as having been there when its block was accepted.
    for (const { item } of findings) {
      if (isSkipped) answers.set(item, "skip");
      const isOpen = ["update", "leave"].includes(answers.get(item) ?? "");
      if (isOpen) for (const block of item.within) if (!answers.has(block)) answers.set(block, "leave");
    }
    const updated = findings.filter(({ item }) => answers.get(item) === "update").map(({ item }) => item.check);
    observed.push(
      isSkipped
        ? asSkipped(step)
        : withCorrections(
            step,
            step.checks.filter(({ check }) => updated.includes(check)),
          ),
    );
  }
  const { path } = outcome.report;
  const problems = [...outcome.lateErrors, ...ofChecks.map(({ item }) => evidence.problemOf(item))];
  for (const [index, finding] of [...late, ...ofChecks].entries()) {
    const { item, verdict } = finding;
    if (faultsAmong([finding]).length === 0 || answers.has(item)) continue;
    const [fault, choices] = [outcome.secrets.maskAll(problems[index] as Problem), choicesFor(finding, [], mayAccept)];
    answers.set(item, await ask({ path, fault, isKnown: verdict.is === "known", choices }));
  }
  const bodies = ofChecks.flatMap(({ item }) => (answers.get(item) === "update" && item.static) || []);
  const choose = (item: Item): Choice => {
    const answer = answers.get(item) ?? (item.kind === "error" ? "leave" : "accept");
    return answer === "accept" || answer === "varies" ? answer : "leave";
  };
  const accepts = [...answers.values()].some((answer) => answer === "accept" || answer === "varies");
  return { outcome: { ...outcome, observed }, skipped, bodies, choose: accepts ? choose : undefined };
}

/** In the order of their lines, but for a block's own failure, which ends it. A block that was missed stands for its checks. */
function faultsAmong(findings: Finding[]): Finding[] {
  const faults = findings.filter(({ verdict }) => verdict.is === "red" || verdict.is === "known");
  const brokenBlocks = new Set(faults.map(({ item }) => item));
  return faults
    .filter(
      ({ item, outcome }) => outcome.state !== "unchecked" || !item.within.some((block) => brokenBlocks.has(block)),
    )
    .sort((a, b) => Number(a.item.kind === "block") - Number(b.item.kind === "block") || a.item.line - b.item.line);
}

function choicesFor({ item, outcome, verdict }: Finding, checks: ObservedCheck[], mayAccept: boolean): ReviewChoice[] {
  const offered: Record<ReviewChoice, boolean> = {
    update: checks.some(({ check, proposal }) => check === item.check && proposal) || !!item.static?.correction,
    accept: mayAccept && (verdict.is === "red" || verdict.warning !== undefined),
    varies: mayAccept && outcome.state === "differs" && (item.kind === "result" || item.kind === "output"),
    skip: !item.static && item.kind !== "error",
    leave: true,
  };
  return (Object.keys(offered) as ReviewChoice[]).filter((choice) => offered[choice]);
}

/** The step as if it had this fault alone, and nobody knew of it. */
function alone(finding: Finding, observed: ObservedStep, judge: Judge): StepResult {
  const { item, outcome, verdict } = finding;
  const index = observed.checks.findIndex(({ check, matched }) => check === item.check && !matched);
  const own = <T>(all: T[] = []) => (index < 0 ? [] : all.slice(index, index + 1));
  const result = { ...observed.result, assertions: own(observed.result.assertions), error: undefined };
  const single = {
    ...observed,
    result,
    checks: own(observed.checks),
    fault: outcome.state === "fails" ? observed.fault : undefined,
  };
  return judge.result(single, [{ ...finding, verdict: { is: "red", remark: verdict.remark } }]);
}

function withCorrections(observed: ObservedStep, chosen: ObservedCheck[]): ObservedStep {
  if (chosen.length === 0) return observed;
  const checks = observed.checks.map((one) =>
    chosen.includes(one) ? { ...one, matched: true, correction: one.proposal } : one,
  );
  const assertions = observed.result.assertions?.map((assertion, index) =>
    checks[index]?.correction ? { ...assertion, matched: true, detail: "updated" } : assertion,
  );
  const result = { ...observed.result, assertions, status: "passed" as const, error: undefined, failure: undefined };
  const corrected = { ...observed, checks, result, corrections: chosen.flatMap(({ proposal }) => proposal ?? []) };
  return { ...corrected, result: amend(corrected, { checks: new Map(), warnings: [] }) };
}

function asSkipped(observed: ObservedStep): ObservedStep {
  const { step, source } = observed.result;
  const result = withoutEmpty({
    step,
    source,
    status: "skipped" as const,
    duration_ms: 0,
    exit_code: 0,
    skip_reason: MARKED_SKIPPED,
  });
  return { ...observed, result, checks: [], fault: undefined, started: new Map(), excuses: new Map() };
}
