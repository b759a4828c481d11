// Tells JavaScript and TypeScript that is a piece of a program from code that can run.
// What only Node can know, such as a package's exports, is found when it runs.

import { textOf, type Block } from "../../model/document.js";
import type { Project } from "../../model/project.js";
import type { Example } from "../language.js";
import { exportNames, isInstalled } from "./exports.js";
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
    const parsed = parseExample({ block, language });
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
  const isUnknown = (name: string) => !defined.has(name) && !isGlobal(name);
  const mayGetNames = examples.some(({ block }) => block.attributes.tags.some(({ kind }) => kind !== "exec"));
  for (const [block, parsed] of mayGetNames ? [] : scripts) {
    const unknown = needsOf(parsed).names.find(({ name }) => isUnknown(name));
    if (unknown && followsResult(unknown.offset, scriptResults(parsed.language, block.code))) continue;
    if (unknown && !block.session) fragments.set(block, `it uses ${unknown.name}, which the document never defines`);
  }
  return fragments;
}

/** Follows the blocks in order, as Node will, with the exports that can be read from the package's text. */
export function likelyFragments(examples: Example[], project: Project | undefined): Block[] {
  const own = project?.package;
  const plain = (name: string) => name.replace(/^@.*\/|[^a-z\d]/gi, "").toLowerCase();
  const offered = own ? exportNames(own.folder) : new Set<string>();
  const isOwn = (specifier: string) => !!own && `${specifier}/`.startsWith(`${own.name}/`);
  const defined = new Set<string>();
  const fragments: Block[] = [];
  for (const { block, language } of examples) {
    const [before, parsed] = [parseScript(textOf(block.preamble ?? []), language), parseExample({ block, language })];
    if ("message" in before || "message" in parsed) continue;
    for (const name of needsOf(before).defines) defined.add(name);
    const { names, modules, defines } = needsOf(parsed);
    // Once a block imports the package, its exports are no longer implied.
    if ([...needsOf(before).modules, ...modules].some(isOwn)) offered.clear();
    const isKnown = (name: string) =>
      defined.has(name) || isGlobal(name) || offered.has(name) || (!!own && plain(name) === plain(own.name));
    const lacks =
      names.some(({ name, isDeferred }) => !isDeferred && !isKnown(name)) ||
      modules.some((specifier) => !isOwn(specifier) && !isInstalled(specifier, own?.folder ?? project?.root ?? "."));
    if (lacks) fragments.push(block);
    else for (const name of [...defines, ...names.map(({ name }) => name).filter(isKnown)]) defined.add(name);
  }
  return fragments;
}

function parseExample({ block, language }: Example) {
  const code = block.session ? nodeSession(block.session.commands).code : allowRedeclaring(language, block.code);
  return parseScript(textOf(code), language);
}

function isGlobal(name: string): boolean {
  return name in globalThis || NODE_NAMES.test(name);
}

function isSignature({ program: { body } }: ParsedScript): boolean {
  const declared = body.map((node) => (node.type === "ExportNamedDeclaration" && node.declaration) || node);
  return body.length > 0 && declared.every((node) => ONLY_TYPES.test(node.type) || ("declare" in node && node.declare));
}
