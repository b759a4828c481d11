import type { Document } from "../model/document.js";
import { InputError } from "../model/errors.js";
import { isObject } from "../model/values.js";
import { parseYaml } from "./yaml.js";

/** How many lines the front matter takes, with its two rules. */
export function frontMatterLength(lines: readonly string[]): number {
  if (lines[0]?.trimEnd() !== "---") return 0;
  const end = lines.findIndex((line, row) => row > 0 && /^(---|\.\.\.)\s*$/.test(line));
  const inside = lines.slice(1, Math.max(end, 0));
  // A document may also open with a horizontal rule and have another further down.
  const firstEntry = inside.find((line) => !/^\s*(#|$)/.test(line)) ?? "";
  const isYaml = /^["']?[\w$][\w .-]*["']?:(\s|$)/.test(firstEntry) && !inside.some((line) => /^(```|~~~)/.test(line));
  return isYaml ? end + 1 : 0;
}

export function readFrontMatter(lines: readonly string[]): Document["frontMatter"] {
  const inside = lines.slice(1, Math.max(frontMatterLength(lines) - 1, 0));
  const row = inside.findIndex((line) => /^["']?mdrun["']?\s*:/.test(line));
  if (row < 0) return undefined;
  try {
    const matter = parseYaml(inside.join("\n"));
    return { value: (isObject(matter) && matter.mdrun) || {}, line: row + 2 };
  } catch (error) {
    const { message, line } = error as Error & { line: number };
    throw new InputError(`the front matter is not valid YAML (${message}); correct it`, line + 1);
  }
}
