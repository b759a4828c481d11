import type { Problem } from "../../model/errors.js";
import { placeOfProblem } from "../../report/wording.js";
import type { RunOptions } from "../../run/options.js";
import { Loader, type Planned } from "../load.js";
import type { Suite } from "../suite.js";
import { Changes } from "./changes.js";
import { loadWithDependencies } from "./dependencies.js";
import { baseCommit, changesSince, currentRepository, filesIn, findCommit } from "./git.js";
import { InputWarnings } from "./input-warnings.js";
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
  const noteIdleGlobs = idleGlobNoter(loader, options);
  return suites.filter((suite) => {
    const documents = loadWithDependencies(suite, loader);
    const isAffected = documents.some(({ loaded, dependencies }) =>
      // Whether what cannot be read has changed is not known, and its error should be seen.
      "problem" in loaded ? loaded.target.isSelected : changes.affect(dependencies) || changes.mayMiss(dependencies),
    );
    if (!isAffected) for (const { loaded } of documents) if ("plan" in loaded) noteIdleGlobs(loaded);
    return isAffected;
  });
}

/** A mistyped glob may be why a document is left out, and then it has no report to carry the warning. */
function idleGlobNoter({ configs }: Loader, { onEvent }: RunOptions): (planned: Planned) => void {
  const warnings = new InputWarnings();
  const said = new Set<Problem>();
  return ({ original, settings }) => {
    for (const warning of warnings.of(original, settings.inputs, configs).filter((one) => !said.has(one))) {
      said.add(warning);
      onEvent?.({ type: "note", message: `WARN ${placeOfProblem(warning, original.path)}: ${warning.message}` });
    }
  };
}
