import { statSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { textOf, type Attributes, type Line } from "../model/document.js";
import type { Program } from "../model/plan.js";
import { escapeRegExp, shellQuote } from "../model/text.js";
import { withBudget, type Budget } from "./budget.js";
import { couldNotRun, type Execution } from "./execution.js";
import { innermost } from "./scripts.js";
import { watchSecrets } from "./shell/program-secrets.js";
import type { Shell } from "./shell/shell.js";

interface ProgramRequest {
  mergesStreams?: boolean;
  /** A file that already holds the code. */
  file?: string;
}

/** What interpreters call code that came on stdin or in an argument. */
const UNNAMED = ["\\[stdin\\]", "\\[eval\\]", "<stdin>", "<string>", "bash(?:: -c)?", "\\bsh", "main", "(?<!\\S)-e?"];

/** Runs code in a process of its own. The shell starts it, so it has the shell's folder, variables and limits. */
export async function runProgram(
  program: Program,
  code: Line[],
  shell: Shell,
  budget: Budget,
  request: ProgramRequest,
): Promise<Execution> {
  const [name] = program.argv;
  const trace = /(^|\/)bash$/.test(name) ? traceErrors(shell, code) : undefined;
  const watched = trace ? await shell.withSecretsWatched(code) : code;
  const command = commandLine(program, watched, shell, request.file);
  const execution = await shell.ask(`(${trace?.prelude ?? ""} ${command})`, budget, {
    mergesStreams: request.mergesStreams,
    isShown: true,
  });
  await trace?.tellSecrets();
  if (execution.status === 0 || execution.stopped) return execution;
  const missing = execution.status === 127 ? await whyMissing(name, shell, budget) : undefined;
  if (missing) return couldNotRun(missing);

  const [status, number] = (trace && (await shell.query(trace.read, budget)))?.split(" ").map(Number) ?? [];
  const traced = status === execution.status ? code[Number(number) - 1] : undefined;
  const names = request.file ? [escapeRegExp(request.file)] : UNNAMED;
  const named = lineNamedIn(request.mergesStreams ? execution.stdout : execution.stderr, names, code);
  const line = traced ?? execution.where[0] ?? exitLine(code, execution.status) ?? named;
  return { ...execution, where: line ? [line] : [] };
}

/** Shell code that replaces its shell with the program. */
export function commandLine(
  { argv, stdin, extension }: Program,
  code: readonly Line[],
  shell: Shell,
  file?: string,
): string {
  const path = () => shellQuote(file ?? shell.scripts.write(extension, code));
  const words = argv.map((word) => {
    if (typeof word === "string") return shellQuote(word);
    return word.placeholder === "code" ? shellQuote(textOf(code)) : path();
  });
  return `exec ${words.join(" ")}${stdin ? ` <${path()}` : ""}`;
}

export async function whyMissing(program: string, shell: Shell, budget: Budget): Promise<string | undefined> {
  if (shell.isUnchanged && isOnPath(program, shell.env.PATH)) return undefined;
  const word = shellQuote(program);
  const { status } = await shell.ask(`(unset -f ${word}; command -v ${word})`, budget);
  if (status === 0 || budget.reason) return undefined;
  return `the program "${program}" was not found on ${shell.machine.name}; install it, or mark the block with skip`;
}

/** Spares asking a shell for the usual answer. Any other is left to the shell. */
function isOnPath(program: string, path = ""): boolean {
  return path.split(":").some((folder) => {
    try {
      const stats = statSync(join(folder, program), { throwIfNoEntry: false });
      return isAbsolute(folder) && !program.includes("/") && !!stats?.isFile() && (stats.mode & 0o001) !== 0;
    } catch {
      return false;
    }
  });
}

/** The line of `code` that an error message names, for a program that knows the code by one of `names`. */
export function lineNamedIn(message: string, names: string[], code: Line[]): Line | undefined {
  const place = new RegExp(`(?:${names.join("|")})(?:", line |:? line |: ?|\\()(\\d+)`, "g");
  return innermost(
    message,
    [...message.slice(-65536).matchAll(place)].flatMap(([, line]) => code[Number(line) - 1] ?? []),
  )[0];
}

function exitLine(code: Line[], status: number): Line | undefined {
  const exits = code.filter(({ text }) => new RegExp(`[eE]xit[ (]+${status}\\b`).test(text));
  return exits.length === 1 ? exits[0] : undefined;
}

/**
 * A bash that fails in silence, as with `false`, names no line. This has it note the line of its last failure, and the
 * values of its secrets.
 */
function traceErrors(shell: Shell, code: Line[]) {
  const { machine } = shell;
  const secrets = watchSecrets(shell, code);
  const notes = shellQuote(machine.write("notes", ""));
  const startup = machine.write(
    "startup",
    `unset BASH_ENV; trap ${shellQuote(`{ echo "$? $LINENO" >|${notes}; } 2>/dev/null`)} ERR\n${secrets.startup}`,
  );
  return {
    tellSecrets: secrets.tell,
    prelude: `[ -n "\${BASH_ENV-}" ] || export BASH_ENV=${shellQuote(startup)};`,
    read: `IFS= read -r __mdrun_note <${notes} && echo "$__mdrun_note"`,
  };
}

/** Keeps the code in the file that the block names while `work` runs. Only `file: {name}` may replace one for good. */
export async function withFile(
  file: Attributes["file"],
  code: Line[],
  shell: Shell,
  budget: Budget,
  work: (file?: string) => Promise<Execution>,
): Promise<Execution> {
  if (!file) return work();
  const folder = file.name.startsWith("/") ? "" : `${await shell.query('printf %s "$PWD"', budget)}/`;
  const [path, source, backup] = [
    folder + file.name,
    shell.machine.write("code", `${textOf(code)}\n`),
    shell.machine.write("old", ""),
  ].map(shellQuote);
  const save = file.overwrites ? "" : `if [ -e ${path} ]; then cat ${path} >|${backup} && echo saved; fi &&`;
  const create = `if [ ! -e ${path} ]; then mkdir -p "$(dirname ${path})" && : >${path} && chmod +x ${path}; fi`;
  const written = await shell.ask(`${save} ${create} && cat ${source} >|${path}`, budget);
  if (written.status !== 0)
    return { ...written, error: `cannot write ${file.name}; check the path and its permissions` };
  try {
    return await work(file.name);
  } finally {
    const remove = file.autoRemove ? `rm -f ${path}` : undefined;
    const undo = written.stdout === "saved\n" ? `cat ${backup} >|${path}` : remove;
    if (undo) await withBudget((own) => shell.ask(`(PATH=$PATH:/usr/bin:/bin; ${undo})`, own));
  }
}
