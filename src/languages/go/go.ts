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
  build: { joins: ({ code }) => !isWholeProgram(code), builder: async () => (await import("./builder.js")).runGo },
  examples: {
    onlyWarns: true,
    prints: /\b(?:F?[Pp]rint\w*|Stdout)\b/,
    script: { isWhole: /^package main\b/m, file: /^[\w-]+\.go$/, startedBy: /^go$/ },
  },
};
