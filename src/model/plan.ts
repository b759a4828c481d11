import type { Check } from "./check.js";
import type {
  Attributes,
  Block,
  Document,
  Line,
  Readiness,
  ReplProgram,
  ScreenSize,
  Span,
  Timing,
} from "./document.js";
import type { Problem } from "./errors.js";
import type { Project } from "./project.js";
import type { Entry } from "./report.js";
import type { ExampleContext } from "./results.js";

export interface Plan {
  document: Document;
  steps: Step[];
  /** What becomes of each thing in the document that looks like code, output or a check, in the order of their lines. */
  entries: Entry[];
  /** The commands that the rule `examples` does not run, for want of which later ones may fail. */
  heldBack: HeldBack[];
  /** Under that rule: the name of the project's own package, and how many results the document shows. */
  examples?: { ownName?: string; shownResults: number; project?: Project; holdsFragments: boolean };
  /** The checks that a block without actions would have, if it ran. */
  checksIfRun(block: Block): Check[];
  /** Numbered runbooks export every assignment, and may start each step in the same folder. */
  numbered: boolean;
  errors: Problem[];
  warnings: Problem[];
}

export interface HeldBack {
  line: number;
  kind: HoldKind;
  /** Its shell code, or the path of the file that it would have written. */
  text: string;
  /** It failed for want of what was held back at this line. */
  origin?: number;
}

export interface Step extends Timing {
  number: number;
  title: string;
  description?: string;
  heading?: Span;
  line: number;
  blocks: Block[];
  actions: Action[];
  /** Checks on the output of all the actions together. */
  checks: Check[];
  manual?: boolean;
  skip?: string;
}

/** One block, run in one scope. */
export interface Action {
  block: Block;
  method: Method;
  /** Actions of one scope share a shell, and an interpreter for each language. */
  scope: string;
  /** Nothing else runs in this scope. */
  alone: boolean;
  container?: string;
  /** The project's shell code, which runs once in its shell before any block. */
  shellPreamble?: Line[];
  setup: Line[][];
  commands: Command[];
  checks: Check[];
  /** Whether a status other than 0 fails the step even though other checks pass. */
  statusCounts: boolean;
  /** Under the `errexit` setting, a failure that bash passes over fails the step. */
  errexit: boolean;
  /** It runs because mdrun took it for an example, and not because its author marked it. */
  isGuessed: boolean;
  /** Its failure is a warning, as its language was not asked for. */
  onlyWarns?: boolean;
  /** Send stderr to stdout, so that shown output is compared in the order it was printed. */
  mergesStreams: boolean;
  /** The output is compared with the document, so it may hold nothing that depends on line numbers. */
  comparesOutput: boolean;
  /** Its expected lines may come in any order. */
  isUnordered: boolean;
  /** It runs on a pseudo-terminal. */
  tty?: Tty;
  /** Its shell is a zsh, which is another than the bash of its scope. */
  isZsh?: boolean;
  /** A file that gets the code before it runs. */
  file?: Attributes["file"];
}

export interface Tty extends ScreenSize {
  /** The transcript's lines are typed where the program waits for them. */
  interactive: boolean;
  answers: string[];
  /** It is interactive only because it looks so. */
  isGuessed?: boolean;
}

export interface Command {
  code: Line[];
  checks: Check[];
  /** It is `cat PATH`, and where there is no such file, the output that it shows is written there. */
  shownFile?: { path: string; lines: Line[] };
}

/** One command of a block. */
export interface Turn {
  action: Action;
  command: Command;
  /** True for each of the block's commands but the first. */
  continues: boolean;
}

export type Method =
  | { kind: "shell"; options: string[]; needsBash: boolean; terminal: boolean; endsLikeScript: boolean }
  | { kind: "service"; options: string[]; ready?: Readiness; program?: Program; interpreted?: string }
  | { kind: "program"; program: Program }
  | {
      kind: "interpreter";
      language: string;
      intervalsOutlast: boolean;
      isLast: boolean;
      examples?: ExampleContext;
    }
  | { kind: "repl"; program: ReplProgram }
  | { kind: "joined"; unit: JoinedUnit }
  | { kind: "validator"; validator: Validator }
  | { kind: "write"; path: string; appends: boolean; onlyIfMissing?: boolean }
  | { kind: "unrunnable"; reason: string };

/** A process of its own. A placeholder in `argv` stands for the code, or for a file that holds it. */
export interface Program {
  argv: [program: string, ...Word[]];
  stdin: boolean;
  extension: string;
}

export type Word = string | { placeholder: "file" | "code" };

/** Blocks that make one program together, which prints a mark between them so that each owns its output. */
export interface JoinedUnit {
  program: Program | BuiltProgram;
  /** A statement that prints `{text}` on a line of its own. */
  print: string;
  /** Its one block makes a program by itself, though it shares its scope. */
  isApart?: boolean;
  members: Action[];
  /** The next one to be built, where no block of another language or scope comes before it. */
  next?: JoinedUnit;
}

/** A program that its language's builder makes. */
export interface BuiltProgram {
  language: string;
  options: BuildOptions;
  /** The kinds of example that are not to be held back. */
  allow: readonly string[];
}

/** The options of a run that are for builders. */
export interface BuildOptions {
  buildOnly?: boolean;
  dub?: DubSettings;
}

export interface DubSettings {
  build?: string;
  compiler?: string;
  arch?: string;
  dependencies?: string[];
  recipe?: string[];
}

export interface Validator {
  name: string;
  container?: string;
  execCommand?: string;
  /** An absolute path on the host. */
  script?: string;
  fixturesDir?: string;
}

export const BUILT_IN_VALIDATORS = [
  "sqlite",
  "osquery",
  "osquery-config",
  "shellcheck",
  "python",
  "typescript",
  "bash-exec",
] as const;

export function checksOf(step: Step): Check[] {
  const all = step.actions.flatMap(({ commands, checks }) => [...commands.flatMap(({ checks }) => checks), ...checks]);
  // A block with several names runs once for each, with the same checks.
  return [...new Set([...all, ...step.checks])];
}

/** A terminal has one stream. */
export function mergesItsStreams({ mergesStreams, tty }: Action): boolean {
  return mergesStreams || tty !== undefined;
}

export function actionsThatRun(steps: readonly Step[]): Action[] {
  return steps.flatMap(({ skip, actions }) => (skip === undefined ? actions : []));
}

/** What the rule `examples` does not run unless it is allowed to. */
export const HOLD_KINDS = ["install", "system", "publish", "placeholder", "fragment", "elsewhere"] as const;
export type HoldKind = (typeof HOLD_KINDS)[number];
