import type { Language } from "../language.js";
import { findFragments } from "./fragments.js";
import { pythonResults } from "./results.js";
import { pythonSession, readPythonSession } from "./session.js";

export const python: Language = {
  name: "python",
  aliases: ["py", "python3"],
  extension: "py",
  files: /\.pyi?$/,
  program: "python3",
  programLabels: ["python", "python3"],
  print: 'print("{text}", flush=True)',
  noValue: "None",
  kernel: async () => (await import("./kernel/python.js")).pythonKernel,
  session: { read: readPythonSession, script: pythonSession },
  results: pythonResults,
  examples: {
    prints: /\bp?print\w*\(|\bconsole\.\w+\(/,
    fragments: findFragments,
    script: { isWhole: /^\s*(?:import|from)\b/m, file: /^[\w-]+\.py$/, startedBy: /^(?:uv|python[\d.]*)$/ },
  },
};
