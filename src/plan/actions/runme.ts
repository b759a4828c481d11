import type { Settings } from "../../config/settings.js";
import type { Block, Document } from "../../model/document.js";
import { frontMatterKeys, frontMatterValue } from "../../parse/front-matter.js";
import { isStep, left, type Decision } from "../decision.js";

/**
 * runme starts each cell anew, in the document's folder joined with the front matter's `cwd` and then the cell's own.
 * Blocks here share one shell and its folder, so such a block does not run: elsewhere it could change the wrong files.
 */
export function declineOtherFolders(document: Document, decisions: Map<Block, Decision>, settings: Settings): void {
  const hasKey = !settings.workdir && frontMatterKeys(document).some(({ text }) => text === "cwd");
  const forAll = hasKey ? otherFolder(frontMatterValue(document, "cwd")) : undefined;
  for (const [block, decision] of decisions) {
    const own = otherFolder(block.foreign.cwd);
    if ((own ?? forAll) === undefined || decision.skip !== undefined || !isStep(decision)) continue;
    const reason = `it is meant to run in ${own ?? forAll}, and mdrun does not follow runme's cwd`;
    const remedy = own ? "a cd command in place of cwd" : 'the key "workdir"';
    decisions.set(block, { ...left(reason, remedy), skip: `${reason}; it needs ${remedy}`, isDeclined: true });
  }
}

function otherFolder(cwd: unknown): string | undefined {
  const path = typeof cwd === "string" || typeof cwd === "number" ? String(cwd) : "";
  return /^(?:\.\/*)?$/.test(path) ? undefined : path;
}
