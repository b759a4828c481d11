// Moves virtual environments into the copy. Their scripts and editable installs name the real folders.

import { basename, dirname, join, resolve } from "node:path";
import { isWithin } from "../../../files/folders.js";
import { realPath } from "../../../files/project-root.js";
import { MIB } from "../../../model/units.js";
import { TOO_LARGE, type Copier } from "../copier.js";
import type { Needs } from "../needs.js";
import { listTree, namesIn, QUICK, statsOf, textIn, UNLIMITED, writeFile, type Allowance } from "../tree.js";
import { keepUvCurrent } from "./uv.js";

/** By these an editable install names the project's folder: lists of paths, and modules that such a list imports. */
const PATH_LIST = /\.(pth|egg-link)$/;
const FINDER = /^_.*\.py$/;
const METADATA = /\.(dist|egg)-info$/;
const RUNS_PYTHON = /^(?:python[\d.]*|pip[\d.]*|uv|poetry|pdm|hatch|pipenv|pixi|conda|tox|nox)$|\.py$/;
/** What is copied in a few seconds. */
const LARGEST: Readonly<Allowance> = { files: 30_000, bytes: 1024 * MIB };

/** An environment in the project, all of which but `sitePackages` has been copied. */
export async function copyEnvironment(sitePackages: string, copier: Copier, needs: Needs): Promise<void> {
  // A container has the project at another path, which the scripts never named.
  if (needs.request.isSelfContained) return copier.write(listTree(sitePackages, { ...UNLIMITED }) ?? []);
  const bin = join(sitePackages, "../../../bin");
  const isUsed = () => needs.ask(({ mentions }) => mentions.hasMatch(RUNS_PYTHON) || mentions.hasAny(namesIn(bin)));
  const entries =
    listTree(sitePackages, { ...QUICK }) ?? (isUsed() ? listTree(sitePackages, { ...LARGEST }) : undefined);
  if (entries) await copier.write(entries);
  else await borrowPackages(sitePackages, copier);
  relocateEnvironment(sitePackages, copier);
}

/** Of these folders, copies the virtual environments outside the project that have it as an editable install. */
export async function copyOuterEnvironments(folders: string[], root: string, copier: Copier): Promise<void> {
  for (const folder of new Set(folders.filter((one) => statsOf(join(one, "pyvenv.cfg"))).map(realPath))) {
    const sites = namesIn(join(folder, "lib")).map((python) => join(folder, "lib", python, "site-packages"));
    const sitePackages = sites.find((one) => leadsToProject(one, copier));
    if (!sitePackages || isWithin(root, folder) || isWithin(folder, root)) continue;
    const allowance = { ...LARGEST };
    for (const path of namesIn(folder).map((name) => join(folder, name)))
      if (basename(path) !== "lib" && !(await copier.copy(path, allowance))) copier.omit(path, TOO_LARGE);
    await copier.copyLinkTargets(root, allowance);
    await borrowPackages(sitePackages, copier);
    copier.relocator.add(folder);
    relocateEnvironment(sitePackages, copier);
  }
}

/** Has `target` import the packages of a real folder from there, and its editable installs from the copy. */
export function readPackagesFrom(sitePackages: string, target: string, copier: Copier): void {
  // Python reads such files in the order of their names, and the others may import from the real folder.
  writeFile(join(target, "00-mdrun.pth"), `${sitePackages}\n`);
  relocatePointers(sitePackages, target, copier);
}

/** Installers read each package's metadata, and uv follows no .pth file to find it. */
async function borrowPackages(sitePackages: string, copier: Copier): Promise<void> {
  for (const name of namesIn(sitePackages).filter((one) => METADATA.test(one)))
    await copier.write(listTree(join(sitePackages, name), { ...UNLIMITED }) ?? []);
  readPackagesFrom(sitePackages, copier.inCopy(sitePackages), copier);
}

function relocateEnvironment(sitePackages: string, copier: Copier): void {
  const { relocator } = copier;
  const bin = join(sitePackages, "../../../bin");
  for (const path of namesIn(bin).map((name) => join(bin, name)))
    relocator.file(path, copier.inCopy(path), (text) => withShortShebang(relocator.text(text)));
  relocatePointers(sitePackages, copier.inCopy(sitePackages), copier);
  for (const name of namesIn(sitePackages).filter((one) => METADATA.test(one))) {
    relocator.file(join(sitePackages, name, "direct_url.json"));
    keepUvCurrent(join(sitePackages, name), copier);
  }
}

function relocatePointers(sitePackages: string, target: string, copier: Copier): void {
  for (const path of pointersIn(sitePackages))
    copier.relocator.file(path, join(target, basename(path)), (text) => relocated(path, text, copier));
}

function leadsToProject(sitePackages: string, copier: Copier): boolean {
  return pointersIn(sitePackages).some((path) => relocated(path, textIn(path), copier).includes(copier.layout.mirror));
}

function pointersIn(sitePackages: string): string[] {
  const names = namesIn(sitePackages).filter((name) => PATH_LIST.test(name) || FINDER.test(name));
  return names.map((name) => join(sitePackages, name));
}

/** A listed path may be relative, or pass through a link. One in the list's own folder, as an egg's, must be found. */
function relocated(path: string, text: string, { relocator }: Copier): string {
  if (!PATH_LIST.test(path)) return relocator.text(text);
  return text.replace(/^[^#\r\n].*$/gm, (line) => {
    if (/^import[ \t]/.test(line)) return relocator.text(line);
    const listed = resolve(dirname(path), line.trimEnd());
    if (!isWithin(dirname(path), listed)) return relocator.path(listed);
    return line === "." ? line : relocator.variable(listed);
  });
}

/** The kernel reads only the start of a `#!` line, and no quotes. pip writes this form for the same reason. */
function withShortShebang(script: string): string {
  const [line, python, option = ""] = /^#!(\/.*\/python[\d.]*)( -\w+)?\n/.exec(script) ?? [];
  if (!line || (line.length < 128 && !python?.includes(" "))) return script;
  return `#!/bin/sh\n'''exec' "${python}"${option} "$0" "$@"\n' '''\n${script.slice(line.length)}`;
}
