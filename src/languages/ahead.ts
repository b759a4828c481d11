// Builds a job together with those that follow it, so that the toolchain starts once and every core has work.

import { textOf } from "../model/document.js";
import type { Action } from "../model/plan.js";
import type { BuildJob } from "./build.js";

/** The first block's time limit has to cover them all. */
const MOST_AT_ONCE = 32;

export function firstAction({ actions }: BuildJob): Action {
  return actions[0] as Action;
}

export class BuiltAhead<T> {
  private readonly waiting = new WeakMap<Action, { text: string; built: T }>();

  /**
   * `build` gives a result for the first of its jobs, and for those others that need not be built again in their turn.
   * Each is used once, so a retry sees the project as it is then.
   */
  async take(job: BuildJob, build: (jobs: BuildJob[]) => Promise<[T, ...(T | undefined)[]]>): Promise<T> {
    const action = firstAction(job);
    const ready = this.waiting.get(action);
    this.waiting.delete(action);
    if (ready?.text === textOf(job.code)) return ready.built;
    // A time limit of the block's own was not meant for the others.
    const others = action.block.attributes.timeout === undefined ? job.ahead.slice(0, MOST_AT_ONCE - 1) : [];
    const [own, ...rest] = await build([job, ...others]);
    for (const [index, other] of others.entries()) {
      const built = rest[index];
      if (built) this.waiting.set(firstAction(other), { text: textOf(other.code), built });
      else this.waiting.delete(firstAction(other));
    }
    return own;
  }
}
