// Checks the blocks of many documents in one program.

import { dirname, join } from "node:path";
import type { Compiler, Program } from "./compiler/compiler.js";
import { configFor, type Config } from "./compiler/config.js";
import { judgeDocument } from "./findings/judge.js";
import type { BlockTypes, Request } from "./messages.js";
import { exportsIn, probeFor, unitsOf, type Draft } from "./scope.js";

/** To find the names that blocks declare and packages export takes none of the standard library. */
const NAMES_ONLY = { noLib: true, lib: null, types: [] };
let programs = 0;

/** The requests have one tsconfig, and are all strict or all not. The answers come in their order. */
export function* checkTogether(compiler: Compiler, requests: Request[]): Generator<BlockTypes[]> {
  const config = configFor(compiler, requests);
  const compile = (files: [path: string, text: string][], options = {}) =>
    compileFiles(compiler, config, requests[0] as Request, new Map(files), options);
  const { drafts, exports } = readDrafts(requests, (files) => compile(files, NAMES_ONLY));
  const units = requests.map((request, at) => unitsOf(compiler.syntax, drafts[at] ?? [], request, exports[at]));
  const program = compile(units.flat().map(({ path, text }) => [path, text]));
  // The options that mdrun adds are unknown to the versions before them, which need none of them.
  const [broken] = config.extends ? program.configErrors().filter(({ chain }) => !isAboutAdded(chain[0].text)) : [];
  if (broken) throw new Error(`${config.extends} has an error: ${broken.chain[0].text}`);
  for (const [at, request] of requests.entries())
    yield judgeDocument({ syntax: compiler.syntax, program, request, isBuilt: !!exports[at] }, units[at] ?? []);
}

function isAboutAdded(message: string): boolean {
  return /^Unknown compiler option '(?:isolatedDeclarations|noCheck|outFile)'/.test(message);
}

function compileFiles(
  compiler: Compiler,
  config: Config,
  { tsconfig, path }: Request,
  files: Map<string, string>,
  options: object,
): Program {
  const configPath = join(dirname(tsconfig ?? path), `tsconfig.mdrun-${++programs}.json`);
  const text = JSON.stringify({
    extends: config.extends,
    compilerOptions: { ...config.compilerOptions, ...options },
    files: [...files.keys(), ...config.files],
    include: [],
  });
  return compiler.compile(configPath, new Map([...files, [configPath, text]]));
}

/** A block that does not parse under its label gets a second try as TSX, as labels are often loose. */
function readDrafts(requests: Request[], compile: (files: [string, string][]) => Program) {
  const blocks = requests.map(({ path, blocks }) =>
    blocks.map((block, index) => ({ block, path: `${path}.mdrun-${index}.${block.extension}` })),
  );
  const probeOf = ({ own }: Request) => own && join(own.folder, "mdrun-exports.ts");
  const first = compile([
    ...blocks.flat().map(({ block, path }): [string, string] => [path, block.text]),
    ...requests.flatMap((one): [string, string][] => (one.own ? [[probeOf(one) ?? "", probeFor(one.own.name)]] : [])),
  ]);
  const probes = new Set(requests.flatMap((request) => probeOf(request) ?? []));
  const exports = new Map([...probes].map((path) => [path, exportsIn(first, first.file(path))]));
  const drafts = blocks.map((list) =>
    list.map((one): Draft => ({ ...one, file: first.file(one.path), parses: first.parses(one.path) })),
  );

  const asTsx = ({ path }: Draft) => path.replace(/\.\w+$/, "-again.tsx");
  const failed = drafts.flat().filter(({ parses, block }) => !parses && block.extension !== "tsx");
  const second = failed.length > 0 ? compile(failed.map((draft) => [asTsx(draft), draft.block.text])) : undefined;
  for (const draft of failed) {
    const path = asTsx(draft);
    if (second?.parses(path)) Object.assign(draft, { path, file: second.file(path), parses: true });
  }
  return { drafts, exports: requests.map((request) => exports.get(probeOf(request) ?? "")) };
}
