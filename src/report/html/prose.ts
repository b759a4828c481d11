import type { Element, ElementContent } from "hast";
import { toHtml } from "hast-util-to-html";
import type { Code, Image, ImageReference } from "mdast";
import { defaultHandlers, toHast, type State } from "mdast-util-to-hast";
import remarkGfm from "remark-gfm";
import remarkParse from "remark-parse";
import { unified } from "unified";

const processor = unified().use(remarkParse).use(remarkGfm).freeze();

/** Markdown as HTML that loads nothing and runs nothing: raw HTML is dropped, and images become their alt text. */
export function renderProse(markdown: string, blockHtml: (index: number) => string): string {
  const code = (state: State, node: Code): ElementContent => {
    const index = /^mdrun-block-(\d+)$/.exec(node.lang ?? "")?.[1];
    return index === undefined ? defaultHandlers.code(state, node) : { type: "raw", value: blockHtml(Number(index)) };
  };
  const image = (_: State, { alt }: Image | ImageReference): ElementContent => ({
    type: "text",
    value: `[${alt || "image"}]`,
  });
  const tree = toHast(processor.parse(markdown), { handlers: { code, image, imageReference: image } });
  if (tree.type === "root") for (const child of tree.children) if (child.type === "element") keepSafeLinks(child);
  return toHtml(tree, { allowDangerousHtml: true });
}

function keepSafeLinks(element: Element): void {
  if (!/^(https?:|mailto:|#)/i.test(String(element.properties.href))) delete element.properties.href;
  for (const child of element.children) if (child.type === "element") keepSafeLinks(child);
}
