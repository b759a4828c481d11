// Tells from an ES module's text which names it cannot export. That spares loading a large package for a signature.

import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { readFileSync } from "../start.js";
import { nearestPackage } from "./own-package.js";

const SPECIFIER = /\bfrom\s*(["'])(.*?)\1/g;
const PASSES_ALL_ON = /\bexport\s*\*\s*from\s*(["'])(.*?)\1/g;
/** The properties of a default export are offered too, and only running tells them. */
const HAS_DEFAULT = /\bexport\s+default\b|\bas\s+["']?default\b|[{,]\s*default\s*[,}]/;

/** Words among which all of its exports are. Nothing if the text does not tell. */
export function exportWords(url: string): Set<string> | undefined {
  const words = new Set<string>();
  const urls = new Set([url]);
  for (const one of urls) {
    const text = textOfModule(one);
    if (text === undefined || HAS_DEFAULT.test(text)) return undefined;
    for (const word of text.replace(SPECIFIER, "").match(/[\p{ID_Continue}$]+/gu) ?? []) words.add(word);
    for (const [, , specifier = ""] of text.matchAll(PASSES_ALL_ON)) {
      if (!specifier.startsWith(".")) return undefined;
      urls.add(new URL(specifier, one).href);
    }
  }
  return words;
}

function textOfModule(url: string): string | undefined {
  try {
    const path = fileURLToPath(url);
    const isModule = path.endsWith(".mjs") || (path.endsWith(".js") && nearestPackage(dirname(path)).type === "module");
    return isModule ? readFileSync(path, "utf8") : undefined;
  } catch {
    return undefined;
  }
}
