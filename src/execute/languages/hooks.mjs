// Node's module hooks for blocks. A block's file lies in the scratch folder, so its imports are resolved as if it lay
// in the project, and failing that beside the document. The project's TypeScript files are compiled as they load.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

const scratch = new URL(".", import.meta.url).href;
let settings;

export function initialize(data) {
  settings = data;
}

export async function resolve(specifier, context, next) {
  const { parentURL } = context;
  const parents = parentURL?.startsWith(scratch) ? settings.bases : [parentURL];
  const spellings = /^\.\.?\//.test(specifier)
    ? [
        specifier,
        specifier.replace(/\.(m?)js$/, ".$1ts"),
        ...[".ts", ".js", "/index.ts", "/index.js"].map((end) => specifier + end),
      ]
    : [specifier];
  let failure;
  for (const parent of parents) {
    for (const spelling of spellings) {
      try {
        return await next(spelling, { ...context, parentURL: parent });
      } catch (error) {
        failure ??= error;
      }
    }
  }
  throw failure;
}

export async function load(url, context, next) {
  if (!settings.esbuild || !/^file:.*\.m?ts$/.test(url)) return next(url, context);
  const sourcefile = fileURLToPath(url);
  const options = { loader: "ts", format: "esm", target: "node20", sourcemap: "inline", sourcefile };
  const { code } = await createRequire(settings.esbuild)(settings.esbuild).transform(readFileSync(sourcefile), options);
  return { format: "module", source: code, shortCircuit: true };
}
