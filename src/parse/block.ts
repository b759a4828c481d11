import { canonicalLanguage, languageNamed } from "../languages/table.js";
import type { Block, Conventions, Span } from "../model/document.js";
import { readInfo } from "./attributes/attributes.js";
import { applyDefaults } from "./attributes/defaults.js";
import { readBody } from "./body.js";
import { readBracedLanguage } from "./dialects/myst.js";
import type { FencedCode } from "./markdown/fences.js";

/** What the comments above a block say to mdrun. */
export interface CommentsAbove {
  /** The `<!-- mdrun: … -->` comment. Its span is missing where it shares a line with something else. */
  comment?: { text: string; line: number; span?: Span };
  /** Another tool's comment that skips the block. */
  skipMark?: string;
}

export function readBlock(
  fenced: FencedCode,
  { comment, skipMark }: CommentsAbove = {},
  conventions: Conventions = {},
): Block {
  const { span, fence, info } = fenced;
  const directive = readBracedLanguage(fenced);
  const body = directive?.body ?? fenced.body;
  const isEmpty = body.every(({ text }) => text.trim() === "");
  const read = readInfo({ info, line: span.start, isEmpty }, comment);
  if (directive) {
    read.language = (read.label = directive.label).toLowerCase();
    Object.assign(read.foreign, directive.options);
  }
  read.skipMark = skipMark ?? read.skipMark;
  if (fence.marker !== "") applyDefaults(read, conventions.attributes);
  const head = {
    ...read,
    body,
    prompts: conventions.prompts,
    keepsDoubleAt: keepsDoubleAt(read.language, conventions),
    isOutput: read.language === "output" || read.attributes.isExecutionOutput === true,
  };
  return {
    span,
    fence,
    info,
    ...head,
    ...readBody(head, { sessions: conventions.sessions }),
    comment: comment?.span,
    placement: directive?.placement,
    isFrame: read.language === "admonish" || directive?.isFrame === true,
    embedded: false,
    bullets: [],
    timing: {},
  };
}

function keepsDoubleAt(label: string, { runners = {} }: Conventions): boolean {
  const language = languageNamed(label);
  return (
    !!language?.examples?.onlyWarns && !Object.keys(runners).some((key) => canonicalLanguage(key) === language.name)
  );
}
