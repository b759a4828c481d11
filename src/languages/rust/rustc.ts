// Compiles programs side by side, and reads what the compiler says of them.

import { availableParallelism } from "node:os";
import type { Line } from "../../model/document.js";
import { shellQuote } from "../../model/text.js";
import type { BuildPlace } from "../build.js";
import type { Project } from "./cargo.js";
import { ask, command } from "./tools.js";

export interface Program {
  lines: Line[];
  file: string;
  edition: string;
  isHarness: boolean;
  /** It is checked, and no binary is made. */
  onlyChecks: boolean;
  /** The path that it is to have in place of `file`, where paths in it start. */
  alias?: string;
  /** The binary that it is a part of, and the variables that pick it. */
  merged?: { binary: string; choice: string[] };
}

export interface CompileError {
  message: string;
  code?: string;
  /** Its labels, notes and help. */
  remarks: string;
  rendered: string;
  where?: Line;
}

interface Span {
  line_start: number;
  is_primary: boolean;
  label: string | null;
  expansion: { span: Span } | null;
}

interface Diagnostic {
  level: string;
  message: string;
  code: { code: string } | null;
  spans: Span[];
  children: Diagnostic[];
  rendered: string | null;
}

export function binaryOf({ file }: Program): string {
  return `${file}.bin`;
}

/** Gives the programs that do not compile. */
export async function compileAll(programs: Program[], project: Project, place: BuildPlace): Promise<Set<Program>> {
  if (programs.length === 0) return new Set();
  const lanes = Array.from({ length: Math.min(availableParallelism(), programs.length) }, (): string[] => []);
  for (const [index, program] of programs.entries())
    lanes[index % lanes.length]?.push(`${commandFor(program, project)} || echo ${index}`);
  const script = `${lanes.map((lane) => `{ ${lane.join("\n")}\n} &`).join("\n")}\nwait`;
  const failed = (await ask(place, script, "rustc could not be started")).split("\n");
  return new Set(programs.filter((_, index) => failed.includes(String(index))));
}

/** What the compiler says goes to a file beside the program's. */
export function commandFor(program: Program, { externs, flags, variables, tools }: Project): string {
  const { file, edition, isHarness, onlyChecks, alias } = program;
  // As rustdoc names the code that it pipes in.
  const naming = alias ? [`UNSTABLE_RUSTDOC_TEST_PATH=${alias}`, "UNSTABLE_RUSTDOC_TEST_LINE=0"] : [];
  const hasUsualLinker = process.platform === "linux" && !flags.some((flag) => /^(?:--target$|linker)/.test(flag));
  const words = [
    ...["env", ...variables, ...naming, `${tools}rustc`, alias ? "-" : file, "-o", binaryOf(program)],
    ...["--crate-name=rust_out", `--edition=${edition}`, "--error-format=json"],
    // A panic inside the crate names the block's line only in its backtrace.
    onlyChecks ? "--emit=metadata" : "-Cdebuginfo=1",
    // lld would spend a fifth of its time on merging the standard library's debug strings.
    ...(hasUsualLinker ? ["-Clink-arg=-Wl,-O0"] : []),
    isHarness ? "--test" : "--crate-type=bin",
    ...[...externs.values()].flatMap((value) => ["--extern", value]),
    ...flags,
  ];
  return `${command(words)} <${shellQuote(file)} >|${shellQuote(`${file}.json`)} 2>&1`;
}

/** The errors of a program that did not compile. */
export async function errorsOf({ file, lines }: Program, place: BuildPlace): Promise<CompileError[]> {
  const printed = await ask(place, `cat ${shellQuote(`${file}.json`)}`, "cannot read what rustc said");
  return printed.split("\n").flatMap((text): CompileError | [] => {
    const diagnostic = parse(text);
    if (!diagnostic) return text === "" ? [] : { message: text, remarks: "", rendered: `${text}\n` };
    const { level, message, code, spans, children, rendered } = diagnostic;
    if (!level.startsWith("error") || message.startsWith("aborting due to")) return [];
    const primary = spans.find(({ is_primary }) => is_primary);
    return {
      message,
      code: code?.code,
      remarks: [...spans.map(({ label }) => label ?? ""), ...children.map((child) => child.message)].join("\n"),
      // The numbers in the margin are the program's, and not the document's.
      rendered: (rendered ?? "").replace(/^ *\d+(?= [|+~-])/gm, (number) => " ".repeat(number.length)),
      where: primary && lines[outermost(primary).line_start - 1],
    };
  });
}

/** rustup, and a compiler that crashes, write plain text. */
function parse(text: string): Diagnostic | undefined {
  try {
    return text.startsWith("{") ? (JSON.parse(text) as Diagnostic) : undefined;
  } catch {
    return undefined;
  }
}

/** An error inside a macro belongs to the line that calls it. */
function outermost(span: Span): Span {
  return span.expansion ? outermost(span.expansion.span) : span;
}
