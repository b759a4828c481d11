// What a run does for a person who watches it: streams output, asks before each step, and opens a failed step's shell.

import type { Line } from "../../model/document.js";
import type { Problem } from "../../model/errors.js";
import type { Answer, StepResult } from "../../model/report.js";

/** The person at the terminal. */
export interface Operator {
  /** Is asked before each step. */
  decide?(question: { title: string; text: Line[]; isManual: boolean }): Promise<Answer>;
  /** Gets the shell of the first failure, which stays as it is until this ends. */
  debug?(failure: { path: string; result?: StepResult; message?: string }, shell: OpenShell): Promise<void>;
}

export interface OpenShell {
  folder(): Promise<string>;
  /** `device` is the person's terminal, which a command on this machine reads and writes itself. */
  run(code: string, options: { device?: string; signal: AbortSignal; write(text: string): void }): Promise<number>;
}

export type ReviewChoice = "update" | "accept" | "varies" | "skip" | "leave";

/** Is shown one fault, as a failed step that has no other or as a problem outside the steps, and chooses what becomes of it. */
export type Reviewer = (question: {
  path: string;
  fault: StepResult | Problem;
  isKnown: boolean;
  choices: ReviewChoice[];
}) => Promise<ReviewChoice>;
