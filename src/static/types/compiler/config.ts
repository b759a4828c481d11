// The tsconfig that blocks are checked under.

import { dirname, join, resolve } from "node:path";
import { readManifest } from "../../manifest.js";
import type { Request } from "../messages.js";
import type { Compiler } from "./compiler.js";

export interface Config {
  extends?: string;
  compilerOptions: Record<string, unknown>;
  /** The project's own declarations of globals. */
  files: string[];
}

/** Blocks are modules that a bundler loads, and an example need not use all that it declares. */
const ALWAYS = {
  ...{ allowJs: true, checkJs: true, jsx: "preserve", allowImportingTsExtensions: true, resolveJsonModule: true },
  ...{ noEmit: true, composite: false, incremental: false, declaration: false, isolatedDeclarations: null },
  ...{ rootDir: null, outDir: null, declarationDir: null, outFile: null, skipLibCheck: true, noCheck: null },
  ...{ noUnusedLocals: false, noUnusedParameters: false, allowUnreachableCode: true, allowUnusedLabels: true },
  ...{ esModuleInterop: true, verbatimModuleSyntax: false, isolatedModules: false },
};

/** The requests have one tsconfig, and are all strict or all not. */
export function configFor(compiler: Compiler, requests: Request[]): Config {
  const { tsconfig, isStrict } = requests[0] ?? {};
  const { options, fileNames } = tsconfig ? compiler.readConfig(tsconfig) : { options: {}, fileNames: [] };
  const [major] = compiler.version;
  const base = options.baseUrl ?? options.pathsBasePath ?? dirname(tsconfig ?? ".");
  const projectPaths = Object.entries(options.paths ?? {}).map(
    ([name, targets]) => [name, targets.map((target) => resolve(base as string, target))] as const,
  );
  const inherits = isStrict && tsconfig !== undefined;
  const compilerOptions = {
    // Only with noImplicitAny does a variable take the type of what is assigned to it.
    ...(!isStrict && { strict: false, noImplicitAny: true }),
    ...(!(inherits && options.target) && { target: "esnext" }),
    ...(!(inherits && (options.types || major < 6)) && { types: ["node"] }),
    ...ALWAYS,
    ...resolutionFor(compiler, requests),
    customConditions: ["node", ...(options.customConditions ?? [])],
    jsxImportSource: options.jsxImportSource,
    paths: Object.fromEntries([...requests.flatMap(({ own }) => (own ? pathsTo(own) : [])), ...projectPaths]),
  };
  const files = inherits ? fileNames.filter((name) => /\.d\.[cm]?ts$/.test(name)) : [];
  return { extends: inherits ? tsconfig : undefined, compilerOptions, files };
}

/** Before 5.4, `bundler` does not follow require(). Of the other two, one knows no `exports` and one no folders. */
function resolutionFor({ version: [major, minor] }: Compiler, requests: Request[]) {
  if (major > 5 || minor >= 4) return { module: "preserve", moduleResolution: "bundler" };
  const hasExports = requests.some(({ own }) => own && readManifest(own.folder).exports);
  return { module: hasExports ? "nodenext" : "esnext", moduleResolution: hasExports ? "nodenext" : "node10" };
}

/** The compiler finds a package from inside it only by its `exports`. */
function pathsTo({ name, folder }: NonNullable<Request["own"]>): (readonly [string, string[]])[] {
  const { exports, types, typings } = readManifest(folder);
  // With the slash, a file beside the folder is not taken for it.
  const entry: [string, string[]] = [name, [`${folder}/`]];
  if (!exports) return [entry, [`${name}/*`, [join(folder, "*")]]];
  return (types ?? typings) && !/"types"|\.[cm]?ts"/.test(JSON.stringify(exports)) ? [entry] : [];
}
