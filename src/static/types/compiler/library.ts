// TypeScript 5 and 6.

import { dirname } from "node:path";
import type TS from "typescript";
import type { Compiler, Reason, TypeFault } from "./compiler.js";

export function libraryCompiler(ts: typeof TS, version: Compiler["version"]): Compiler {
  const parsed = new Map<string, TS.SourceFile | undefined>();
  const readConfig = (path: string, files?: Map<string, string>) => {
    const readFile = (one: string) => files?.get(one) ?? ts.sys.readFile(one);
    const json = ts.readConfigFile(path, readFile);
    const read = ts.parseJsonConfigFileContent(json.config ?? {}, ts.sys, dirname(path), undefined, path);
    return { ...read, errors: json.error ? [json.error] : read.errors };
  };

  function hostFor(options: TS.CompilerOptions, files: Map<string, string>): TS.CompilerHost {
    const host = ts.createCompilerHost(options);
    // Since 5.3, comments can be left unparsed where they hold no types.
    host.jsDocParsingMode = (ts.JSDocParsingMode as typeof TS.JSDocParsingMode | undefined)?.ParseForTypeErrors;
    const { fileExists, getSourceFile } = host;
    host.fileExists = (path) => files.has(path) || fileExists(path);
    host.getSourceFile = (path, language) => {
      const text = files.get(path);
      if (text !== undefined) return ts.createSourceFile(path, text, language, true);
      if (!parsed.has(path)) parsed.set(path, getSourceFile(path, language));
      return parsed.get(path);
    };
    return host;
  }

  function compile(config: string, files: Map<string, string>): ReturnType<Compiler["compile"]> {
    const { options, fileNames, errors } = readConfig(config, files);
    const program = ts.createProgram(fileNames, options, hostFor(options, files));
    const file = (path: string) => program.getSourceFile(path) as TS.SourceFile;
    return {
      get checker() {
        return program.getTypeChecker();
      },
      paths: () => program.getSourceFiles().map(({ fileName }) => fileName),
      file,
      parses: (path) => program.getSyntacticDiagnostics(file(path)).length === 0,
      errors: (path) => program.getSemanticDiagnostics(file(path)).map(faultOf),
      configErrors: () => errors.map(faultOf),
      pathOf: (declaration) => declaration.getSourceFile().fileName,
      nodeOf: (declaration) => declaration,
      partsOf: (type) => (type.isUnionOrIntersection() ? type.types : [type]),
      aliasOf: (type) => type.aliasSymbol,
    };
  }

  return { syntax: ts, version, readConfig, compile, close() {} };
}

function faultOf({ start = 0, length = 0, code, messageText }: TS.Diagnostic): TypeFault {
  const reasons = ({ code, messageText, next = [] }: TS.DiagnosticMessageChain): Reason[] => [
    { code, text: messageText },
    ...next.flatMap(reasons),
  ];
  const isPlain = typeof messageText === "string";
  const head = { code, text: isPlain ? messageText : messageText.messageText };
  return { start, end: start + length, chain: [head, ...(isPlain ? [] : reasons(messageText).slice(1))] };
}
