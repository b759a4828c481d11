import { describes } from "../../languages/descriptions.js";
import type { Check } from "../../model/check.js";
import { originOf, type Block } from "../../model/document.js";
import { checksOf, type Plan, type Step } from "../../model/plan.js";
import type { Coverage } from "../../model/report.js";
import { isMarked } from "../choose.js";
import { showsResult } from "../examples/shown-results.js";
import { findLikelyFragments } from "../fragments/fragments.js";
import { NOT_SELECTED } from "../select.js";

/** Whether a baseline has seen it work. Nothing where it has no entry. */
export type Evidence = (item: Check | Block) => boolean | undefined;

export function score(covered: number, steps: number): number {
  return steps === 0 ? 100 : Math.floor((covered * 100) / steps);
}

export function coverageOf(plan: Plan, evidence: Evidence = () => undefined): Coverage["files"][number] {
  const { steps, document } = plan;
  const { source } = document;
  const likelyHeld = likelyHeldBack(plan);
  const runs = (block: Block) => evidence(block) ?? !likelyHeld.has(block);
  const counted = steps.flatMap((step) => {
    const isPlanned = step.skip === undefined || step.skip === NOT_SELECTED;
    if (isPlanned && !onlyWrites(step) && step.blocks.some(runs))
      return { step, kinds: checkKinds(step, (check) => evidence(check) ?? saysSomething(check, plan)) };
    // What a held-back block shows is a claim that nothing tests. Another system's is tested there.
    const isHeld = (isPlanned && !onlyWrites(step)) || /^held back \((?!elsewhere)/.test(step.skip ?? "");
    const isUntested = isHeld && step.blocks.some((block) => plan.checksIfRun(block).some(showsResult));
    return isUntested ? { step, kinds: step.blocks.filter(showsFile).map(() => "same-as") } : [];
  });
  const inSteps = new Set(counted.flatMap(({ step }) => step.blocks));
  const files = document.blocks.filter((block) => showsFile(block) && !inSteps.has(block));
  const uncovered = counted.filter(({ kinds }) => kinds.length === 0).map(({ step }) => step);
  const total = counted.length + files.length;
  const covered = total - uncovered.length;
  const all = [...counted.flatMap(({ kinds }) => kinds), ...files.map(() => "same-as")];
  return {
    file: source.path,
    steps: total,
    covered,
    assertions: all.length,
    score: score(covered, total),
    uncovered: uncovered.map(({ number, title, line }) => ({ number, title, line: originOf(source, line) })),
    substring_only: all.length > 0 && all.every((kind) => kind === "substring"),
  };
}

/** Only a run can be sure of these, as their interpreter decides. */
function likelyHeldBack({ steps, examples }: Plan): Set<Block> {
  if (!examples?.holdsFragments) return new Set();
  const actions = steps.flatMap(({ actions }) => actions).filter(({ method }) => method.kind === "interpreter");
  const blocks = [...new Set(actions.map(({ block }) => block))];
  return new Set([...findLikelyFragments(blocks, examples.project)].filter((block) => !isMarked(block)));
}

function showsFile({ attributes }: Block): boolean {
  return attributes.sameAs !== undefined;
}

function onlyWrites({ actions }: Step): boolean {
  return actions.length > 0 && actions.every(({ method }) => method.kind === "write");
}

function checkKinds(step: Step, counts: (check: Check) => boolean): string[] {
  const implicit = step.blocks.flatMap(({ attributes: { validator, exec }, info }) => {
    if (validator) return "validator";
    return exec === 0 && /\bexec\s*[=:]\s*0/.test(info) ? "exit_code" : [];
  });
  return [
    ...checksOf(step)
      .filter(counts)
      .map(({ kind }) => kind),
    ...implicit,
    ...step.blocks.filter(showsFile).map(() => "same-as"),
  ];
}

/** A transcript's command that shows nothing is no better checked than a bare block. */
function saysSomething(check: Check, { examples }: Plan): boolean {
  if (examples && check.kind === "result") {
    const { subject, text, form } = check.result;
    return !!subject && showsResult(check) && !(form === "arrow" && describes(text));
  }
  return check.kind !== "transcript" || check.exact || check.command.output.length > 0 || !!check.command.status;
}
