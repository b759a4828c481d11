// Gives an example the project's exports, and finds what else it lacks.

import type { Obstacle } from "../../../../model/kernel/messages.js";
import type { ScriptCode, ScriptOrder } from "../code.js";
import { blame } from "./errors.js";
import { exportWords } from "./modules/export-words.js";
import { importModule } from "./modules/link.js";
import { isOwn, own } from "./modules/own-package.js";
import { isInstalled, loadResolver, locate, requireModule } from "./modules/resolve.js";
import { scope, shareValue } from "./scope.js";

type Needs = NonNullable<ScriptCode["needs"]>;
type Exports = Record<string, unknown>;

const ASSET = /\?\w+$|\/.*\.(s?css|less|svg|png|wasm|vue|svelte)$/;
const OF_EVERY_SCRIPT = ["require", "module", "exports", "__filename", "__dirname", "arguments"];
const AS_JAVASCRIPT = { isTypeScript: false };

/** The project's modules that blocks have imported. */
const imported = new Set<string>();

/** Nothing if the block is to run. */
export async function findLack({ code, examples }: ScriptOrder): Promise<Obstacle | undefined> {
  const { needs } = code;
  if (!examples || !needs) return undefined;
  const asset = needs.modules.find((specifier) => ASSET.test(specifier));
  if (asset && examples.holdsFragments) return { kind: "asset", subject: asset };
  const imports = needs.modules.filter(isOwn);
  const isImported = imported.size + imports.length > 0;
  const unexported = examples.holdsFragments && !isImported ? await surelyUnknown(needs) : undefined;
  if (!unexported) await offerExports(needs, isImported);
  const lack = examples.holdsFragments ? await lackIn(needs, code, unexported) : undefined;
  if (lack) await checkExports(needs);
  else for (const specifier of imports) imported.add(specifier);
  return lack;
}

async function lackIn({ modules, names }: Needs, code: ScriptCode, unexported?: string): Promise<Obstacle | undefined> {
  for (const specifier of modules) {
    if (isInstalled(specifier, code)) continue;
    await loadResolver();
    if (!isInstalled(specifier, code)) return { kind: "package", subject: specifier };
  }
  const unknown = unexported ?? unknownIn(names)[0];
  return unknown === undefined ? undefined : { kind: "name", subject: unknown };
}

function unknownIn(names: Needs["names"]): string[] {
  return names.flatMap(({ name, isDeferred }) => (isDeferred || isDefined(name) ? [] : name));
}

/** A name that the block lacks whatever the package gives. Calls on the package's name are checked, so it is loaded. */
async function surelyUnknown({ names, members }: Needs): Promise<string | undefined> {
  const unknown = unknownIn(names);
  if (!own?.hasEntry || unknown.length === 0 || members.some(({ object = "" }) => isPackage(object))) return undefined;
  await loadResolver();
  const words = exportWords(locate(own.name, AS_JAVASCRIPT) ?? "");
  return words && unknown.find((name) => !words.has(name) && !isPackage(name));
}

function isPackage(name: string): boolean {
  const plain = (one: string) => one.replace(/^@.*\/|[^a-z\d]/gi, "").toLowerCase();
  return own !== undefined && plain(name) === plain(own.name);
}

function isDefined(name: string): boolean {
  return name in scope || name in globalThis || OF_EVERY_SCRIPT.includes(name);
}

/** Once a block has imported the package, only its own name is offered, and only to call something of it. */
async function offerExports({ names, members }: Needs, isImported: boolean): Promise<void> {
  if (!own?.hasEntry) return;
  const isOffered = (name: string) =>
    !isImported || (isPackage(name) && !isDefined(name) && members.some(({ object }) => object === name));
  const wanted = names.map(({ name }) => name).filter((name) => !(name in scope) && isOffered(name));
  if (!wanted.some((name) => !isDefined(name) || isPackage(name))) return;
  const isEnough = (namespace: Exports) => wanted.every((name) => name in namespace || isDefined(name));
  const faces = await facesOf(own.name, isEnough);
  for (const name of wanted) {
    // A function has a `name` and `length` that are no exports.
    const value = faces.find((face) => Object.prototype.propertyIsEnumerable.call(face, name))?.[name];
    const offered = isPackage(name) ? (value ?? faces[0]?.default ?? faces[0]) : value;
    if (offered !== undefined) shareValue(name, offered);
  }
}

/** What `import * as`, `import` and `require` give of a module. A package may have one build for each. */
async function facesOf(specifier: string, isEnough?: (namespace: Exports) => boolean): Promise<Exports[]> {
  const required = () => {
    try {
      return requireModule(specifier, AS_JAVASCRIPT);
    } catch {
      // It is an ES module, or the import says what is wrong.
      return undefined;
    }
  };
  const namespace = await importModule(specifier, AS_JAVASCRIPT).catch((error: unknown) => {
    const all = required();
    if (all === undefined) throw error;
    return { default: all };
  });
  const faces = [namespace, namespace.default, isEnough?.(namespace) ? undefined : required()];
  return faces.filter((face): face is Exports => Object(face) === face);
}

/** A block that is held back is still wrong if it asks the project's package for what that does not have. */
async function checkExports({ modules, members }: Needs): Promise<void> {
  if (!own) return;
  for (const specifier of modules.filter(isOwn)) await facesOf(specifier);
  const known: unknown[] = [];
  if (members.some(({ object = "" }) => object in scope))
    for (const specifier of [...(own.hasEntry ? [own.name] : []), ...imported])
      known.push(...(await facesOf(specifier)));
  for (const { module, object = "", member, place } of members) {
    const value = valueOf(object);
    const bound = known.includes(value) ? [value as Exports] : [];
    const faces = module !== undefined && isOwn(module) ? await facesOf(module) : bound;
    if (faces.length === 0 || faces.some((face) => member in face)) continue;
    // eslint-disable-next-line @typescript-eslint/only-throw-error -- a stack would only show the kernel
    throw blame(`${module ?? own.name} has no export named ${member}`, [place]);
  }
}

/** After a block ended early, the names that it did not get to set are not there for later ones. */
export function forgetUnset(names: string[]): void {
  for (const name of names) if (valueOf(name) === undefined) delete scope[name];
}

function valueOf(name: string): unknown {
  try {
    return scope[name];
  } catch {
    // Its declaration was never reached.
    return undefined;
  }
}
