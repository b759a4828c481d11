import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { inheritedEnvironment } from "../../execute/host/environment.js";
import { realPath } from "../../files/project-root.js";
import { copyFile, listTree, namesIn, statsOf, textIn, UNLIMITED, writeFile } from "./tree.js";

type Setting = [key: string, value: string | undefined];

/** Hooks are the user's own automation. The others name remotes or the real folders, or are copied by themselves. */
const LEFT_OUT =
  /^(hooks|remotes|branches|worktrees|modules|commondir|gitdir|locked|config(\.worktree)?|lfs|.*\.lock)$/;
/** Of a repository with several worktrees, only these are the same for all. */
const SHARED = ["objects", "refs", "packed-refs", "reftable", "info", "shallow", "logs"];
const DROPPED_SECTION = /^(remote|remotes|url|include|includeif|credential|maintenance|svn-remote|lfs|hook)\./;
const DROPPED_KEY =
  /^(core\.(worktree|bare|hookspath|fsmonitor)|branch\..*\.(remote|pushremote|merge)|extensions\.(partialclone|worktreeconfig))$/;
const PROMISOR = /^(remote\..*\.promisor|extensions\.partialclone)$/;
// Every file has a new inode, which git would take for a change.
const OWN_SETTINGS = "[core]\n\tbare = false\n\tcheckStat = minimal\n\ttrustctime = false\n";

/**
 * Makes a repository that stands alone, also of a worktree or a submodule, whose `.git` is a file that names the real
 * one. It borrows the real objects, which git only reads, unless it must have its own.
 */
export function copyRepository(dotGit: string, target: string, ownsObjects: boolean): { isPartial: boolean } {
  const own = gitFolderOf(dotGit);
  if (!own) return { isPartial: false };
  const common = resolve(own, textIn(join(own, "commondir")).trim());
  const copyParts = (folder: string, names: string[]) => {
    for (const name of names.filter((one) => !LEFT_OUT.test(one) && (ownsObjects || one !== "objects")))
      copyPlainly(realPath(join(folder, name)), join(target, name));
  };
  // A worktree's reftable is a second one, with little but HEAD. Two cannot be merged as files.
  const hasSecondTable = common !== own && statsOf(join(own, "reftable")) !== undefined;
  for (const name of ["objects", "refs", "hooks"]) fs.mkdirSync(join(target, name), { recursive: true });
  if (common !== own) copyParts(common, SHARED);
  copyParts(
    own,
    namesIn(own).filter((name) => !hasSecondTable || name !== "reftable"),
  );
  if (!ownsObjects) writeFile(join(target, "objects/info/alternates"), `${join(common, "objects")}\n`);

  const settings = [join(common, "config"), join(own, "config.worktree")].flatMap(settingsIn);
  const kept = settings.filter(([key]) => !DROPPED_SECTION.test(key) && !DROPPED_KEY.test(key));
  writeFile(join(target, "config"), kept.map(asConfigText).join("") + OWN_SETTINGS);
  if (hasSecondTable) copyHead(own, target);
  return { isPartial: settings.some(([key, value]) => PROMISOR.test(key) && value !== "false") };
}

function gitFolderOf(dotGit: string): string | undefined {
  const named = /^gitdir: (.*)/.exec(textIn(dotGit))?.[1];
  const folder = realPath(named === undefined ? dotGit : resolve(dirname(dotGit), named));
  return statsOf(folder)?.isDirectory() ? folder : undefined;
}

/** A link is left out, as it may lead to the real repository. */
function copyPlainly(source: string, target: string): void {
  for (const entry of listTree(source, { ...UNLIMITED }) ?? []) {
    const path = join(target, relative(source, entry.path));
    if (entry.stats.isDirectory()) fs.mkdirSync(path, { recursive: true });
    else if (entry.stats.isFile() && !path.endsWith(".lock") && fs.existsSync(entry.path)) copyFile(entry, path);
  }
}

/** git gives section and key in lower case. A key that stands alone, for true, has no value. */
function settingsIn(file: string): Setting[] {
  const listed = statsOf(file) ? git("config", "--file", file, "--list", "--null") : undefined;
  const entries = (listed ?? "").split("\0").filter(Boolean);
  return entries.map((entry) => entry.split(/\n(.*)/s, 2) as Setting);
}

/** One `git config` for each would take longer than the rest of a small copy. */
function asConfigText([key, value]: Setting): string {
  const quote = (text: string) => `"${text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
  const [, section, subsection, name] = /^([^.]*)(?:\.(.*))?\.([^.]*)$/s.exec(key) ?? [];
  if (name === undefined) return "";
  const header = subsection === undefined ? section : `${section} ${quote(subsection)}`;
  return `[${header}]\n\t${name}${value === undefined ? "" : ` = ${quote(value)}`}\n`;
}

function copyHead(own: string, target: string): void {
  const branch = git("--git-dir", own, "symbolic-ref", "--quiet", "HEAD")?.trim();
  const commit = branch ? undefined : git("--git-dir", own, "rev-parse", "HEAD")?.trim();
  if (branch) git("--git-dir", target, "symbolic-ref", "HEAD", branch);
  else if (commit) git("--git-dir", target, "update-ref", "--no-deref", "HEAD", commit);
}

/** Without the user's settings, which may name hooks. Gives nothing if it fails, or if there is no git. */
function git(...args: string[]): string | undefined {
  const env = { ...inheritedEnvironment(), GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1" };
  const { status, stdout } = spawnSync("git", args, { cwd: "/", env, encoding: "utf8", timeout: 10_000 });
  return status === 0 ? stdout : undefined;
}
