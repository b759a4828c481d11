// Prepares Python blocks and sessions for the process that runs them.

import { textOf, type Line } from "../../../model/document.js";
import { shownError, type ShownResult } from "../../../model/results.js";
import type { Kernel } from "../../../model/kernel/kernel.js";
import examples from "./examples.py?raw";
import guards from "./guards.py?raw";
import kernel from "./kernel.py?raw";
import results from "./results.py?raw";
import terminal from "./terminal.py?raw";

export const pythonKernel: Kernel = {
  program: "python3",
  args: ["-u", "-c", kernel],
  mergesOwnStreams: true,
  parts: { results, examples, guards, terminal },
  extension: "py",
  async prepare(code, { scripts }, request) {
    const shown = request?.results ?? [];
    const isSession = shown.some(({ form }) => form === "doctest");
    const details = isSession ? { inputs: inputsOf(shown, code) } : { results: shown.flatMap(commentOf) };
    return { order: { file: scripts.write("py", code), ...details } };
  },
};

function inputsOf(results: ShownResult[], code: Line[]) {
  const rows = new Map(code.map((line, row) => [line, row]));
  return results.flatMap(({ line, text, subject }) => {
    if (subject?.kind !== "input") return [];
    const row = rows.get(subject.code[0] as Line);
    return { line, row, source: `${textOf(subject.code)}\n`, want: text && `${text}\n` };
  });
}

function commentOf({ line, text, subject }: ShownResult) {
  return subject?.kind === "python" ? { line, text, ...subject, throws: shownError(text) !== undefined } : [];
}
