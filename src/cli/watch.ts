import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { displayPath } from "../files/folders.js";
import { plural } from "../model/text.js";
import { oneLine } from "../report/wording.js";
import type { InternalOptions, RunOptions } from "../run/options.js";
import { discover } from "../suite/discover.js";
import { Loader } from "../suite/load.js";
import type { Finished } from "../suite/schedule.js";
import { loadWithDependencies } from "../suite/selection/dependencies.js";
import { Tracker } from "../suite/selection/tracker.js";
import { selectedTargets, type Target } from "../suite/suite.js";
import type { Terminal } from "./terminal.js";

type Runner = (options: RunOptions & InternalOptions, onDocument: (finished: Finished) => void) => Promise<number>;

export async function watch(options: RunOptions, terminal: Terminal, runSome: Runner): Promise<number> {
  const tracker = new Tracker();
  for (let isFirst = true; !terminal.signal.aborted; isFirst = false) {
    const affected = tracker.takeAffected();
    // The first time these are all, so those that --changed leaves are watched all the same.
    const due = followDue(tracker, affected, options);
    if (isFirst || due.length > 0) {
      const [cause] = affected.values();
      if (cause) terminal.err.say(` ${oneLine(displayPath(cause))} changed.\n\n`);
      const rewritten: string[] = [];
      await runSome(isFirst ? {} : rerunOf(due), ({ report }) => rewritten.push(...(report?.updated ?? [])));
      tracker.endRun(rewritten);
      if (!terminal.signal.aborted)
        terminal.err.say(`\n Watching ${plural(tracker.size, "document")}; Ctrl-C stops.\n`);
    }
    await sleep(tracker.pause, undefined, { signal: terminal.signal }).catch(() => undefined);
  }
  return 0;
}

/** The documents that are new or affected. What they depend on is worked out anew. */
function followDue(tracker: Tracker, affected: Map<string, string>, options: RunOptions): Target[] {
  const isDue = ({ path, isSelected }: Target) => isSelected && (affected.has(resolve(path)) || !tracker.has(path));
  const loader = new Loader(options);
  const suites = discover(options, loader.configs).suites.filter(({ targets }) => targets.some(isDue));
  const due = selectedTargets(suites).filter(isDue);
  for (const { loaded, dependencies } of suites.flatMap((suite) => loadWithDependencies(suite, loader)))
    if (isDue(loaded.target)) tracker.follow(dependencies);
  return due;
}

function rerunOf(targets: Target[]): RunOptions & InternalOptions {
  return {
    paths: targets.map(({ path }) => path),
    onlyMarked: targets.flatMap(({ path, onlyMarked }) => (onlyMarked ? path : [])),
    chapters: undefined,
    shard: undefined,
    changed: undefined,
  };
}
