import { realpathSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { displayPath } from "../files/folders.js";
import { readInclude, readWithHidden, tooMuchIncluded, type Included } from "../files/include.js";
import { LARGEST_DOCUMENT, readSource, sourceText } from "../files/source.js";
import type { Source } from "../model/document.js";
import { InputError, reasonOf } from "../model/errors.js";

/** As in mdBook, an escape reaches to the last `}}` of its line, and words after the path mean nothing. */
const DIRECTIVE = /\\(\{\{#.*\}\})|\{\{\s*#(include|rustdoc_include|playground)\s+([^}\s]+)(\s[^}]*)?\}\}/g;

/** Expands `{{#include}}` and its kin as mdBook does. Each new line remembers the line of the directive. */
export function expandIncludes(
  source: Source,
  onRead: (path: string) => void,
  onEscape?: (text: string) => void,
): Source {
  if (!source.lines.some((line) => /#(?:include|rustdoc_include|playground)|\\\{\{#/.test(line))) return source;
  let room = LARGEST_DOCUMENT - Buffer.byteLength(sourceText(source));

  function expand(text: string, chain: string[]): string {
    return text.replace(
      DIRECTIVE,
      (_, escaped: string | undefined, kind: string, reference: string, words: string = "") => {
        if (escaped !== undefined) {
          onEscape?.(escaped);
          return escaped;
        }
        const locate = (name: string) => displayPath(resolve(dirname(chain.at(-1) ?? ""), name));
        const included = kind === "include" ? readInclude(reference, locate) : readRust(reference, locate);
        const framed = (code: string) => (kind === "playground" ? inFence(code, words) : code);
        if (typeof included === "string") return framed(included);
        onRead(included.path);
        if (chain.some((path) => realpathSync(path) === realpathSync(included.path))) {
          throw new InputError(`the includes form a cycle (${[...chain, included.path].join(" → ")}); remove one`);
        }
        const content = included.lines.map((line) => line.text).join("\n");
        // Counting a share for each file ends a tree of empty includes too.
        room -= Buffer.byteLength(content) + 100;
        if (room < 0) throw tooMuchIncluded();
        return framed(expand(content, [...chain, included.path]));
      },
    );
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

/** A file that cannot be read gives code that says so, and so fails only a run that tests the book's Rust. */
function readRust(reference: string, locate: (path: string) => string): Included | string {
  try {
    return readWithHidden(reference, locate);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return `compile_error!(${JSON.stringify(error.message)});`;
  }
}

function inFence(code: string, words: string): string {
  return `\`\`\`${["rust", ...words.split(/\s+/).filter(Boolean)].join(",")}\n${code}\n\`\`\`\n`;
}

/** Whether a chapter shows this directive on purpose. Only its file can tell, as the backslash is gone by now. */
export function isEscapedIn(path: string, directive: string): boolean {
  const escaped: string[] = [];
  try {
    expandIncludes(
      readSource(path),
      () => undefined,
      (text) => escaped.push(text),
    );
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return escaped.some((text) => text.includes(directive));
}
