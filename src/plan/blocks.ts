import type { Settings } from "../config/settings.js";
import type { Block, Document, Section } from "../model/document.js";
import type { HeldBack } from "../model/plan.js";
import { readBody } from "../parse/body.js";
import { declineOtherFolders } from "./actions/runme.js";
import { decide, isMarked, isOnlyBuilt, onlyPrepares, showsOutput } from "./choose.js";
import type { PlanContext, Rule } from "./context.js";
import { isStep, left, MARKED_SKIPPED, type Decision } from "./decision.js";
import { decideExamples } from "./examples/examples.js";
import { undeclaredSession } from "./examples/readings/undeclared-session.js";
import { applySystems } from "./systems.js";

/** Decides what becomes of every block but frames, in the order of the document. */
export function decideBlocks(
  document: Document,
  rule: Rule,
  sections: Section[] | undefined,
  context: PlanContext,
): { decisions: Map<Block, Decision>; heldBack: HeldBack[] } {
  const blocks = document.blocks.filter(({ isFrame }) => !isFrame);
  if (rule === "marked")
    for (const block of blocks.filter(hasDoubleAt)) Object.assign(block, readBody(block, { hidesInHeredocs: true }));
  const code = blocks.filter(({ isOutput }) => !isOutput);
  const inSections = sections && new Set(sections.flatMap((section) => section.blocks));
  const byRule = (block: Block): Decision => {
    if (onlyPrepares(block)) return decidePrepared(block, blocks, context);
    const isOutside = inSections !== undefined && !inSections.has(block);
    const decision = isOutside ? decideOutside(block, rule, context.settings) : decide(block, rule, context.settings);
    return (decision.state === "left" && !isOutside && rule !== "marked" && undeclaredSession(block)) || decision;
  };
  const examples = rule === "examples" ? decideExamples(document, blocks, context) : undefined;
  const ofCode = examples?.decisions ?? new Map(code.map((block) => [block, byRule(block)]));
  if (examples) for (const block of code.filter(onlyPrepares)) ofCode.set(block, byRule(block));

  applySystems(ofCode, context);
  declineOtherFolders(document, ofCode, context.settings);

  const decisions = new Map<Block, Decision>();
  let previous: Block | undefined;
  for (const block of blocks) {
    const own = ofCode.get(block);
    // Any heading ends a block's section, but in a runbook only the next step's does.
    if (!own && !isSameSection(previous, block, sections)) previous = undefined;
    decisions.set(block, own ?? decideOutput(block, previous, previous && ofCode.get(previous)));
    if (own && !own.isOutput) previous = block;
  }
  return { decisions, heldBack: examples?.heldBack ?? [] };
}

function hasDoubleAt({ code, session }: Block): boolean {
  return !session?.program && code.some(({ text }) => text.startsWith("@@"));
}

function decidePrepared({ attributes }: Block, blocks: Block[], { isChapter }: PlanContext): Decision {
  const names = attributes.tags.flatMap((tag) => (tag.kind === "prepare" ? tag.value : []));
  const isUsed = blocks.some((block) =>
    block.attributes.tags.some((tag) => tag.kind === "use" && names.includes(tag.value)),
  );
  // In a book, a later chapter may use it.
  if (isUsed || isChapter) return { state: "run", reason: "it runs where a block uses it", isPrepared: true };
  return left("it is prepared, and no block uses it", `use=${names[0]} on a later block`);
}

/** Only regions run in a document that has any. Beside numbered steps, marked blocks do too. */
function decideOutside(block: Block, rule: Rule, settings: Settings): Decision {
  const underAll = decide(block, "all", settings);
  if (underAll.state === "skipped") return { ...underAll, skip: undefined };
  if (!isStep(underAll)) return underAll;
  if (rule === "inline") return left("it is outside the regions", "a region around it");
  return isMarked(block) ? underAll : left("it is outside the numbered steps", "the exec attribute");
}

function isSameSection(code: Block | undefined, output: Block, sections: Section[] | undefined): boolean {
  if (!code || code.output === output) return true;
  const section = sections?.findLast(({ line }) => line < code.span.start);
  return section?.blocks.includes(code) ? section.blocks.includes(output) : code.heading === output.heading;
}

/** An output block belongs to the code before it, if that runs and shows no output yet. */
function decideOutput(output: Block, code: Block | undefined, ofCode: Decision | undefined): Decision {
  if (output.attributes.skip && !output.attributes.isExecutionOutput && code?.output !== output)
    return { state: "skipped", reason: MARKED_SKIPPED };
  if (!code || !ofCode) return left("there is no code block before it in its section", "one above it");
  const where = `the block at line ${code.span.start}`;
  if (ofCode.state === "skipped") return { state: "skipped", reason: `${where} is skipped` };
  if (ofCode.skip !== undefined) return { ...left(`${where} is held back`, ofCode.remedy), isExpected: true };
  if (ofCode.state !== "run" || ofCode.isPrepared)
    return left(`${where} does not run`, ofCode.remedy ?? "code that runs above it");
  if (isOnlyBuilt(code)) return left(`${where} is only built`, "a block that runs");
  if (code.output !== output) {
    if (showsOutput(code)) return left(`${where} shows its output already`, "a code block of its own");
    Object.assign(code, { output, isOutputApart: true });
  }
  return { state: "checked" };
}
