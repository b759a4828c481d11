import { basename, dirname, join } from "node:path";
import { isWithin } from "../../../files/folders.js";
import { ancestorsOf, realPath } from "../../../files/project-root.js";
import { KIB } from "../../../model/units.js";
import type { Copier } from "../copier.js";
import type { Needs } from "../needs.js";
import { listTree, namesIn, QUICK, statsOf, textIn, UNLIMITED, type Allowance, type Entry } from "../tree.js";
import { ModuleLinks, namedPaths } from "./links.js";
import { packagesToCopy } from "./reach.js";

/** Code that goes through the packages without naming one. */
const BROWSING = [
  /node_modules\/+(@[\w.-]+\/)?["']?[*$?[{]/,
  /\b(cd|pushd|ls|find|du|tree)\s[^\n|;&]*node_modules\/?["']?(\s|;|$)/,
  /\bnpm (ls|list)\b/,
];
/** Files that steps run or read in turn, and that may name a package by its path. */
const SCRIPT_NAME = /^(?!.*(lock|shrinkwrap))(.*\.(json|sh|[cm]?[jt]s|ya?ml|toml|mk)|[Mm]akefile|[Jj]ustfile)$/;
const LARGEST_SCRIPT = 64 * KIB;
const MOST_SCRIPTS = 200;

/**
 * Copying a large node_modules takes seconds, and a link in its place would let steps write to the real one. So the
 * copy gets only the packages that are named by their path or could lead back, and Node finds the others through links
 * far above it.
 */
export async function provideModules(needs: Needs, copier: Copier, linkTargets: string): Promise<void> {
  const { root } = needs.project;
  const { isSelfContained } = needs.request;
  const folders = copier.found.modules.toSorted((a, b) => a.length - b.length);
  const needsAll =
    isSelfContained ||
    needs.ask(
      ({ request }) =>
        folders.length > 0 && BROWSING.some((pattern) => pattern.test(`${request.code}\n${linkTargets}`)),
    );
  // All or none, since a linked package would load the real twin of a copied one.
  const entries = listAll(folders, { ...(needsAll ? UNLIMITED : QUICK) });
  // A package of `npm link` has dependencies of its own, which it finds only where it really is.
  const leadsOut = ({ path, stats }: Entry) => stats.isSymbolicLink() && !isWithin(root, realPath(path));
  const isLinked = folders.some((folder) => statsOf(folder)?.isSymbolicLink());
  const isWhole = entries && !isLinked && (needsAll || !entries.some(leadsOut));
  const reached = isWhole
    ? []
    : needs.ask(({ project, mentions }) => [...packagesToCopy(project, folders, mentions)].sort());
  const links = new ModuleLinks(root, copier, new Set(reached));
  if (isWhole) {
    await copier.write(entries);
    // Up to version 10, pnpm's commands put absolute paths in NODE_PATH.
    for (const { path } of isSelfContained ? [] : entries) if (path.includes("/.bin/")) copier.relocator.file(path);
  } else {
    const ofProject = namedPaths([linkTargets, ...scriptsIn(root)].join("\n"));
    const named = needs.ask(({ request }) => [...new Set([...ofProject, ...namedPaths(request.code)])].sort());
    for (const folder of folders) await links.replace(folder, named);
    for (const folder of folders) links.offer(join(folder, ".pnpm/node_modules"));
  }
  for (const folder of ancestorsOf(dirname(root))) links.offer(join(folder, "node_modules"));
}

function listAll(folders: string[], allowance: Allowance): Entry[] | undefined {
  const trees: Entry[][] = [];
  for (const folder of folders) {
    const tree = listTree(folder, allowance);
    if (!tree) return undefined;
    trees.push(tree);
  }
  return trees.flat();
}

function scriptsIn(root: string): string[] {
  return [root, join(root, "scripts"), join(root, "bin")]
    .flatMap((folder) => namesIn(folder).map((name) => join(folder, name)))
    .filter((path) => SCRIPT_NAME.test(basename(path)))
    .slice(0, MOST_SCRIPTS)
    .filter((path) => statsOf(path)?.isFile() && (statsOf(path)?.size ?? 0) <= LARGEST_SCRIPT)
    .map(textIn);
}
