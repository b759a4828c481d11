import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Language } from "../language.js";
import { LABELS, marksOf } from "./marks.js";

const OWN_FILES = ["Cargo.toml", "build.rs", "src/lib.rs"];

export const rust: Language = {
  name: "rust",
  aliases: ["rs", ...LABELS],
  isDefaultInBooks: true,
  extension: "rs",
  program: "rustc",
  needsCompiler: true,
  print: 'println!("{text}");',
  examples: {
    onlyWarns: true,
    prints: /\b(?:e?print(?:ln)?|dbg)!/,
    isOwnFile: (path, { root }) => OWN_FILES.includes(path) && existsSync(join(root, "Cargo.toml")),
    savedFor: /\bcargo +(?:run|build|check|test)\b|\brustc /,
  },
  build: {
    // To rustdoc each block is a program, so only a name joins them.
    joins: (block) => block.attributes.names.length > 0 && marksOf(block).expects === "success",
    onlyBuilds: (block) => ["compile_fail", "no_run"].includes(marksOf(block).expects),
    marks: ["no_run"],
    outputFolder: "target",
    builder: async () => (await import("./builder.js")).runRust,
  },
};
