import type { Language } from "../language.js";
import { findFragments, likelyFragments } from "./fragments.js";
import { allowRedeclaring } from "./redeclared.js";
import { scriptResults } from "./results.js";
import { nodeSession, readNodeSession } from "./session.js";

export const javascript: Language = {
  ...onNode("js"),
  aliases: ["javascript", "mjs", "cjs"],
  files: /\.[cm]?[jt]sx?$|\.json[c5]?$|rc$/,
  inlineOption: "-e",
  session: { read: readNodeSession, script: nodeSession },
};

export const typescript: Language = {
  ...onNode("ts"),
  aliases: ["typescript", "mts"],
  files: /\.[cm]?[jt]sx?$/,
  needsCompiler: true,
};

function onNode(name: "js" | "ts") {
  return {
    name,
    extension: name,
    program: "node",
    print: ';console.log("{text}");',
    noValue: "undefined",
    endsTimers: "clearInterval",
    kernel: async () => (await import("./kernel/node.js")).nodeKernel(name),
    results: (code) => scriptResults(name, code),
    examples: {
      prints: /\bconsole\.\w+\(/,
      adapt: (code) => allowRedeclaring(name, code),
      fragments: findFragments,
      likelyFragments,
      script: {
        isWhole: /^\s*import\b|\brequire\(/m,
        file: /^[\w-]+\.[cm]?[jt]s$/,
        startedBy: /^(?:node|deno|bun|tsx|ts-node|npx)$/,
      },
    },
  } satisfies Omit<Language, "aliases">;
}
