// Puts the checks that run nothing into a document's report.

import type { Finding } from "../../baseline/judge.js";
import { withoutEmpty } from "../../model/build-report.js";
import { originOf, type Block } from "../../model/document.js";
import type { Problem } from "../../model/errors.js";
import type { CheckResult, DocumentReport, Entry } from "../../model/report.js";
import { shorten, withRemark } from "../../model/text.js";
import { typeCheckedBlocks } from "../../static/static.js";
import type { Planned } from "../load.js";

/** A finding that is red is an error of the document too, and one that is not may be a warning. */
export function describeChecks(
  findings: Finding[],
  { plan }: Planned,
): Required<Pick<DocumentReport, "checks" | "errors" | "warnings">> {
  const [checks, errors, warnings]: [CheckResult[], Problem[], Problem[]] = [[], [], []];
  for (const { item, verdict } of findings.filter(isReported)) {
    if (!item.static) continue;
    const { kind, holds, subject, message = "" } = item.static;
    const line = originOf(plan.document.source, item.line);
    const text = verdict.remark ? withRemark(message, verdict.remark) : message;
    if (verdict.is === "red") errors.push({ message: text, line, check: kind });
    if (verdict.warning) warnings.push({ message: withRemark(message, verdict.warning), line, check: kind });
    if (verdict.is === "warned") warnings.push({ message, line, check: kind });
    const unheld = verdict.is === "red" ? "failed" : "skipped";
    const first = subject.split("\n").find((one) => one.trim() !== "") ?? "";
    const known = verdict.is === "known" || undefined;
    checks.push(
      withoutEmpty({
        kind,
        line,
        subject: shorten(first.trim(), 200),
        status: holds ? "passed" : unheld,
        known,
        message: text,
      }),
    );
  }
  return { checks, errors, warnings };
}

/** Tells each block that does not run of the checks that it gets all the same. Without `findings`, of those it would. */
export function withCheckedBlocks(
  { entries, steps }: DocumentReport,
  planned: Planned,
  findings?: Finding[],
): Entry[] | undefined {
  const { source, blocks } = planned.plan.document;
  const pairs: [Block | undefined, CheckResult["kind"]][] = findings
    ? findings
        .filter(isReported)
        .flatMap(({ item }) =>
          item.static && item.static.kind !== "reference" ? [[item.block, item.static.kind]] : [],
        )
    : [
        ...typeCheckedBlocks(planned).map((block): [Block, "types"] => [block, "types"]),
        ...blocks.filter(({ attributes }) => attributes.sameAs).map((block): [Block, "same-as"] => [block, "same-as"]),
      ];
  if (pairs.length === 0) return entries;
  const kinds = new Map<number, Set<CheckResult["kind"]>>();
  for (const [block, kind] of pairs) {
    const line = block ? originOf(source, block.span.start) : 0;
    kinds.set(line, (kinds.get(line) ?? new Set<CheckResult["kind"]>()).add(kind));
  }
  const hasRun = ({ state, step }: Entry) => {
    const { status, known, skip_reason } = steps[step ?? -1] ?? {};
    return state === "run" && (status !== "skipped" || known || skip_reason === "dry run");
  };
  return entries?.map((entry) => {
    const own = entry.kind === "code" || entry.kind === "data" ? kinds.get(entry.line) : undefined;
    return own && !hasRun(entry) ? { ...entry, only_checked: [...own] } : entry;
  });
}

/** What never held, such as a path of the reader's, is nothing. */
function isReported({ item, verdict }: Finding): boolean {
  return verdict.is !== "idle" || item.static?.holds === true;
}
