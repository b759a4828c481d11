import type { Example, Examples } from "../../languages/language.js";
import { languageOf } from "../../languages/table.js";
import type { Block } from "../../model/document.js";
import type { Project } from "../../model/project.js";

/** Of a document's blocks of code, those that their language can tell to be fragments, each with the reason. */
export function findFragments(blocks: Block[], project: Project | undefined): Map<Block, string> {
  const groups = new Map<NonNullable<Examples["fragments"]>, Example[]>();
  for (const block of blocks) {
    const language = languageOf(block);
    const find = language?.examples?.fragments;
    if (!find) continue;
    const group = groups.get(find) ?? [];
    group.push({ block, language: language.name });
    groups.set(find, group);
  }
  return new Map([...groups].flatMap(([find, examples]) => [...find(examples, project)]));
}
