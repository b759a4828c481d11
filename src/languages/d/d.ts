import type { Language } from "../language.js";

export const d: Language = {
  name: "d",
  aliases: [],
  extension: "d",
  program: "dub",
  needsCompiler: true,
  print: '{ import std.stdio : stdout; stdout.writeln("{text}"); stdout.flush(); }',
  build: { joins: () => true, builder: async () => (await import("./dub.js")).runDub },
};
