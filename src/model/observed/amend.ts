// Words a step's result again, once a baseline or a second run has had its say.

import { withoutEmpty } from "../build-report.js";
import type { Block } from "../document.js";
import type { Problem } from "../errors.js";
import type { StepResult } from "../report.js";
import { withRemark } from "../text.js";
import type { ObservedCheck, ObservedStep } from "./observed.js";

/** What is said of a check that failed, or of a step's own fault. */
export interface Ruling {
  isKnown: boolean;
  remark?: string;
}

export interface Amendment {
  checks: Map<ObservedCheck, Ruling>;
  fault?: Ruling;
  /** Something that should have run and did not. */
  missed?: { message: string; line: number; block?: Block };
  warnings: Problem[];
}

export function amend(observed: ObservedStep, amendment: Amendment): StepResult {
  const { result, checks } = observed;
  const assertions = result.assertions?.map((assertion, index) => {
    const ruling = amendment.checks.get(checks[index] as ObservedCheck);
    if (!ruling) return assertion;
    const detail = ruling.remark ? withRemark(assertion.detail, ruling.remark) : assertion.detail;
    return withoutEmpty({ ...assertion, detail, known: ruling.isKnown || undefined });
  });
  const warnings = [...(result.warnings ?? []), ...amendment.warnings];
  return withoutEmpty({ ...result, assertions, warnings, ...verdictOf(observed, amendment) });
}

/** The step as it was before these checks were corrected, each with the reason why it is not. */
export function withoutCorrections(observed: ObservedStep, reasons: Map<ObservedCheck, string>): ObservedStep {
  if (!observed.checks.some((one) => reasons.has(one))) return observed;
  const checks = observed.checks.map((one) =>
    reasons.has(one) ? { ...one, matched: false, correction: undefined } : one,
  );
  const assertions = observed.result.assertions?.map((assertion, index) => {
    const one = observed.checks[index] as ObservedCheck;
    if (!reasons.has(one)) return assertion;
    const { line } = observed.failureAt(one.line);
    const detail = withRemark(one.detail, `not recorded: ${reasons.get(one)}`);
    return { ...assertion, matched: false, detail, source: { start: { line }, end: { line } } };
  });
  const undone = { ...observed, checks, result: { ...observed.result, assertions, error: undefined } };
  return { ...undone, result: amend(undone, { checks: new Map(), warnings: [] }) };
}

function verdictOf(observed: ObservedStep, amendment: Amendment): Partial<StepResult> {
  const { result, checks, fault, failureAt } = observed;
  const failed = (error: string, line: number, block?: Block): Partial<StepResult> => ({
    status: "failed",
    error,
    failure: failureAt(line, block),
    skip_reason: undefined,
  });
  const { missed } = amendment;
  if (fault && (!amendment.fault?.isKnown || missed)) {
    const remark = amendment.fault?.isKnown ? missed?.message : amendment.fault?.remark;
    return failed(remark ? withRemark(fault.message, remark) : fault.message, fault.line, fault.block);
  }
  const differing = checks.filter(({ matched }) => !matched);
  const unknown = differing.filter((one) => !amendment.checks.get(one)?.isKnown);
  const [first] = unknown;
  // The first wording may hold a hint.
  if (first && !fault && result.error && unknown.length === differing.length) return {};
  if (first) {
    const error = `${unknown.length === 1 ? "an assertion" : `${unknown.length} assertions`} failed`;
    return failed(error, first.line, "block" in first.check ? first.check.block : observed.step.blocks[0]);
  }
  if (missed) return failed(missed.message, missed.line, missed.block);
  if (!fault && differing.length === 0) return {};
  const lineOf = ({ line }: { line: number }) => failureAt(line).line;
  const lines = [...new Set(differing.map(lineOf))];
  const reasons = [
    ...(lines.length > 0 ? [lines.length === 1 ? `line ${lines[0]} differs` : `lines ${lines.join(", ")} differ`] : []),
    ...(fault ? [`line ${lineOf(fault)} fails (${fault.error})`] : []),
  ];
  const skip_reason = `known: ${reasons.join(", and ")}`;
  return { status: "skipped", known: true, skip_reason, error: undefined, failure: undefined };
}
