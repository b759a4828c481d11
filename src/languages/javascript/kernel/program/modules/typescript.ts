// Reaches the loader for the project's TypeScript files. It is read on first use, and a container has none.

import { createRequire } from "node:module";
import type * as Loader from "../../typescript/loader.js";
import { scriptPath, start } from "../start.js";

type CompilingModule = NodeJS.Module & { _compile(source: string, file: string, format: string): void };

const { typeScriptLoader } = start.files;

export const canLoadTypeScript = typeScriptLoader !== undefined;

export function loader(): typeof Loader {
  return require(typeScriptLoader ?? "") as typeof Loader;
}

function requireTypeScript(module: CompilingModule, path: string): void {
  process.setSourceMapsEnabled(true);
  loader().hookRequire();
  module._compile(loader().compile(path, "cjs"), path, "commonjs");
}

// Not enumerable, or Node would try them for each `require` without an extension, as it does for no reader.
const { extensions } = createRequire(scriptPath);
for (const extension of canLoadTypeScript ? [".ts", ".cts", ".mts", ".tsx"] : [])
  if (!(extension in extensions))
    Object.defineProperty(extensions, extension, { value: requireTypeScript, writable: true, configurable: true });
