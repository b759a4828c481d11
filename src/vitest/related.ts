import type { Vitest } from "vitest/node";
import { findProjectRoot } from "../files/project-root.js";
import { Changes } from "../suite/selection/changes.js";
import type { Dependencies } from "../suite/selection/dependencies.js";
import { KnownFiles } from "../suite/selection/known-files.js";
import { gitFiles } from "../suite/selection/project-files.js";

const changesOf = new WeakMap<string[], Changes>();

/**
 * For vitest's `--changed` and `related`. It loads every test file to learn its imports, and then runs those that
 * its list of changed files touches. So a document that the changes affect joins that list as it is loaded.
 */
export function joinRelated({ config: { related, changed } }: Vitest, dependencies: Dependencies): void {
  if (!related) return;
  const { document } = dependencies;
  const changes =
    changesOf.get(related) ?? new Changes(related, new KnownFiles(gitFiles(findProjectRoot(document).root)));
  changesOf.set(related, changes);
  if (changes.affect(dependencies) || (changed && changes.mayMiss(dependencies))) related.push(document);
}
