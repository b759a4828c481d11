// Prepares Python blocks and sessions for the process that runs them.

import { textOf, type Line } from "../../../model/document.js";
import type { Kernel } from "../../../model/kernel/kernel.js";
import type { Thrown } from "../../../model/kernel/messages.js";
import { shownError, type ShownResult } from "../../../model/results.js";
import examples from "./program/examples.py?raw";
import guards from "./program/guards.py?raw";
import history from "./program/history.py?raw";
import imports from "./program/imports.py?raw";
import main from "./main.py?raw";
import results from "./program/results.py?raw";
import secrets from "./program/secrets.py?raw";
import serve from "./program/serve.py?raw";
import sessions from "./program/sessions.py?raw";
import state from "./program/state.py?raw";
import streams from "./program/streams.py?raw";
import values from "./program/values.py?raw";
import workers from "./program/workers.py?raw";

/** What the kernel is told of a block. program/messages.py has the same types. */
interface PythonCode {
  comments: Comment[];
  /** For a session. */
  inputs?: Input[];
  /** The name by which the project's package is imported. */
  ownName?: string;
}

interface Comment {
  line: number;
  text: string;
  row: number;
  indent?: number;
  throws: boolean;
}

interface Input {
  line: number;
  row: number;
  source: string;
  want: string;
}

const MODULES = {
  examples,
  guards,
  history,
  imports,
  results,
  secrets,
  serve,
  sessions,
  state,
  streams,
  values,
  workers,
};
const READS_ARGUMENTS = /\bargv\b|\.parse(?:_args)?\(\s*\)|\btyper\.run\(|@(?:click|app)\.command\b/;

export const pythonKernel: Kernel<PythonCode> = {
  program: "python3",
  install: ({ machine }) => ({
    args: ["-u", machine.write("py", `${main}\nSOURCES = ${JSON.stringify(MODULES)}\nstart(SOURCES)\n`)],
    files: {},
  }),
  async prepare(code, { scripts }, { results, method }) {
    const isSession = results.some(({ form }) => form === "doctest");
    const ownName = method?.examples?.project?.python?.name?.replace(/[-.]/g, "_").toLowerCase();
    return {
      file: scripts.write("py", code),
      code: { ownName, comments: results.flatMap(commentOf), inputs: isSession ? inputsOf(results, code) : undefined },
    };
  },
  showsError: (text) => text.startsWith("Traceback"),
  whyIncomplete,
};

function inputsOf(results: ShownResult[], code: Line[]): Input[] {
  const rows = new Map(code.map((line, row) => [line, row]));
  return results.flatMap(({ line, text, subject }) => {
    if (subject?.kind !== "input") return [];
    const row = rows.get(subject.code[0] as Line) ?? 0;
    return { line, row, source: `${textOf(subject.code)}\n`, want: text && `${text}\n` };
  });
}

function commentOf({ line, text, subject }: ShownResult): Comment | [] {
  if (!subject || !("row" in subject)) return [];
  return { line, text, row: subject.row, indent: subject.indent, throws: shownError(text) !== undefined };
}

function whyIncomplete({ names, message }: Thrown, code: string): string | undefined {
  if (names.includes("EOFError") && /\b(input|getpass)\(/.test(code)) return "it reads what a user types";
  const isUsage = names.includes("SystemExit") || (names.includes("IndexError") && /\bargv\[/.test(code));
  if (isUsage && READS_ARGUMENTS.test(code)) return "it is a program that needs arguments";
  const variable = names.includes("KeyError") && /^'(\w+)'$/.exec(message)?.[1];
  const readsIt = variable && new RegExp(`environ\\[["']${variable}["']`).test(code);
  return readsIt ? `it reads the variable ${variable}, which is not set` : undefined;
}
