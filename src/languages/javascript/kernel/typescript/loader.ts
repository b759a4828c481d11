// Loads the project's TypeScript files in the kernel's process. It is a bundle of its own, as few documents need it.

import { readFileSync } from "node:fs";
import Module, { isBuiltin, type LoadFnOutput, type ResolveHookContext } from "node:module";
import { dirname } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isPath, isTypeScript, spellingsOf } from "./spellings.js";
import { readTsconfig, transformOptions, type Tsconfig } from "./tsconfig.js";

/** The project's own package, and a URL from which Node finds it by its name. */
export interface OwnName {
  name: string;
  base: string;
}

type Attempt = [specifier: string, parentURL: string | undefined];
type Next<Result> = (specifier: string, context: Partial<ResolveHookContext>) => Result;

interface ModuleInternals {
  _resolveFilename(specifier: string, parent: NodeJS.Module | undefined, ...rest: unknown[]): string;
  registerHooks?(hooks: object): void;
}

const internals = Module as unknown as ModuleInternals;
const tsconfigs = new Map<string, Tsconfig>();

export function aliasesOf(specifier: string, folder: string): string[] {
  if (isPath(specifier) || isBuiltin(specifier)) return [];
  const paths = tsconfigOf(folder).aliasesOf(specifier).flatMap(spellingsOf);
  return paths.filter((path) => !/\.d\.[cm]?ts$/.test(path));
}

function tsconfigOf(folder: string): Tsconfig {
  const tsconfig = tsconfigs.get(folder) ?? readTsconfig(folder);
  tsconfigs.set(folder, tsconfig);
  return tsconfig;
}

export function compile(path: string, format: "esm" | "cjs"): string {
  const { transformSync } = require("esbuild") as typeof import("esbuild");
  const text = readFileSync(path, "utf8");
  const meta = { url: pathToFileURL(path).href, filename: path, dirname: dirname(path) };
  return transformSync(text, {
    ...transformOptions(text, tsconfigOf(dirname(path)).compilerOptions),
    loader: path.endsWith("x") ? "tsx" : "ts",
    format,
    define: format === "cjs" ? { "import.meta": JSON.stringify(meta) } : {},
    sourcemap: "inline",
    sourcefile: path,
  }).code;
}

/** A JavaScript file gets no leeway but to name a TypeScript one, as its users' Node would give it none. */
function alternatives(specifier: string, parent: string): string[] {
  if (!isTypeScript(parent))
    return parent.includes("/node_modules/") ? [] : spellingsOf(specifier).filter(isTypeScript);
  return [...aliasesOf(specifier, dirname(parent)), ...spellingsOf(specifier)];
}

/** An alias wins over an installed package. Otherwise what is written comes first. */
function inOrder(specifier: string, parent: string): string[] {
  const others = alternatives(specifier, parent);
  return others.includes(specifier) ? others : [specifier, ...others];
}

function firstFound<Result>(attempts: Attempt[], written: string, find: (attempt: Attempt) => Result): Result {
  let failure: unknown;
  for (const attempt of attempts) {
    try {
      return find(attempt);
    } catch (error) {
      if (attempt[0] === written) failure = error;
    }
  }
  throw failure;
}

let isRequireHooked = false;

export function hookRequire(): void {
  if (isRequireHooked) return;
  isRequireHooked = true;
  const original = internals._resolveFilename;
  internals._resolveFilename = function (specifier, parent, ...rest) {
    const attempts = inOrder(specifier, parent?.filename ?? "").map((one): Attempt => [one, undefined]);
    return firstFound(attempts, specifier, ([one]) => original.call(this, one, parent, ...rest));
  };
}

/** Node 22.15 has hooks in the same thread. Before, they get a thread of their own, which makes each import slow. */
export function hookImport(own: OwnName | undefined): void {
  if (internals.registerHooks) return internals.registerHooks(hooksInThread(own));
  const loader = `import loader from ${JSON.stringify(pathToFileURL(__filename))};`;
  const hooks = `export const { resolve, load } = loader.hooksOffThread(${JSON.stringify(own)});`;
  Module.register(`data:text/javascript,${encodeURIComponent(loader + hooks)}`);
}

function importAttempts(specifier: string, parentURL: string | undefined, own: OwnName | undefined): Attempt[] {
  if (!parentURL?.startsWith("file:")) return [[specifier, parentURL]];
  if (own && `${specifier}/`.startsWith(`${own.name}/`) && !parentURL.includes("/node_modules/"))
    return [[specifier, own.base]];
  const asSpecifier = (one: string) => (one !== specifier && one.startsWith("/") ? pathToFileURL(one).href : one);
  return inOrder(specifier, fileURLToPath(parentURL)).map((one) => [asSpecifier(one), parentURL]);
}

function loadTypeScript(url: string): LoadFnOutput | undefined {
  if (!url.startsWith("file:") || !isTypeScript(url)) return undefined;
  const path = fileURLToPath(url);
  if (path.endsWith(".cts")) return { format: "commonjs", source: compile(path, "cjs"), shortCircuit: true };
  return { format: "module", source: compile(path, "esm"), shortCircuit: true };
}

/** TypeScript imports JSON without an attribute, which Node refuses. */
function withJsonAllowed<Result extends { url: string }>(found: Result, parentURL = ""): Result {
  return found.url.endsWith(".json") && isTypeScript(parentURL)
    ? { ...found, importAttributes: { type: "json" } }
    : found;
}

/** These see `require` too, which has hooks of its own. */
function hooksInThread(own: OwnName | undefined) {
  const isRequire = ({ conditions = [] }: Partial<ResolveHookContext>) => [...conditions].includes("require");
  return {
    resolve(specifier: string, context: ResolveHookContext, next: Next<{ url: string }>) {
      if (isRequire(context)) return next(specifier, context);
      const attempts = importAttempts(specifier, context.parentURL, own);
      const found = firstFound(attempts, specifier, ([one, parentURL]) => next(one, { ...context, parentURL }));
      return withJsonAllowed(found, context.parentURL);
    },
    load: (url: string, context: ResolveHookContext, next: Next<LoadFnOutput>) =>
      (isRequire(context) ? undefined : loadTypeScript(url)) ?? next(url, context),
  };
}

export function hooksOffThread(own: OwnName | undefined) {
  return {
    async resolve(specifier: string, context: ResolveHookContext, next: Next<Promise<{ url: string }>>) {
      const parent = context.parentURL;
      let failure: unknown;
      for (const [one, parentURL] of importAttempts(specifier, parent, own)) {
        try {
          return withJsonAllowed(await next(one, { ...context, parentURL }), parent);
        } catch (error) {
          if (one === specifier) failure = error;
        }
      }
      throw failure;
    },
    load: (url: string, context: ResolveHookContext, next: Next<Promise<LoadFnOutput>>) =>
      loadTypeScript(url) ?? next(url, context),
  };
}
