// TypeScript 7, a native program with a client in JavaScript. Its nodes and its checker are much like those of 6.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type TS from "typescript";
import type { Checker, Compiler, Program, Reason, Syntax, TypeFault } from "./compiler.js";

interface Client extends Pick<Syntax, "SymbolFlags" | "TypeFlags"> {
  API: new (options: object) => Api;
}

interface Api {
  parseConfigFile: Compiler["readConfig"];
  /** Since 7.1. */
  createSnapshot?(changes: object): Snapshot;
  updateSnapshot(changes: object): Snapshot;
  close(): void;
}

interface Snapshot {
  getProjects(): { configFileName: string; checker: Checker; program: RemoteProgram }[];
}

interface RemoteProgram {
  getSourceFileNames(): string[];
  getSourceFile(path: string): TS.SourceFile;
  getSyntacticDiagnostics(path: string): Diagnostic[];
  getSemanticDiagnostics(path: string): Diagnostic[];
  getConfigFileParsingDiagnostics(): Diagnostic[];
}

interface Diagnostic extends Reason {
  pos: number;
  end: number;
  messageChain?: Diagnostic[];
}

interface Handle {
  path: string;
  resolve(): TS.Declaration | undefined;
}

interface RemoteType {
  getTypes(): TS.Type[];
  getAliasSymbol(): TS.Symbol | undefined;
}

export async function serverCompiler(
  folder: string,
  exports: Record<string, string>,
  version: Compiler["version"],
): Promise<Compiler> {
  const load = async <T>(name: string) => {
    const file = exports[`./${name}`] ?? exports[`./unstable/${name}`];
    if (typeof file !== "string") throw new Error(`it has no entry named ${name}`);
    return (await import(pathToFileURL(join(folder, file)).href)) as T;
  };
  const [client, nodes, tests, disk] = await Promise.all([
    load<Client>("sync"),
    load<Syntax>("ast"),
    load<Syntax>("ast/is"),
    load<{ createFileSystemLayer(files: [string, string][]): object }>("fs"),
  ]);
  const { SymbolFlags, TypeFlags } = client;
  const known = new Map<string, string>();
  const fs = {
    readFile: (path: string) => known.get(path),
    fileExists: (path: string) => known.has(path) || undefined,
  };
  const api = new client.API("createSnapshot" in client.API.prototype ? {} : { fs });

  function open(config: string, files: Map<string, string>): Snapshot {
    const openProjects = [config];
    if (api.createSnapshot)
      return api.createSnapshot({ openProjects, fileSystem: disk.createFileSystemLayer([...files]) });
    const changed = [...files.keys()].filter((path) => known.has(path));
    for (const [path, text] of files) known.set(path, text);
    return api.updateSnapshot({ openProjects, fileChanges: { changed } });
  }

  function compile(config: string, files: Map<string, string>): Program {
    const project = open(config, files)
      .getProjects()
      .find(({ configFileName }) => configFileName === config);
    if (!project) throw new Error("it opened no project");
    const { program, checker } = project;
    const remote = (type: TS.Type) => type as unknown as RemoteType;
    return {
      checker,
      paths: () => program.getSourceFileNames(),
      file: (path) => program.getSourceFile(path),
      parses: (path) => program.getSyntacticDiagnostics(path).length === 0,
      errors: (path) => program.getSemanticDiagnostics(path).map(faultOf),
      configErrors: () => program.getConfigFileParsingDiagnostics().map(faultOf),
      pathOf: (declaration) => (declaration as unknown as Handle).path,
      nodeOf: (declaration) => (declaration as unknown as Handle).resolve(),
      partsOf: (type) => (type.flags & (TypeFlags.Union | TypeFlags.Intersection) ? remote(type).getTypes() : [type]),
      aliasOf: (type) => remote(type).getAliasSymbol(),
    };
  }

  return {
    syntax: { ...nodes, ...tests, SymbolFlags, TypeFlags },
    version,
    readConfig: (path) => api.parseConfigFile(path),
    compile,
    close: () => api.close(),
  };
}

function faultOf(diagnostic: Diagnostic): TypeFault {
  const reasons = ({ code, text, messageChain }: Diagnostic): TypeFault["chain"] => [
    { code, text },
    ...(messageChain ?? []).flatMap(reasons),
  ];
  return { start: diagnostic.pos, end: diagnostic.end, chain: reasons(diagnostic) };
}
