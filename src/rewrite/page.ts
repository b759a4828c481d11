import { sourceText } from "../files/source.js";
import { originOf } from "../model/document.js";
import type { Plan } from "../model/plan.js";
import type { Page } from "../model/report.js";
import { Edits } from "./edits.js";

/** A document for the HTML report: its prose as it is, and each block as readers see it. */
export function pageOf({ document, steps }: Plan): Page {
  const { source, frontMatterLines } = document;
  const edits = new Edits(source);
  const inSteps = new Set(steps.flatMap(({ blocks }) => blocks));
  edits.remove(1, frontMatterLines);
  const blocks = document.blocks.map((block, index) => {
    const { span, fence, language, attributes, isFrame } = block;
    const opening = edits.text(span.start);
    const lead = opening.slice(0, opening.indexOf(fence.marker));
    if (isFrame) {
      // A frame's own fence is dropped, and what it holds is shown as part of the page.
      edits.replace(span.start, lead);
      edits.replace(span.end, fence.prefix);
    } else if (fence.marker !== "") {
      edits.remove(span.start + 1, span.end - 1);
      // CommonMark would take a fence that is indented under an admonition or a component for text.
      const isWrapped = block.embedded && block.placement !== undefined;
      edits.replace(span.start, `${isWrapped ? "\n" : lead}${fence.marker}mdrun-block-${index}`);
      if (isWrapped) edits.replace(span.end, fence.marker);
    } else {
      edits.remove(span.start, span.end);
      edits.replace(span.start, `\n\`\`\`mdrun-block-${index}\n\`\`\`\n`);
    }
    const shown = inSteps.has(block) ? block.code.filter(({ line }) => !block.hiddenLines.includes(line)) : block.body;
    const code = shown.map(({ text, line }) => ({ text, line: originOf(source, line) }));
    return { line: originOf(source, span.start), language, code, hidden: attributes.hide === true };
  });
  return { markdown: sourceText(edits.apply()), blocks };
}
