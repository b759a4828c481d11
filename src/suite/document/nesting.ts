// A README may show `npm test`, which runs mdrun on that README.

import type { RunOptions } from "../../run/options.js";
import type { Planned } from "../load.js";

/** Lists the documents that the mdruns above a process are running. */
const VARIABLE = "MDRUN_RUNNING";
export const ALREADY_RUNNING = "the document is being run already, by the mdrun that started this one";

/** Skips a document that would start itself without end, and tells the steps of any other that it is running. */
export function guardNesting(planned: Planned, options: RunOptions): Planned {
  const { plan, settings } = planned;
  const running = process.env[VARIABLE]?.split(" ") ?? [];
  const mark = markOf(planned, options);
  if (!running.includes(mark) || options.dryRun)
    return {
      ...planned,
      settings: { ...settings, env: { ...settings.env, [VARIABLE]: [...running, mark].join(" ") } },
    };
  const steps = plan.steps.map((step) => ({ ...step, skip: step.skip ?? ALREADY_RUNNING }));
  return { ...planned, plan: { ...plan, steps } };
}

/** By its text, as a copy has another path. A document may well run some of its own steps. This is FNV-1a. */
function markOf({ original }: Planned, { steps, from, filter, buildOnly }: RunOptions): string {
  let hash = 0x811c9dc5;
  for (const text of [JSON.stringify([steps, from, filter, buildOnly]), ...original.lines])
    for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(36);
}
