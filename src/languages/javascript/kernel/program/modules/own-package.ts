// The package that the document is about, which examples import by its name.

import fs from "node:fs";
import Module from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { OwnName } from "../../typescript/loader.js";
import { parse, SCRIPT_NAME, scriptPath, start } from "../start.js";

interface Manifest {
  name?: string;
  type?: string;
  main?: string;
  exports?: unknown;
}

interface OwnPackage extends OwnName {
  folder: string;
  /** A package.json that only lists tools, or only subpaths, has nothing to import by its bare name. */
  hasEntry: boolean;
  /** What `main` or `exports` names for the package itself, under any condition. */
  entryFiles: string[];
}

export let own: OwnPackage | undefined;
let isLookedFor = false;
const requireFile = Module.createRequire(scriptPath);

/** The package is linked into a node_modules of its own, so that Node resolves its name as for any user. */
export function useOwnPackage(): void {
  if (isLookedFor) return;
  isLookedFor = true;
  const { folder, name, main, exports } = nearestPackage(start.documentFolder);
  if (typeof name !== "string") return;
  const home = join(start.scratch, `own-${process.pid}`);
  const link = join(home, "node_modules", name);
  try {
    fs.mkdirSync(dirname(link), { recursive: true });
    fs.symlinkSync(folder, link);
  } catch {
    // No package can have this name.
    return;
  }
  const subpaths = Object.keys(Object(exports) as object).filter((key) => key.startsWith("."));
  const hasMain = () => main !== undefined || fs.existsSync(join(folder, "index.js"));
  const hasEntry = exports ? subpaths.length === 0 || subpaths.includes(".") : hasMain();
  own = {
    name,
    folder,
    hasEntry,
    entryFiles: entryFiles(exports ?? main),
    base: pathToFileURL(join(home, SCRIPT_NAME)).href,
  };
}

export function nearestPackage(folder: string): Manifest & { folder: string } {
  const path = join(folder, "package.json");
  if (!fs.existsSync(path) && folder !== dirname(folder)) return nearestPackage(dirname(folder));
  try {
    return { ...(parse(fs.readFileSync(path, "utf8")) as Manifest), folder };
  } catch {
    return { folder };
  }
}

export function isOwn(specifier: string): boolean {
  return own !== undefined && `${specifier}/`.startsWith(`${own.name}/`);
}

/** Where an error only means that the package is not built yet, says what to do. */
export function unbuiltAdvice(error: unknown): string | undefined {
  const { code, message } = Object(error) as { code?: string; message?: string };
  if (!own || !String(code).endsWith("MODULE_NOT_FOUND")) return undefined;
  const { name, folder, entryFiles } = own;
  const isAboutIt = [`node_modules/${name}/`, `'${name}'`].some((text) => String(message).includes(text));
  if (!isAboutIt || entryFiles.length === 0 || entryFiles.some((file) => resolves(join(folder, file))))
    return undefined;
  return `The entry of ${name}, ${entryFiles[0]}, does not exist. Build the project first, or use --build "npm run build".`;
}

function entryFiles(target: unknown): string[] {
  if (typeof target === "string") return /\.d\.[cm]?ts$/.test(target) ? [] : [target];
  return Object.entries(target ?? {}).flatMap(([key, one]) => (key.startsWith("./") ? [] : entryFiles(one)));
}

function resolves(path: string): boolean {
  try {
    return Boolean(requireFile.resolve(path));
  } catch {
    return false;
  }
}
