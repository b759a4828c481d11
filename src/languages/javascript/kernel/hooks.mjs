// Node's module hooks for blocks. A block's file lies in the scratch folder, so its imports are resolved as if it lay
// in the project, and failing that beside the document. The project's TypeScript files are compiled as they load.
// The settings come in this file's URL, which works in the hooks' thread and in the block's own.
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

const { scratch, bases, esbuild, own } = JSON.parse(new URL(import.meta.url).searchParams.get("settings"));
const isBlock = (url) => url?.startsWith(scratch) && /^\d+\.\w+$/.test(url.slice(scratch.length));

/** The specifiers and parents to try, in order. */
function attempts(specifier, parentURL) {
  const isOwn = own && `${specifier}/`.startsWith(`${own.name}/`);
  if (isOwn && !parentURL?.includes("/node_modules/")) return [[specifier, own.base]];
  const spellings = /^\.\.?\//.test(specifier)
    ? [
        specifier,
        specifier.replace(/\.(m?)js$/, ".$1ts"),
        ...[".ts", ".js", "/index.ts", "/index.js"].map((end) => specifier + end),
      ]
    : [specifier];
  return (isBlock(parentURL) ? bases : [parentURL]).flatMap((parent) => spellings.map((one) => [one, parent]));
}

export async function resolve(specifier, context, next) {
  // Node would follow links in the path, and errors would then name a file that mdrun does not know.
  if (isBlock(specifier)) return { url: specifier, shortCircuit: true };
  let failure;
  for (const [spelling, parentURL] of attempts(specifier, context.parentURL)) {
    try {
      return await next(spelling, { ...context, parentURL });
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

export function load(url, context, next) {
  if (!esbuild || !/^file:.*\.m?ts$/.test(url) || isRequire(context)) return next(url, context);
  const sourcefile = fileURLToPath(url);
  const options = { loader: "ts", format: "esm", target: "node20", sourcemap: "inline", sourcefile };
  const { code } = createRequire(esbuild)(esbuild).transformSync(readFileSync(sourcefile), options);
  return { format: "module", source: code, shortCircuit: true };
}

/** As `resolve`, for the hooks that run in the block's own thread. These also see `require`. */
export function resolveSync(specifier, context, next) {
  if (isRequire(context)) return next(specifier, context);
  if (isBlock(specifier)) return { url: specifier, shortCircuit: true };
  let failure;
  for (const [spelling, parentURL] of attempts(specifier, context.parentURL)) {
    try {
      return next(spelling, { ...context, parentURL });
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

const IMPORT = /((?:\b(?:import|export)\b[\w$\s,*{}]*?\bfrom|\bimport\s*\(?)\s*)(["'])([^"'\n]+)\2/g;
const compiled = new Map();

/** For a Node without hooks: the source, with each import changed to what the hooks would make of it. */
export function link(source, parentURL) {
  return source.replace(IMPORT, (whole, lead, quote, specifier) => {
    try {
      return lead + quote + locate(specifier, parentURL).replaceAll("'", "%27") + quote;
    } catch {
      // Node will say that it is missing.
      return whole;
    }
  });
}

export function locate(specifier, parentURL) {
  const { url } = resolveSync(specifier, { parentURL }, (spelling, context) => {
    const found = import.meta.resolve(spelling, context.parentURL);
    if (found.startsWith("file:") && !statSync(new URL(found)).isFile()) throw new Error(`${found} is no file`);
    return { url: found };
  });
  const typeScript = compiled.has(url) ? undefined : load(url, {}, () => undefined);
  if (typeScript) {
    compiled.set(url, `${scratch}${process.pid}-${compiled.size}.mjs`);
    writeFileSync(new URL(compiled.get(url)), link(typeScript.source, url));
  }
  return compiled.get(url) ?? url;
}

function isRequire({ conditions = [] }) {
  return [...conditions].includes("require");
}
