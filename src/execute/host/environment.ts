import { existsSync } from "node:fs";
import { resolve } from "node:path";

// What `git rev-parse --local-env-vars` lists, less GIT_CONFIG_COUNT, which only users set. Git gives these to
// its hooks; with them a step's own `git` would act on the user's commit.
const GIT_REPOSITORY = [
  ...["ALTERNATE_OBJECT_DIRECTORIES", "COMMON_DIR", "CONFIG", "CONFIG_PARAMETERS", "DIR", "GRAFT_FILE"],
  ...["IMPLICIT_WORK_TREE", "INDEX_FILE", "INTERNAL_SUPER_PREFIX", "NAMESPACE", "NO_REPLACE_OBJECTS"],
  ...["OBJECT_DIRECTORY", "PREFIX", "QUARANTINE_PATH", "REPLACE_REF_BASE", "SHALLOW_FILE", "WORK_TREE"],
];
const GIT_COMMIT = ["AUTHOR_NAME", "AUTHOR_EMAIL", "AUTHOR_DATE", "EDITOR", "REFLOG_ACTION"];

export function inheritedEnvironment(): Record<string, string> {
  const inGitHook = process.env.GIT_INDEX_FILE !== undefined;
  const git = [...GIT_REPOSITORY, ...(inGitHook ? GIT_COMMIT : [])].map((name) => `GIT_${name}`);
  // An exported SHELLOPTS would turn its options on in the runner's part of the shell, and in every script below.
  const dropped = new Set([...git, "SHELLOPTS"]);
  const kept = Object.entries(process.env).filter(([name, value]) => value !== undefined && !dropped.has(name));
  return Object.fromEntries(kept) as Record<string, string>;
}

/** By mdrun's own PATH, as a document's config may set another. */
export function locate(program: string): string {
  const candidates = (process.env.PATH ?? "").split(":").map((folder) => resolve(folder, program));
  return candidates.find(existsSync) ?? program;
}
