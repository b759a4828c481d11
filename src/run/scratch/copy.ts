import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { displayPath, isWithin } from "../../files/folders.js";
import { ancestorsOf, type ProjectRoot } from "../../files/project-root.js";
import { languageNamed } from "../../languages/table.js";
import type { Problem } from "../../model/errors.js";
import { MIB } from "../../model/units.js";
import { TOO_LARGE, type Copier } from "./copier.js";
import { copyRepository } from "./git.js";
import { VERSION_FILES } from "./home.js";
import { keepOuterPackages } from "./modules/pnp.js";
import { provideModules } from "./modules/provide.js";
import type { Needs } from "./needs.js";
import { copyEnvironment } from "./python/venv.js";
import { namesIn, QUICK, statsOf, walk, type Allowance } from "./tree.js";

const MADE_BY_CMAKE = /\/(CMakeFiles\/.*|CMakeCache\.txt|Makefile|[^/]*\.(ninja|cmake|tcl)|compile_commands\.json)$/;
const ALLOWANCES: Record<ProjectRoot["kind"], Readonly<Allowance>> = {
  project: { files: 100_000, bytes: 2048 * MIB },
  folder: { files: 10_000, bytes: 256 * MIB },
  shared: QUICK,
};

/** Gives warnings. What was left out is in `copier.omitted`. */
export async function copyProject(needs: Needs, copier: Copier): Promise<Problem[]> {
  const { project, request } = needs;
  const { root } = project;
  const { isSelfContained } = request;
  needs.ask((one) => [
    one.project.root,
    one.project.kind,
    one.project.start,
    one.request.isSelfContained,
    one.request.build,
  ]);
  copier.relocator.add(root);
  const unused = needs.ask(unusedOutput);
  await copyFolder(root, project, { copier, allowance: { ...ALLOWANCES[project.kind] }, code: request.code, unused });
  // The document decides only what is left out.
  if (copier.omitted.has(TOO_LARGE) || project.kind === "shared")
    needs.ask((one) => [
      one.project.documentFolder,
      namesOnTheWay(project).filter((name) => one.request.code.includes(name)),
    ]);
  for (const path of ancestorsOf(root).flatMap((above) => VERSION_FILES.map((name) => join(above, name))))
    if (existsSync(path)) await copier.copy(path, { ...QUICK });

  const forLinks = { ...ALLOWANCES.folder };
  const linked = copier.linkTargets.join("\n");
  await copier.copyLinkTargets(root, forLinks);
  await provideModules(needs, copier, linked);
  for (const path of copier.found.sitePackages) await copyEnvironment(path, copier, needs);
  // What was just copied may have links of its own.
  await copier.copyLinkTargets(root, forLinks);
  // A container has the project at another path, and sees nothing outside it.
  if (!isSelfContained) {
    for (const table of copier.noted.pnpTables) keepOuterPackages(table, root, copier);
    for (const folder of copier.noted.cmakeBuilds) relocateCmakeBuild(folder, copier);
  }

  const partial = copier.found.git.filter(
    (path) => copyRepository(path, copier.inCopy(path), isSelfContained).isPartial,
  );
  return partial.filter(() => needs.ask(({ mentions }) => mentions.hasAny(["git"]))).map(partialCloneWarning);
}

/** A compiler's output may take gigabytes, and a document whose only steps are blocks for its builder does not need it. */
function unusedOutput(needs: Needs): string | undefined {
  const [name, ...others] = needs.request.actions.map(({ method }) =>
    method.kind === "joined" && "language" in method.unit.program
      ? languageNamed(method.unit.program.language)?.build?.outputFolder
      : undefined,
  );
  if (!name || others.some((other) => other !== name)) return undefined;
  const path = join(needs.project.root, name);
  const isNamed = needs.mentions.texts.some((text) => new RegExp(`[/"']${name}\\b|\\b${name}/`).test(text));
  return !isNamed && existsSync(join(path, "CACHEDIR.TAG")) && !isWithin(path, needs.project.documentFolder)
    ? path
    : undefined;
}

/** What does not fit is left out whole, unless the document or the start lies in it. */
async function copyFolder(
  folder: string,
  project: ProjectRoot,
  job: { copier: Copier; allowance: Allowance; code: string; unused?: string },
): Promise<void> {
  const { copier, allowance, code } = job;
  const isNeeded = (path: string) => isWithin(path, project.documentFolder) || isWithin(path, project.start);
  const isNamed = (path: string) => code.includes(basename(path));
  const rank = (path: string) => (isNamed(path) ? 0 : 2) + (statsOf(path)?.isDirectory() ? 1 : 0);
  const paths = namesIn(folder)
    .map((name) => join(folder, name))
    .filter((path) => path !== job.unused)
    .filter((path) => project.kind !== "shared" || !basename(path).startsWith("."))
    .map((path) => ({ path, rank: isNeeded(path) ? -1 : rank(path) }))
    .sort((a, b) => a.rank - b.rank);
  for (const { path } of paths) {
    // Looking into a home's folders is slow, and on macOS asks the user for permission.
    const isForeign = project.kind === "shared" && !isNamed(path) && !statsOf(path)?.isFile();
    if (isForeign) copier.omit(path, "the document is in no project, and does not name them");
    else if (await copier.copy(path, allowance)) continue;
    else if (isNeeded(path)) await copyFolder(path, project, job);
    else copier.omit(path, TOO_LARGE);
  }
}

/** Those among which `copyFolder` may have had to choose. */
function namesOnTheWay({ root, documentFolder, start }: ProjectRoot): string[] {
  return [documentFolder, start]
    .flatMap(ancestorsOf)
    .filter((folder) => isWithin(root, folder))
    .flatMap(namesIn);
}

/** With the real paths in them, CMake's makefiles would compile the real sources into the real build folder. */
function relocateCmakeBuild(folder: string, copier: Copier): void {
  for (const { path } of walk(folder, (one) => copier.has(one)))
    if (MADE_BY_CMAKE.test(path) && copier.has(path)) copier.relocator.file(path);
}

function partialCloneWarning(dotGit: string): Problem {
  const cause = `${displayPath(dirname(dotGit))} is a partial clone, and its scratch copy has no remote to fetch from`;
  return {
    message: `${cause}, so git cannot read the files of other commits; if a step needs them, clone without --filter`,
  };
}
