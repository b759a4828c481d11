import { realpathSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { displayPath } from "../files/folders.js";
import { readInclude } from "../files/include.js";
import { LARGEST_DOCUMENT } from "../files/source.js";
import type { Source } from "../model/document.js";
import { InputError, reasonOf } from "../model/errors.js";
import { formatSize } from "../model/units.js";

/** With a backslash before it, a directive is only being shown. */
const INCLUDE = /(?<!\\)\{\{\s*#include\s+([^}\s][^}]*)\}\}/g;

/** Expands `{{#include}}` as mdBook does. Each new line remembers the line of the directive. */
export function expandIncludes(source: Source, onRead: (path: string) => void): Source {
  if (!source.lines.some((line) => line.includes("#include"))) return source;
  let room = LARGEST_DOCUMENT;

  function expand(text: string, chain: string[]): string {
    return text.replace(INCLUDE, (_, reference: string) => {
      const included = readInclude(reference.trim(), (name) => displayPath(resolve(dirname(chain.at(-1) ?? ""), name)));
      onRead(included.path);
      if (chain.some((path) => realpathSync(path) === realpathSync(included.path))) {
        throw new InputError(`the includes form a cycle (${[...chain, included.path].join(" → ")}); remove one`);
      }
      const content = included.lines.map((line) => line.text).join("\n");
      // Counting a share for each file ends a tree of empty includes too.
      room -= content.length + 100;
      if (room < 0)
        throw new InputError(
          `with its includes, this file is over the limit of ${formatSize(LARGEST_DOCUMENT)}; split it`,
        );
      return expand(content, [...chain, included.path]);
    });
  }

  const expanded: Required<Source> = { ...source, lines: [], ends: [], origins: [] };
  source.lines.forEach((line, row) => {
    let lines: string[];
    try {
      lines = expand(line, [source.path]).split("\n");
    } catch (error) {
      throw new InputError(reasonOf(error), row + 1);
    }
    lines.forEach((text, index) => {
      expanded.lines.push(text);
      expanded.ends.push(source.ends[row] || (index < lines.length - 1 ? "\n" : ""));
      expanded.origins.push(row + 1);
    });
  });
  return expanded;
}
