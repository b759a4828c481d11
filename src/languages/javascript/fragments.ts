// Tells JavaScript and TypeScript that is a piece of a program from code that can run.
// What only Node can know, such as a package's exports, is found when it runs.

import { textOf, type Block } from "../../model/document.js";
import type { Project } from "../../model/project.js";
import type { Example } from "../language.js";
import { allowRedeclaring } from "./redeclared.js";
import { scriptResults } from "./results.js";
import { followsResult, needsOf } from "./needs.js";
import { parseScript, type ParsedScript } from "./syntax.js";
import { nodeSession } from "./session.js";

/** A module has these without their being globals, and a newer Node than mdrun's may have the rest. */
const NODE_NAMES = /^(require|module|exports|__dirname|__filename|arguments|navigator|WebSocket|Iterator|Temporal)$/;
const ONLY_TYPES = /^TS(DeclareFunction|InterfaceDeclaration|TypeAliasDeclaration)$/;

export function findFragments(examples: Example[], project: Project | undefined): Map<Block, string> {
  const fragments = new Map<Block, string>();
  const scripts = new Map<Block, ParsedScript & { language: string }>();
  for (const { block, language } of examples) {
    const code = block.session ? nodeSession(block.session.commands).code : allowRedeclaring(language, block.code);
    const parsed = parseScript(textOf(code), language);
    if ("message" in parsed) fragments.set(block, `it does not parse: ${parsed.message}`);
    else if (isSignature(parsed)) fragments.set(block, "it only declares types or signatures");
    else scripts.set(block, { ...parsed, language });
  }
  // Any name may be an export of the project's package.
  if (project?.package) return fragments;

  const preambles = new Map(examples.map(({ block, language }) => [language, textOf(block.preamble ?? [])]));
  const before = [...preambles].map(([language, text]) => parseScript(text, language));
  // The preamble's own error says more than a name that it would have defined.
  if (before.some((parsed) => "message" in parsed)) return fragments;
  const all = [...before, ...scripts.values()];
  const defined = new Set(all.flatMap((parsed) => ("message" in parsed ? [] : needsOf(parsed).defines)));
  const isUnknown = (name: string) => !defined.has(name) && !(name in globalThis) && !NODE_NAMES.test(name);
  const mayGetNames = examples.some(({ block }) => block.attributes.tags.some(({ kind }) => kind !== "exec"));
  for (const [block, parsed] of mayGetNames ? [] : scripts) {
    const unknown = needsOf(parsed).names.find(({ name }) => isUnknown(name));
    if (unknown && followsResult(unknown.offset, scriptResults(parsed.language, block.code))) continue;
    if (unknown && !block.session) fragments.set(block, `it uses ${unknown.name}, which the document never defines`);
  }
  return fragments;
}

function isSignature({ program: { body } }: ParsedScript): boolean {
  const declared = body.map((node) => (node.type === "ExportNamedDeclaration" && node.declaration) || node);
  return body.length > 0 && declared.every((node) => ONLY_TYPES.test(node.type) || ("declare" in node && node.declare));
}
