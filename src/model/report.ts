import type { Line } from "./document.js";
import type { Problem } from "./errors.js";

// These types are the JSON report: mdproof's fields under mdproof's names, then mdrun's own.

export type Status = "passed" | "failed" | "skipped";

export interface SourceRange {
  start: { line: number };
  end: { line: number };
}

export interface Summary {
  total: number;
  passed: number;
  failed: number;
  skipped: number;
}

export interface AssertionResult {
  pattern: string;
  type: string;
  matched: boolean;
  /** It does not match, and that is no news: see `known` of its step. */
  known?: boolean;
  negated?: boolean;
  detail?: string;
  source?: SourceRange;
}

export interface CommandResult {
  exit_code: number;
  stdout?: string;
  stderr?: string;
}

export interface StepResult extends CommandResult {
  step: {
    number: number;
    title: string;
    description?: string;
    command?: string;
    lang?: string;
    expected?: string[];
    executor: "auto" | "manual";
    /** In nanoseconds, as is `retry_delay`. */
    timeout?: number;
    retry?: number;
    retry_delay?: number;
    depends_on?: number;
    /** Left out for the default, `main`. */
    names?: string[];
    scope?: "single" | "global";
    /** The path of the file that it writes, where it runs no code. */
    writes?: string;
  };
  source: { heading?: SourceRange; code_blocks?: SourceRange[] };
  status: Status;
  duration_ms: number;
  error?: string;
  assertions?: AssertionResult[];
  sub_commands?: (CommandResult & { command: string })[];
  step_setup?: CommandResult;
  step_teardown?: CommandResult;
  debug?: {
    script_path?: string;
    env_path?: string;
    stdout_path?: string;
    stderr_path?: string;
    environment?: { pwd?: string; home?: string; tmpdir?: string };
    /** Under `print_step_script`. */
    script?: string;
    /** Under `print_step_env`. */
    env?: string;
  };
  skip_reason?: string;
  /** It is skipped because all its faults are known: the baseline has them, or they are values that vary. */
  known?: boolean;
  attempts?: number;
  /** Under `--step`, what the operator said. */
  answer?: Answer;
  failure?: Failure;
  warnings?: Problem[];
}

/** A manual step is answered with its verdict. */
export type Answer = "run" | "skip" | "quit" | "passed" | "failed";

export interface Failure {
  /** The Markdown line to blame. */
  line: number;
  /** The block that holds the failing command, or the one that the failing check is about. */
  command?: SourceRange;
  /** The lines around `line`. */
  frame: { line: number; text: string }[];
  rerun: string;
}

/** One thing in a document that looks like code, output, a check or a directive, and what becomes of it. */
export interface Entry {
  line: number;
  kind: "code" | "data" | "output" | "check" | "directive";
  /** `skipped` is by its author. What is `left` has a reason, and unless it is data, a remedy. */
  state: "run" | "checked" | "written" | "skipped" | "left";
  lang?: string;
  /** The index among `steps` of the step that it is part of. */
  step?: number;
  reason?: string;
  remedy?: string;
  /** The guess of the rule `examples` that decided it. */
  guess?: string;
  /** It is left, and `mdrun try` would read it. */
  example?: boolean;
  /** It does not run, and gets these checks. */
  only_checked?: CheckResult["kind"][];
  /** In a dry run: the lines of code that would run. */
  commands?: { line: number; text: string }[];
}

/** A check that runs nothing. One that does not hold is `skipped` if it is known, or only a warning. */
export interface CheckResult {
  kind: "types" | "caught" | "reference" | "same-as";
  line: number;
  /** The start of the code that it is about, or the script, target, path or link. */
  subject: string;
  status: Status;
  known?: boolean;
  message?: string;
}

export interface Shard {
  index: number;
  total: number;
  /** This document's place among all `documents` of the whole suite. */
  position: number;
  documents: number;
  /** The shards that got no documents. */
  empty?: number[];
}

export interface DocumentReport {
  version: "1";
  runbook: string;
  path: string;
  /** Failed when a step or the setup hook failed, or there are `errors`. */
  status: Status;
  duration_ms: number;
  environment?: Record<string, string>;
  artifact_dir?: string;
  isolation_dir?: string;
  /** Whether the system enforced the limits of `confine`. Left out where that was not asked for. */
  confined?: "fully" | "partly" | "not";
  hooks?: { setup?: Status; teardown?: Status };
  summary: Summary;
  steps: StepResult[];
  errors?: Problem[];
  warnings?: Problem[];
  not_run?: { line: number; lang?: string; reason: string; remedy?: string }[];
  entries?: Entry[];
  checks?: CheckResult[];
  /** Under the rule `examples`: how many of the results that the document shows were compared with real ones. */
  results?: { checked: number; unchecked: number };
  /** Under a baseline, or where values vary. What is `unguarded` is confirmed, but not accepted as working. */
  baseline?: { confirmed: number; known: number; unguarded: number };
  /** The files that this run rewrote. */
  updated?: string[];
  shard?: Shard;
}

export interface RunResult {
  ok: boolean;
  documents: DocumentReport[];
  summary: Summary;
  duration_ms: number;
}

export type RunEvent =
  | { type: "note"; message: string }
  /** An error of the run as a whole. The result has it among the first document's errors. */
  | { type: "problem"; problem: Problem }
  /** `total` counts the documents of the run. */
  | { type: "document-start"; path: string; total: number; isExamples: boolean }
  | { type: "step-start"; path: string; number: number; title: string; total: number }
  /** Only with the option `stream`. The text is whole lines, unless the step has paused within one. */
  | { type: "step-output"; path: string; stream: "stdout" | "stderr"; text: string }
  | { type: "step-end"; path: string; result: StepResult }
  | { type: "document-end"; report: DocumentReport };

/** A document as its readers see it, for the HTML report. In `markdown`, each block is an empty `mdrun-block-N` fence. */
export interface Page {
  markdown: string;
  blocks: { line: number; language: string; code: Line[]; hidden: boolean }[];
}

export interface Coverage {
  files: {
    file: string;
    steps: number;
    covered: number;
    assertions: number;
    score: number;
    uncovered: { number: number; title: string; line: number }[];
    substring_only: boolean;
    errors?: Problem[];
  }[];
  total: { steps: number; covered: number; assertions: number; score: number };
  minimum?: number;
  ok: boolean;
}
