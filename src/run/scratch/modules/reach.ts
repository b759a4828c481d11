// Tells which packages of a large node_modules must be copied, because from their real place they would lead to the
// real project: by writing beside their own code, or by loading one of its workspaces.

import { isBuiltin } from "node:module";
import { basename, dirname, join } from "node:path";
import { isWithin } from "../../../files/folders.js";
import { ancestorsOf, realPath, type ProjectRoot } from "../../../files/project-root.js";
import { isObject } from "../../../model/values.js";
import type { Mentions } from "../mentions.js";
import { jsonIn, namesIn, statsOf, textIn, walk } from "../tree.js";
import { targetOfCommand } from "./commands.js";

const SPECIFIER = /\b(?:from|import|require|resolve)\s*\(?\s*\\?["'`]((?:@[\w.-]+\/)?\w[\w.-]*)/g;
const PACKAGE_FOLDER = /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+/;
const RUNS_NODE = /^(?:node|js|ts|npm|npx|pnpm|yarn|bun|tsx)$|\.[cm]?[jt]sx?$/;
const ASKS_ITS_PLACE =
  /\b(?:__dirname|__filename|import\.meta\.(?:url|dirname|filename|resolve)|require\.resolve|module\.(?:filename|paths?))\b/;
const NEEDS = ["dependencies", "optionalDependencies", "peerDependencies"];

/** By a package's folder and the time of its last change, as every document of a run asks again. */
const answers = new Map<string, boolean>();

/** Gives real folders. `folders` are the project's node_modules. */
export function packagesToCopy(project: ProjectRoot, folders: string[], mentions: Mentions): Set<string> {
  const stores = folders.map(realPath);
  const isInstalled = (real: string) => stores.some((store) => isWithin(store, real));
  const places = [...new Set([project.documentFolder, project.start, ...folders.map(dirname)])];
  const commands = commandsNamed(folders, mentions);
  const imported = mentions.texts.flatMap((text) => [...text.matchAll(SPECIFIER)].map(([, name = ""]) => name));
  const own = ancestorsOf(project.documentFolder).filter((folder) => isWithin(project.root, folder));
  const runsOwnCode = commands.length > 0 || mentions.hasMatch(RUNS_NODE) || mentions.hasAny(own.flatMap(commandsOf));
  const graph = dependencyGraph(
    [
      ...commands,
      ...places.flatMap((place) => [...new Set(imported)].flatMap((name) => findPackage(name, place))),
      ...(runsOwnCode ? own : []),
    ],
    (real) => isInstalled(real) || isWithin(project.root, real),
  );

  const inCopy = new Set(
    [...graph.keys()].filter((real) => !isInstalled(real) || commands.includes(real) || asksItsPlace(real)),
  );
  // A linked package loads real ones. Only of a peer does it matter that there are then two, unless it is reached.
  const direct = places.flatMap((place) => dependenciesOf(place, [...NEEDS, "devDependencies"]));
  const unreached = direct.filter((real) => !graph.has(real));
  const needs = [...graph, ...unreached.map((real) => [real, dependenciesOf(real, ["peerDependencies"])] as const)];
  for (let count = 0; count !== inCopy.size;) {
    count = inCopy.size;
    for (const [real, needed] of needs) if (needed.some((one) => inCopy.has(one))) inCopy.add(real);
  }
  return new Set([...inCopy].filter(isInstalled));
}

/** The packages of the commands that are named. */
function commandsNamed(folders: string[], mentions: Mentions): string[] {
  return folders
    .flatMap((folder) => namesIn(join(folder, ".bin")).map((name) => join(folder, ".bin", name)))
    .filter((path) => mentions.hasAny([basename(path)]))
    .map(targetOfCommand)
    .flatMap((target) => PACKAGE_FOLDER.exec(target)?.[0] ?? packageAround(target))
    .filter((real) => statsOf(real)?.isDirectory());
}

function packageAround(file: string): string[] {
  return ancestorsOf(dirname(file))
    .filter((folder) => statsOf(join(folder, "package.json")))
    .slice(0, 1);
}

function commandsOf(folder: string): string[] {
  const { name, bin } = jsonIn(join(folder, "package.json"));
  if (isObject(bin)) return Object.keys(bin);
  return bin && typeof name === "string" ? [basename(name)] : [];
}

/** Each package that these lead to, with those that it depends on. */
function dependencyGraph(starts: string[], isOfProject: (real: string) => boolean): Map<string, string[]> {
  const graph = new Map<string, string[]>();
  const queue = new Set(starts.filter(isOfProject));
  for (const real of queue) {
    const needed = dependenciesOf(real, NEEDS).filter(isOfProject);
    graph.set(real, needed);
    for (const one of needed) queue.add(one);
  }
  return graph;
}

function dependenciesOf(folder: string, fields: string[]): string[] {
  const manifest = jsonIn(join(folder, "package.json"));
  const names = fields.map((field) => manifest[field]).flatMap((table) => (isObject(table) ? Object.keys(table) : []));
  return names.flatMap((name) => findPackage(name, folder));
}

/** Node's resolver gives only files, and of those only what a package exports. */
function findPackage(name: string, from: string): string[] {
  if (isBuiltin(name)) return [];
  const path = ancestorsOf(from)
    .map((folder) => join(folder, "node_modules", name))
    .find(statsOf);
  return path === undefined ? [] : [realPath(path)];
}

/** Code that never asks where it lies cannot write there. */
function asksItsPlace(real: string): boolean {
  const key = `${real}\0${statsOf(real)?.ctimeMs}`;
  const answer = answers.get(key) ?? hasCode(real, ASKS_ITS_PLACE);
  answers.set(key, answer);
  return answer;
}

function hasCode(real: string, pattern: RegExp): boolean {
  for (const { path, stats } of walk(real, (folder) => basename(folder) !== "node_modules"))
    if (stats.isFile() && stats.size > 0 && /\.[cm]?js$/.test(path) && pattern.test(textIn(path))) return true;
  return false;
}
