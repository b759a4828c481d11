// Prepares Ruby blocks and sessions for the process that runs them.

import type { Kernel } from "../../../model/kernel/kernel.js";
import type { ShownResult } from "../../../model/results.js";
import block from "./program/block.rb?raw";
import claim from "./program/claim.rb?raw";
import examples from "./program/examples.rb?raw";
import lostExports from "./program/exports.rb?raw";
import guards from "./program/guards.rb?raw";
import json from "./program/json.rb?raw";
import observer from "./program/observer.rb?raw";
import project from "./program/project.rb?raw";
import scope from "./program/scope.rb?raw";
import server from "./program/server.rb?raw";
import source from "./program/source.rb?raw";
import streams from "./program/streams.rb?raw";

interface RubyCode {
  results: Result[];
  isSession: boolean;
}

interface Result {
  line: number;
  text: string;
  /** The statement ends on this row, or is the last before it. */
  row: number;
  /** The row of its comment. An answer under a prompt has none. */
  commentRow?: number;
}

/** One file, which is read at once, as a block may empty the temporary folder. */
const PROGRAM = [
  json,
  source,
  claim,
  streams,
  observer,
  scope,
  project,
  examples,
  lostExports,
  guards,
  block,
  server,
].join("\n");

export const rubyKernel: Kernel<RubyCode> = {
  program: "ruby",
  // Ruby keeps SIGVTALRM for itself.
  stopSignal: "XCPU",
  install: ({ machine }) => ({ args: [machine.write("rb", `${PROGRAM}\nMdrun::Server.start\n`)], files: {} }),
  async prepare(code, { scripts }, { results, isSession = false }) {
    const resultOf = ({ line, text, subject, form }: ShownResult): Result | [] => {
      if (subject?.kind !== "row") return [];
      const commentRow = form === "answer" ? undefined : code.findLastIndex((one) => one.line === line) + 1;
      return { line, text, row: subject.row, commentRow };
    };
    return { file: scripts.write("rb", code), code: { results: results.flatMap(resultOf), isSession } };
  },
  whyIncomplete: ({ names, message }) => (names.includes("Mdrun::Incomplete") ? message : undefined),
};
