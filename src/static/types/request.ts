// Says which blocks of a document are checked, and with which compiler. It loads none.

import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { isWithin } from "../../files/folders.js";
import { ancestorsOf, findProjectRoot, realPath } from "../../files/project-root.js";
import { languageOf } from "../../languages/table.js";
import { textOf, type Block, type Line } from "../../model/document.js";
import type { Plan } from "../../model/plan.js";
import { isSkippedByAuthor, type PlannedDocument } from "../document.js";
import { readManifest } from "../manifest.js";
import type { Request, RequestedBlock } from "./messages.js";

export interface TypedBlock extends RequestedBlock {
  block: Block;
  code: Line[];
}

/** A JavaScript block is read as JSX, which takes all that plain JavaScript does. */
const EXTENSIONS = new Map<string, RequestedBlock["extension"]>([
  ["js", "jsx"],
  ["jsx", "jsx"],
  ["ts", "ts"],
  ["cts", "ts"],
  ["tsx", "tsx"],
]);
const OLDEST_COMPILER = 5;

export function typedBlocks({ plan, settings }: PlannedDocument): TypedBlock[] {
  if (!(settings.types ?? plan.examples)) return [];
  return plan.document.blocks.flatMap((block) => {
    const extension = EXTENSIONS.get(languageOf(block)?.name ?? block.language);
    if (!extension || block.isOutput || block.transcript || isSkippedByAuthor(block)) return [];
    const { code, file } = asPlanned(block, plan);
    const text = textOf(code);
    return text.trim() === "" || (file && !/\.[cm]?[jt]sx?$/.test(file)) ? [] : { block, code, text, extension, file };
  });
}

function asPlanned(block: Block, { steps }: Plan): { code: Line[]; file?: string } {
  const action = steps.find(({ blocks }) => blocks.includes(block))?.actions.find((one) => one.block === block);
  const file = action?.method.kind === "write" ? action.method.path : shownName(block);
  if (block.session) return { code: languageOf(block)?.session?.script(block.session.commands).code ?? [] };
  const isAssembled = block.attributes.tags.some(({ kind }) => kind === "use" || kind === "include-file");
  return { code: (isAssembled && action?.commands[0]?.code) || block.code, file };
}

/** A file that is not written, as it would replace one of the project's, is still the one that later blocks import. */
function shownName({ info, code }: Block): string | undefined {
  const name = String.raw`([\w./-]+\.[cm]?[jt]sx?)`;
  return (new RegExp(`[="':[]${name}\\b`).exec(info) ?? new RegExp(`^// ${name}$`).exec(code[0]?.text ?? ""))?.[1];
}

/** The folder of the `typescript` that a file beside the document would import. */
export function findCompiler(document: string): string | undefined {
  const folders = ancestorsOf(realPath(dirname(document))).map((one) => join(one, "node_modules/typescript"));
  const folder = folders.find((one) => existsSync(join(one, "package.json")));
  return folder && parseInt(String(readManifest(folder).version)) >= OLDEST_COMPILER ? realPath(folder) : undefined;
}

export function requestFor({ plan, settings }: PlannedDocument, blocks: TypedBlock[]): Request {
  const { root, documentFolder } = findProjectRoot(plan.document.source.path);
  const folders = ancestorsOf(documentFolder).filter((folder) => isWithin(root, folder));
  const [own] = folders.flatMap((folder) => {
    const { name } = readManifest(folder);
    return typeof name === "string" ? { name, folder } : [];
  });
  const preambles = Object.entries(settings.preamble ?? {}).flatMap(([language, text]) => {
    const extension = EXTENSIONS.get(languageOf({ language })?.name ?? language);
    return extension ? { text, extension } : [];
  });
  return {
    path: join(documentFolder, basename(plan.document.source.path)),
    blocks: [...preambles, ...blocks.map(({ text, extension, file }) => ({ text, extension, file }))],
    own,
    tsconfig: folders.map((folder) => join(folder, "tsconfig.json")).find((path) => existsSync(path)),
    isStrict: settings.types === true,
  };
}
