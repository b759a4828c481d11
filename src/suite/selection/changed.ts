import type { RunOptions } from "../../run/options.js";
import { Loader } from "../load.js";
import type { Suite } from "../suite.js";
import { Changes } from "./changes.js";
import { loadWithDependencies } from "./dependencies.js";
import { baseCommit, changesSince, currentRepository, filesIn, findCommit } from "./git.js";
import { KnownFiles } from "./known-files.js";
import { preCommitRevision } from "./pre-commit.js";

/** The suites that a change since the revision can affect. A book's chapters share state, so it stays whole. */
export function takeChanged(suites: Suite[], revision: string | true, options: RunOptions): Suite[] {
  const repository = currentRepository();
  const bare = () => (process.env.PRE_COMMIT === "1" ? preCommitRevision(repository) : "HEAD");
  const name = revision === true ? bare() : revision;
  if (name === undefined) return suites;
  // Before the first commit there is no HEAD.
  const commit = revision === true ? findCommit(repository, name) : baseCommit(repository, name);
  const changes = new Changes(changesSince(repository, commit), new KnownFiles(filesIn(repository)));
  const loader = new Loader(options);
  return suites.filter((suite) =>
    loadWithDependencies(suite, loader).some(({ loaded, dependencies }) =>
      // Whether what cannot be read has changed is not known, and its error should be seen.
      "problem" in loaded ? loaded.target.isSelected : changes.affect(dependencies) || changes.mayMiss(dependencies),
    ),
  );
}
