// Finds the tsconfig that holds for a folder, and turns it into esbuild's options.

import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { TransformOptions } from "esbuild";
import type { TsConfigJsonResolved } from "get-tsconfig";

export interface Tsconfig {
  compilerOptions: TsConfigJsonResolved["compilerOptions"];
  /** The paths that `paths` and `baseUrl` give for a specifier. */
  aliasesOf(specifier: string): string[];
  /** Why the file is not obeyed. */
  problem?: string;
}

const NONE: Tsconfig = { compilerOptions: {}, aliasesOf: () => [] };

/** The nearest one. An installed package does not get that of the project around it. */
export function readTsconfig(folder: string): Tsconfig {
  const path = join(folder, "tsconfig.json");
  if (existsSync(path)) return parse(path);
  return folder === dirname(folder) || basename(folder) === "node_modules" ? NONE : readTsconfig(dirname(folder));
}

function parse(path: string): Tsconfig {
  const { parseTsconfig, createPathsMatcher } = require("get-tsconfig") as typeof import("get-tsconfig");
  try {
    const config = parseTsconfig(path);
    const matcher = createPathsMatcher({ path, config });
    return { compilerOptions: config.compilerOptions, aliasesOf: (specifier) => matcher?.(specifier) ?? [] };
  } catch (error) {
    // A published package often has one that extends a file which only its authors install.
    return { ...NONE, problem: (error as Error).message };
  }
}

export function transformOptions(text: string, compilerOptions: Tsconfig["compilerOptions"]): TransformOptions {
  return {
    loader: "ts",
    target: "node20",
    platform: "node",
    logLevel: "silent",
    supported: { "import-attributes": true },
    // esbuild renames some classes. What restores names breaks a function that is sent elsewhere as text.
    keepNames: /\bclass\b/.test(text),
    tsconfigRaw: JSON.stringify({ compilerOptions }),
  };
}
