import { existsSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import type * as Toml from "smol-toml";
import { readText } from "../../files/source.js";
import { isObject } from "../../model/values.js";

/** The edition that mdBook gives the code of a chapter. Nothing for a document that is in no book. */
export function editionOfBook(document: string, folder = dirname(document)): string | undefined {
  const path = join(folder, "book.toml");
  if (!existsSync(path)) return dirname(folder) === folder ? undefined : editionOfBook(document, dirname(folder));
  const { book, rust } = readToml(path);
  const src = isObject(book) && typeof book.src === "string" ? book.src : "src";
  if (!document.startsWith(resolve(folder, src) + sep)) return undefined;
  return isObject(rust) && typeof rust.edition === "string" ? rust.edition : "2015";
}

/** What is wrong with the file is said where the book is read. */
function readToml(path: string): Record<string, unknown> {
  try {
    return (require("smol-toml") as typeof Toml).parse(readText(path));
  } catch {
    return {};
  }
}
