// vitest's `--changed` and `related` run the test files that are in its list of changed files, or import one of them.
// It has no hook for other dependencies, so the affected documents join that list when it is set.

import type { TestProject, Vitest } from "vitest/node";
import { findProjectRoot } from "../files/project-root.js";
import { glob } from "../suite/discover.js";
import { Changes } from "../suite/selection/changes.js";
import { KnownFiles } from "../suite/selection/known-files.js";
import { gitFiles } from "../suite/selection/project-files.js";
import { collect } from "./collect.js";
import { inFolder } from "./in-folder.js";
import type { SharedOptions } from "./messages.js";

type Finder = (changed: string[]) => string[];

/** One for each project that has the plugin. */
const findersOf = new WeakMap<Vitest["config"], Finder[]>();

export function relateDocuments(project: TestProject, options: SharedOptions): void {
  const { config } = project.vitest;
  if (!config.changed && !config.related) return;
  const find: Finder = (changed) => inFolder(project.config.root, () => affectedDocuments(project, options, changed));
  const finders = [...(findersOf.get(config) ?? []), find];
  findersOf.set(config, finders);
  let related = config.related && [...config.related, ...find(config.related)];
  Object.defineProperty(config, "related", {
    configurable: true,
    enumerable: true,
    get: () => related,
    set: (changed?: string[]) => (related = changed && [...changed, ...finders.flatMap((one) => one(changed))]),
  });
}

function affectedDocuments({ config, vitest }: TestProject, options: SharedOptions, changed: string[]): string[] {
  const documents = glob(config.include, config.dir || config.root, config.exclude);
  const [first] = documents;
  if (!first) return [];
  const changes = new Changes(changed, new KnownFiles(gitFiles(findProjectRoot(first).root)));
  return documents.filter((path) => {
    const { dependencies } = collect(path, options);
    return !dependencies || changes.affect(dependencies) || (vitest.config.changed && changes.mayMiss(dependencies));
  });
}
