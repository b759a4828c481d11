// pre-commit checks a commit, a range of commits or all files. It could name the files, but it leaves out the deleted
// ones, and splits a long list over several runs. So mdrun finds out which of the three is meant.

import { spawnSync } from "node:child_process";
import { baseCommit, type Repository } from "./git.js";

/** `--all-files` and `--files`, however they are shortened. */
const NAMES_FILES = /^(-[a-z]*a|--al|--fi)/;

/** What a bare --changed compares with under pre-commit. Nothing where all documents are to run. */
export function preCommitRevision(repository: Repository): string | undefined {
  const { PRE_COMMIT_FROM_REF: from, PRE_COMMIT_TO_REF: to, GIT_INDEX_FILE } = process.env;
  if (from && to) return mergeBaseIfKnown(repository, `${from}...${to}`);
  return GIT_INDEX_FILE !== undefined || isRunOnStagedFiles() ? "HEAD" : undefined;
}

/** pre-commit also goes on in a shallow clone. */
function mergeBaseIfKnown(repository: Repository, range: string): string | undefined {
  try {
    return baseCommit(repository, range);
  } catch {
    return undefined;
  }
}

/** Only its command line tells `pre-commit run` from `pre-commit run --all-files`. In doubt this says no. */
function isRunOnStagedFiles(): boolean {
  const { status, stdout } = spawnSync("ps", ["-ww", "-o", "args=", "-p", `${process.ppid}`], { encoding: "utf8" });
  const words = status === 0 ? /\bpre[-_]commit run\b(.*)/s.exec(stdout)?.[1] : undefined;
  return words !== undefined && !words.split(" ").some((word) => NAMES_FILES.test(word));
}
