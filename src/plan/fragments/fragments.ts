import type { Example, Examples } from "../../languages/language.js";
import { languageOf } from "../../languages/table.js";
import type { Block } from "../../model/document.js";
import type { Project } from "../../model/project.js";

/** Of a document's blocks of code, those that their language can tell to be fragments, each with the reason. */
export function findFragments(blocks: Block[], project: Project | undefined): Map<Block, string> {
  return new Map(groupsFor("fragments", blocks).flatMap(([find, examples]) => [...find(examples, project)]));
}

/** Of the blocks that are to run, those that a run will most likely hold back. It reads the project's files. */
export function findLikelyFragments(blocks: Block[], project: Project | undefined): Set<Block> {
  return new Set(groupsFor("likelyFragments", blocks).flatMap(([find, examples]) => find(examples, project)));
}

function groupsFor<Key extends keyof Examples>(key: Key, blocks: Block[]) {
  const groups = new Map<NonNullable<Examples[Key]>, Example[]>();
  for (const block of blocks) {
    const language = languageOf(block);
    const find = language?.examples?.[key];
    if (!language || !find) continue;
    const group = groups.get(find) ?? [];
    group.push({ block, language: language.name });
    groups.set(find, group);
  }
  return [...groups];
}
