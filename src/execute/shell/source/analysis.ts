import type { Line } from "../../../model/document.js";

/** A command that is added to the code, on the same line, to report a failure that no trap sees. */
export interface Watch {
  kind: "and" | "negation" | "substitution" | "unchecked" | "exec";
  line: Line;
  /** The command, as it is written. */
  text: string;
  /** Its failure is an answer, not a fault. */
  isQuiet?: boolean;
  /** The watch before it in its `&&` list, whose failure reaches this one too. */
  follows?: Watch;
}

/** What the runner must know of code before it runs. */
export interface Analysis {
  /** With the watches put in. The lines stay the same. */
  code: readonly Line[];
  /** It redirects the shell's own input or output with `exec`. */
  movesStreams?: boolean;
  /** It writes to a `>( )`, which may print after the code has ended. */
  hasLateOutput?: boolean;
  startsJobs?: boolean;
  /** The options that it turns on with `set`. */
  sets?: ReadonlySet<string>;
  /** A command such as `bash` or `sudo -s`, with more lines after it. */
  newShell?: { line: Line; text: string };
}

export interface AnalysisContext {
  /** Gives the watch a number. */
  register(watch: Watch): number;
  /** Failures that bash goes on after are of interest. */
  watchesFailures: boolean;
  /** Its errexit ignores `[[ ]]` and `(( ))`. */
  isOldBash: boolean;
  /** A transcript goes on after this code. */
  hasMoreCommands: boolean;
  /** A new shell would have input. */
  hasTerminal: boolean;
  shell: "bash" | "sh";
  secrets: readonly string[];
}
