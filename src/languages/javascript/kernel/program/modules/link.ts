// Does a block's imports. JavaScript goes to Node as it is, and only TypeScript files need module hooks.

import { readFileSync } from "node:fs";
import Module, { createRequire, isBuiltin } from "node:module";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { types } from "node:util";
import type { Import, ScriptCode } from "../../code.js";
import { isPath, isTypeScript } from "../../typescript/spellings.js";
import { blame } from "../errors.js";
import { scope, share } from "../scope.js";
import { scriptPath } from "../start.js";
import { nearestPackage, own } from "./own-package.js";
import { baseOf, loadResolver, locate, requireModule, type Importer } from "./resolve.js";
import { canLoadTypeScript, loader } from "./typescript.js";

type Namespace = Record<string, unknown>;
type Attributes = Record<string, string>;
type NativeImport = (specifier: string, attributes?: Attributes) => Promise<Namespace>;

export interface Linked {
  name: string;
  get: () => unknown;
  /** It is a function or a whole module, which its module does not replace. */
  isSteady: boolean;
}

/** What says that a file cannot be had through `require`. */
const NEEDS_IMPORT = /ERR_REQUIRE_(ESM|ASYNC_MODULE)|ERR_PACKAGE_PATH_NOT_EXPORTED|Top-level await/;
/** Node has no module hooks before 20.6. There, TypeScript files are all loaded as CommonJS. */
const HAS_HOOKS = "register" in Module;

const requireFile = createRequire(scriptPath);
const unused = new Map<string, Import>();
let isHooked = false;
/** Once TypeScript runs as CommonJS, blocks must get the same build of a package as it does. */
let prefersRequire = false;

export async function link(code: ScriptCode): Promise<Linked[]> {
  const { imports, isModule, unusedImports } = code;
  if (isModule) await loadResolver();
  const urls = imports.map(({ specifier }) => (isBuiltin(specifier) ? specifier : locate(specifier, code)));
  prefersRequire ||= urls.some((url) => url !== undefined && isCommonJsTypeScript(url)) && compilesToRequire(code);
  // Node finds all modules before it runs any.
  const missing = imports.filter((_, at) => urls[at] === undefined);
  const linked: Linked[] = [];
  for (const one of new Set([...missing, ...imports])) linked.push(...(await bindingsOf(one, code)));
  for (const name of [...code.names, ...linked.map(({ name }) => name)]) unused.delete(name);
  for (const one of unusedImports)
    for (const binding of one.bindings) unused.set(binding.local ?? "", { ...one, bindings: [binding] });
  return linked;
}

/** An import that TypeScript dropped is done when a block names it. It may be a type, of which nothing is left. */
export async function shareUnusedImports(code: ScriptCode): Promise<void> {
  const words = new Set(unused.size > 0 ? code.source.match(/[\p{ID_Continue}$]+/gu) : []);
  for (const [name, one] of unused) {
    if (!words.has(name) || code.names.includes(name)) continue;
    unused.delete(name);
    for (const { get } of await bindingsOf(one, code).catch(() => [])) share(name, [get], scope);
  }
}

async function bindingsOf({ specifier, attributes, place, bindings }: Import, importer: Importer): Promise<Linked[]> {
  const namespace = await importModule(specifier, importer, attributes).catch((error: unknown) => {
    throw blame(error, [place]);
  });
  const missing = bindings.find(({ imported }) => imported !== undefined && !(imported in namespace));
  if (missing) {
    const message = `The requested module '${specifier}' does not provide an export named '${missing.imported}'`;
    throw blame(new SyntaxError(message), [missing.place]);
  }
  return bindings.flatMap(({ local, imported }) => {
    const get = () => (imported === undefined ? namespace : namespace[imported]);
    return local ? { name: local, get, isSteady: imported === undefined || typeof get() === "function" } : [];
  });
}

export async function importModule(specifier: string, importer: Importer, attributes?: Attributes): Promise<Namespace> {
  const nativeImport = importFrom(baseOf(specifier));
  if (isBuiltin(specifier)) return nativeImport(specifier, attributes);
  await loadResolver();
  const url = locate(specifier, importer);
  if (!url?.startsWith("file:")) return nativeImport(specifier, attributes);
  const path = fileURLToPath(url);
  if (importer.isTypeScript && path.endsWith(".json")) return asNamespace(requireFile(path));

  const isSource = canLoadTypeScript && isTypeScript(url);
  try {
    if (isSource && (!HAS_HOOKS || isCommonJsTypeScript(url))) return asNamespace(requireFile(path), true);
    if (!isSource && prefersRequire) return asNamespace(requireModule(specifier, importer));
  } catch (error) {
    const { code, message } = Object(error) as NodeJS.ErrnoException;
    if ((isSource && !HAS_HOOKS) || !NEEDS_IMPORT.test(`${code} ${message}`)) throw error;
  }
  if (isSource || (isPath(specifier) && needsHooks(path))) useHooks();
  const namespace = await nativeImport(url, attributes);
  const required = compilesToRequire(importer) ? requireFile.cache[path] : undefined;
  return required ? asNamespace(required.exports) : namespace;
}

/** An `import()` that Node takes for one in that file. */
function importFrom(base: string): NativeImport {
  const holder = new Module(base) as Module & { _compile(source: string, file: string): void };
  holder._compile(
    "module.exports = (name, attributes = {}) => import(name, { with: attributes })",
    fileURLToPath(base),
  );
  return holder.exports as NativeImport;
}

function isCommonJsTypeScript(url: string): boolean {
  if (!canLoadTypeScript || !url.startsWith("file:") || !isTypeScript(url)) return false;
  const path = fileURLToPath(url);
  return path.endsWith(".cts") || (!path.endsWith(".mts") && !isInModulePackage(path));
}

/** Outside a package of ES modules, TypeScript's `import` is a `require`, which has all of a module's names. */
function compilesToRequire({ isTypeScript }: Importer): boolean {
  return isTypeScript && !isInModulePackage(scriptPath);
}

function isInModulePackage(path: string): boolean {
  return nearestPackage(dirname(path)).type === "module";
}

/** A script of the project may import a TypeScript file, or the package by a name that only examples have. */
function needsHooks(path: string): boolean {
  const text = readFileSync(path, "utf8");
  const names = [...text.matchAll(/\b(?:from|import)\W*["']([^"'\n]+)/g)].map(([, name = ""]) => name);
  return names.some((name) => isTypeScript(name) || `${name}/`.startsWith(`${own?.name}/`));
}

function useHooks(): void {
  if (isHooked || !HAS_HOOKS || !canLoadTypeScript) return;
  isHooked = true;
  process.setSourceMapsEnabled(true);
  loader().hookImport(own && { name: own.name, base: own.base });
}

/** What TypeScript makes of a CommonJS module. One that was compiled from an ES module has its own default. */
function asNamespace(exports: unknown, isCompiled = false): Namespace {
  if (types.isModuleNamespaceObject(exports)) return exports as Namespace;
  const all = Object(exports) as Namespace;
  const namespace = Object.create(Object.getPrototypeOf(all) as object | null) as Namespace;
  const hasOwnDefault = all.__esModule === true && (isCompiled || "default" in all);
  for (const name of Object.getOwnPropertyNames(all)) {
    const enumerable = Object.prototype.propertyIsEnumerable.call(all, name);
    Object.defineProperty(namespace, name, { get: () => all[name], enumerable, configurable: true });
  }
  return hasOwnDefault ? namespace : Object.defineProperty(namespace, "default", { value: exports, enumerable: true });
}
