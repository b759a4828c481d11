import type { Language } from "../language.js";
import { LABELS, marksOf } from "./marks.js";

export const rust: Language = {
  name: "rust",
  aliases: ["rs", ...LABELS],
  extension: "rs",
  program: "rustc",
  needsCompiler: true,
  print: 'println!("{text}");',
  examples: { onlyWarns: true, prints: /\b(?:e?print(?:ln)?|dbg)!/ },
  build: {
    // To rustdoc each block is a program, so only a name joins them.
    joins: (block) => block.attributes.names.length > 0 && marksOf(block).expects === "success",
    onlyBuilds: (block) => ["compile_fail", "no_run"].includes(marksOf(block).expects),
    marks: ["no_run"],
    builder: async () => (await import("./builder.js")).runRust,
  },
};
