// What an earlier release did not check only warns, so that an upgrade turns no green run red.

import { withoutEmpty } from "../../model/build-report.js";
import type { Step } from "../../model/plan.js";
import type { StepResult } from "../../model/report.js";
import { failureLine, headline, failedAssertions } from "../../report/wording.js";
import type { Loaded } from "../load.js";

export class NewChecks {
  /** Some failure was let pass as a warning. */
  hasWarned = false;
  private hasOtherCode?: boolean;
  private hasOtherCodeWorked = false;

  /** `documents` plans the whole run. */
  constructor(private readonly documents: () => Iterable<Loaded>) {}

  /** A run with no other code was red before, as one in which nothing ran. */
  onlyWarn(own: Loaded): boolean {
    const has = (loaded: Loaded) =>
      "plan" in loaded && loaded.plan.steps.some((step) => step.skip === undefined && isOtherCode(step));
    if (has(own)) return true;
    if (this.hasOtherCode !== undefined) return this.hasOtherCode;
    for (const loaded of this.documents()) if (has(loaded)) return (this.hasOtherCode = true);
    return (this.hasOtherCode = false);
  }

  note(steps: Step[], results: StepResult[]): void {
    this.hasOtherCodeWorked ||= steps.some((step, index) => results[index]?.status === "passed" && isOtherCode(step));
  }

  /** The other code that was planned may have been held back as it ran. */
  get isAllThatRan(): boolean {
    return this.hasWarned && !this.hasOtherCodeWorked;
  }
}

export function isInNewLanguage({ actions }: Step): boolean {
  return actions.length > 0 && actions.every(({ onlyWarns }) => onlyWarns);
}

export function asWarning(result: StepResult): StepResult {
  const { lang = "" } = result.step;
  const remedy = `--lang ${lang} or a baseline makes that red`;
  const ofAssertions = failedAssertions(result).map(({ detail, pattern, source }) => ({
    message: detail ?? pattern,
    line: source?.start.line,
  }));
  const line = failureLine(result);
  const own = ofAssertions.some((one) => one.line === line)
    ? []
    : [{ message: [headline(result), result.stderr ?? []].flat().join("\n"), line }];
  const warnings = [...(result.warnings ?? []), ...own, ...ofAssertions];
  return withoutEmpty({
    ...result,
    status: "skipped",
    skip_reason: `it fails; ${remedy}`,
    error: undefined,
    failure: undefined,
    warnings,
  });
}

function isOtherCode(step: Step): boolean {
  return !isInNewLanguage(step) && step.actions.some(({ method }) => method.kind !== "write");
}
