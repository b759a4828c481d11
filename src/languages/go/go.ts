import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Language } from "../language.js";
import { claimsIn } from "./claims.js";
import { isWholeProgram } from "./tokens.js";

export const go: Language = {
  name: "go",
  aliases: ["golang"],
  extension: "go",
  files: /\.go$|(?:^|\/)go\.(?:mod|work)$/,
  program: "go",
  needsCompiler: true,
  print: 'fmt.Println("{text}")',
  results: (code) => claimsIn(code).map(({ result }) => result),
  mayShowResult: /\/[/*]/,
  build: {
    // A process has a terminal for all its blocks, or for none.
    joins: ({ code, attributes }) => !isWholeProgram(code) && !attributes.tty && !attributes.answers,
    stepsCache: {
      usedBy: /\bgo (?:build|env|generate|install|run|test|vet)\b/,
      variables: (cache) => ({ GOCACHE: `${cache}/build` }),
    },
    builder: async () => (await import("./builder.js")).runGo,
  },
  examples: {
    onlyWarns: true,
    prints: /\b(?:F?[Pp]rint\w*|Stdout)\b/,
    isOwnFile: (path, { root }) =>
      /^go\.(?:mod|sum|work)$/.test(path) && ["go.mod", "go.work"].some((name) => existsSync(join(root, name))),
    savedFor: /\bgo (?:build|generate|install|run|test|vet)\b|\bmake\b|\.go\b|\bgofmt\b/,
    script: { isWhole: /^package main\b/m, file: /^[\w-]+\.go$/, startedBy: /^go$/ },
  },
};
