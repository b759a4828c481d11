// Finds a block's modules with Node's own resolvers: as if it lay in the project, and failing that beside the document.

import { statSync } from "node:fs";
import Module, { isBuiltin } from "node:module";
import { pathToFileURL } from "node:url";
import { isPath, spellingsOf } from "../../typescript/spellings.js";
import { SCRIPT_NAME, scriptPath, start } from "../start.js";
import { isOwn, own } from "./own-package.js";
import { canLoadTypeScript, loader } from "./typescript.js";

export interface Importer {
  isTypeScript: boolean;
}

type Resolve = (specifier: string, base: string) => string;

const PROJECT = pathToFileURL(scriptPath).href;
const BASES = [...new Set([PROJECT, pathToFileURL(`${start.documentFolder}/${SCRIPT_NAME}`).href])];
// A block may be given another.
const { createRequire } = Module;
const requires = new Map<string, NodeJS.Require>();
let metaResolve: Resolve | undefined;

/** Only an ES module is given the resolver for `import`. */
export async function loadResolver(): Promise<void> {
  const source = "data:text/javascript,export default import.meta.resolve";
  metaResolve ??= ((await import(source)) as { default: Resolve }).default;
}

/** The place from which Node is asked first, and whose error is the one to show. */
export function baseOf(specifier: string): string {
  return own && isOwn(specifier) ? own.base : PROJECT;
}

/** Gives the first answer of `resolve` for the spellings and places to try. */
function search<Found>(specifier: string, importer: Importer, resolve: (spelling: string, base: string) => Found) {
  const isMine = isOwn(specifier);
  const hasAliases = importer.isTypeScript && canLoadTypeScript && !isMine && !isPath(specifier);
  const spellings = [
    ...(hasAliases ? loader().aliasesOf(specifier, start.documentFolder) : []),
    ...spellingsOf(specifier),
  ];
  for (const base of isMine ? [baseOf(specifier)] : BASES) {
    for (const spelling of spellings) {
      try {
        return resolve(spelling, base);
      } catch {
        // Where none is found, the caller has Node say why.
      }
    }
  }
  return undefined;
}

/** The URL that `import` loads, once the resolver is there. */
export function locate(specifier: string, importer: Importer): string | undefined {
  return search(specifier, importer, (spelling, base) => {
    const url = metaResolve?.(
      spelling.startsWith("/") && spelling !== specifier ? pathToFileURL(spelling).href : spelling,
      base,
    );
    if (url?.startsWith("file:") && !statSync(new URL(url)).isFile()) throw new Error(`${url} is no file`);
    return url;
  });
}

export function resolveForBlock(specifier: string, importer: Importer): string | undefined {
  return locate(specifier, importer) ?? metaResolve?.(specifier, baseOf(specifier));
}

function requireFrom(base: string): NodeJS.Require {
  const require = requires.get(base) ?? createRequire(base);
  requires.set(base, require);
  return require;
}

function findRequired(specifier: string, importer: Importer): [spelling: string, require: NodeJS.Require] | undefined {
  if (isBuiltin(specifier)) return undefined;
  return search(
    specifier,
    importer,
    (spelling, base) => (requireFrom(base).resolve(spelling), [spelling, requireFrom(base)]),
  );
}

export function requireModule(specifier: string, importer: Importer): unknown {
  const [spelling, require] = findRequired(specifier, importer) ?? [specifier, requireFrom(baseOf(specifier))];
  return require(spelling);
}

export function requireForBlock(importer: Importer, main: Module): NodeJS.Require {
  const plain = requireFrom(PROJECT);
  const resolve = (specifier: string, options?: { paths?: string[] }) => {
    const found = options ? undefined : findRequired(specifier, importer);
    const [spelling, require] = found ?? [specifier, requireFrom(baseOf(specifier))];
    return require.resolve(spelling, options);
  };
  const require = (specifier: string) =>
    typeof specifier === "string" ? requireModule(specifier, importer) : (plain(specifier) as unknown);
  main.require = require;
  main.paths = plain.resolve.paths("package") ?? [];
  return Object.assign(require, plain, { main, resolve: Object.assign(resolve, plain.resolve) });
}

/** Whether a specifier's package is there. One that lacks the subpath is. Node is asked, as Yarn has no node_modules. */
export function isInstalled(specifier: string, importer: Importer = { isTypeScript: false }): boolean {
  if (isBuiltin(specifier) || isOwn(specifier) || /^([./#]|file:|data:)/.test(specifier)) return true;
  if (findRequired(specifier, importer) || locate(specifier, importer)?.startsWith("file:")) return true;
  const [name] = /^(?:@[^/]*\/)?[^/]*/.exec(specifier) ?? [];
  return BASES.some((base) => {
    try {
      return Boolean(requireFrom(base).resolve(`${name}/package.json`));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      return code === "ERR_PACKAGE_PATH_NOT_EXPORTED" || findRequired(name ?? "", importer) !== undefined;
    }
  });
}
