// What became of an item in one run.

import type { Problem } from "../model/errors.js";
import type { Evidence, ObservedCheck, ObservedStep } from "../model/observed/observed.js";
import type { StaticCheck } from "../model/observed/static-check.js";
import type { Plan } from "../model/plan.js";
import { newItem, type Item } from "./items.js";

export interface Outcome extends Evidence {
  state: "works" | "differs" | "fails" | "unchecked";
  /** Of a block that fails, the line that does. */
  statement?: string;
  /** Why it was not checked. */
  reason?: string;
  /** Unless it was `missed`, that says nothing against it. What was `left` was no part of this run. */
  absence?: "missed" | "skipped" | "left";
}

/** By its author, a condition, or the system. */
const SKIPPED = /^(?:marked to be skipped|its condition|held back \(elsewhere\))/;
const LEFT =
  /^(?:not selected|the operator|the run only checks|the run was interrupted|an earlier failure stopped|the document (?:has errors|could not run|is being run))/;

export function outcomesOf(items: Item[], observed: ObservedStep, plan: Plan): Map<Item, Outcome> {
  const verdicts = new Map<object | undefined, ObservedCheck>();
  // A block with several names runs once for each.
  for (const one of observed.checks) if (verdicts.get(one.check)?.matched !== false) verdicts.set(one.check, one);
  return new Map(
    items.map((item) => {
      const verdict = verdicts.get(item.check);
      if (verdict) return [item, outcomeOfCheck(verdict)];
      return [item, (item.kind === "block" && outcomeOfBlock(item, observed, plan)) || unchecked(item, observed, plan)];
    }),
  );
}

export function outcomeOfCheck({ matched, given, error, unmatched }: ObservedCheck): Outcome {
  return matched ? { state: "works", given } : { state: "differs", given, error, unmatched };
}

export function outcomeOfStatic({ holds, message }: StaticCheck): Outcome {
  return holds ? { state: "works" } : { state: "fails", error: message?.split("\n")[0] };
}

/** An error that came as the document ended has an entry only while it lasts. `lines` are those of the file. */
export function lateFailure({ line = 0, message }: Problem, lines: string[]): [Item, Outcome] {
  const item = newItem("error", lines[line - 1] ?? "", [], { line, within: [] });
  return [item, { state: "fails", error: message.split("\n")[0] }];
}

function outcomeOfBlock({ block }: Item, { fault, started }: ObservedStep, { document }: Plan): Outcome | undefined {
  if (fault && fault.block === block) {
    const statement = block?.body.find(({ line }) => line === fault.line)?.text;
    const isOutside = block && (fault.line < block.span.start || fault.line > block.span.end);
    return {
      state: "fails",
      error: fault.error,
      statement: isOutside ? document.source.lines[fault.line - 1] : statement,
    };
  }
  return block && started.has(block) && started.get(block) === undefined ? { state: "works" } : undefined;
}

function unchecked({ line, block, check, kind }: Item, observed: ObservedStep, plan: Plan): Outcome {
  const { step, result, started, excuses } = observed;
  const isHeldCommand = !check && kind !== "block";
  const isFiltered = block && step.actions.length > 0 && !step.actions.some((action) => action.block === block);
  const reason =
    (isHeldCommand ? plan.entries.find((entry) => entry.line === line)?.reason : undefined) ??
    excuses.get(line) ??
    (isFiltered ? "not selected" : block && started.get(block)) ??
    result.skip_reason ??
    "it was not reached, or could not be compared";
  const absence = SKIPPED.test(reason) ? "skipped" : "missed";
  return { state: "unchecked", reason, absence: LEFT.test(reason) ? "left" : absence };
}
