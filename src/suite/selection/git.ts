// Asks git which files a project has, and which of them changed. All paths are absolute.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { inheritedEnvironment } from "../../execute/host/environment.js";
import { CouldNotRun, reasonOf, UsageError } from "../../model/errors.js";

export interface Repository {
  folder: string;
  env?: Record<string, string>;
}

/** The modes of a link and of a submodule. git tells of each as one path, whatever was behind it. */
const HOLDS_FILES = /^:1[26]0000 /;

export function currentRepository(): Repository {
  const { text, complaint } = ask({ folder: "." }, "rev-parse", "--show-toplevel");
  if (!text) throw new UsageError(`--changed needs git and a repository${complaint}`);
  return { folder: text.slice(0, -1) };
}

/** Without the variables that git gives its hooks, which name the outer repository. */
export function repositoryAt(folder: string): Repository {
  return { folder, env: inheritedEnvironment() };
}

/** The commit to compare with. For `A...B` that is their merge base. */
export function baseCommit(repository: Repository, revision: string): string {
  const [from = "", to] = revision.split(/\.\.\.(.*)/s);
  if (to === undefined) return namedCommit(repository, from);
  const ends = [from, to].map((name) => namedCommit(repository, name || "HEAD"));
  const { text, complaint } = ask(repository, "merge-base", ...ends);
  if (!text) throw new UsageError(`${revision} has no merge base; in a shallow clone, fetch more history${complaint}`);
  return text.trim();
}

function namedCommit(repository: Repository, name: string): string {
  const { text, complaint } = askForCommit(repository, name);
  if (text) return text.trim();
  throw new UsageError(
    `--changed needs a git revision or A...B, not "${name}"; in a shallow clone, fetch it first${complaint}`,
  );
}

export function findCommit(repository: Repository, name: string): string | undefined {
  return askForCommit(repository, name).text?.trim();
}

function askForCommit(repository: Repository, name: string): Answer {
  if (name.startsWith("-")) return { complaint: "" };
  return ask(repository, "rev-parse", "--verify", "--quiet", `${name}^{commit}`);
}

/** The tracked files and the new ones, also those of submodules and other inner repositories. */
export function filesIn(repository: Repository): string[] {
  const { files, inner } = entriesOf(repository);
  return [...files, ...inner.flatMap((folder) => filesIn(repositoryAt(folder)))];
}

/**
 * The files that differ on disk from a commit; without one, all are new. A path that ends in a slash stands for
 * whatever a link or a submodule once had there.
 */
export function changesSince(repository: Repository, commit: string | undefined): string[] {
  if (!commit) return filesIn(repository);
  const { untracked, inner } = entriesOf(repository);
  const inside = inner.flatMap((folder) => {
    const submodule = repositoryAt(folder);
    const way = folder.slice(repository.folder.length + 1);
    const recorded = ask(repository, "rev-parse", "--verify", "--quiet", `${commit}:${way}`).text?.trim();
    return changesSince(submodule, recorded && findCommit(submodule, recorded));
  });
  return [...differences(repository, commit, inner), ...untracked, ...inside];
}

function differences(repository: Repository, commit: string, inner: string[]): string[] {
  // --raw alone would list a file that was only touched. The flag for submodules overrides their `ignore` setting.
  const diff = (format: string) =>
    list(repository, "diff", "-z", format, "--no-renames", "--no-relative", "--ignore-submodules=dirty", commit, "--");
  const holders = new Set(diff("--raw").filter((_, at, fields) => at % 2 && HOLDS_FILES.test(fields[at - 1] ?? "")));
  return diff("--name-only").flatMap((name) => {
    const path = join(repository.folder, name);
    if (inner.includes(path)) return [];
    return holders.has(name) ? [path, `${path}/`] : [path];
  });
}

function entriesOf(repository: Repository): { files: string[]; untracked: string[]; inner: string[] } {
  const pathOf = (name: string) => resolve(repository.folder, name);
  const nameIn = (entry: string) => entry.slice(entry.indexOf("\t") + 1);
  const staged = list(repository, "ls-files", "-z", "--stage");
  const others = list(repository, "ls-files", "-z", "--others", "--exclude-standard");
  const submodules = staged.filter((entry) => entry.startsWith("160000 ")).map(nameIn);
  const inner = [...new Set([...submodules, ...others.filter((name) => name.endsWith("/"))].map(pathOf))].filter(
    (folder) => existsSync(join(folder, ".git")),
  );
  const [tracked = [], untracked = []] = [staged.map(nameIn), others].map((names) =>
    names.map(pathOf).filter((path) => !inner.includes(path)),
  );
  return { files: [...tracked, ...untracked], untracked, inner };
}

function list(repository: Repository, ...args: string[]): string[] {
  const { text, complaint } = ask(repository, ...args);
  if (text === undefined) throw new CouldNotRun(`git ${args[0]} failed, so what changed is not known${complaint}`);
  return text.split("\0").filter(Boolean);
}

/** `text` is missing if git failed. `complaint` is fit to end a message. */
interface Answer {
  text?: string;
  complaint: string;
}

function ask({ folder, env }: Repository, ...args: string[]): Answer {
  const { status, stdout, stderr, error } = spawnSync("git", args, {
    cwd: folder,
    env,
    encoding: "utf8",
    maxBuffer: Infinity,
    stdio: ["ignore", "pipe", "pipe"],
  });
  if (error) return { complaint: `; git did not start (${reasonOf(error)})` };
  return { text: status === 0 ? stdout : undefined, complaint: stderr.trim() && `; git says:\n${stderr.trim()}` };
}
