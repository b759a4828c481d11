// What mdrun has to know of a language. Each folder here describes one, and table.ts lists them.

import type { Block, Line, TranscriptCommand } from "../model/document.js";
import type { Kernel } from "../model/kernel/kernel.js";
import type { Project } from "../model/project.js";
import type { ShownResult } from "../model/results.js";
import type { Build } from "./build.js";

export type Language = Description & (Live | Built);

interface Description {
  /** Its name in the config, in flags and in reports. It and the aliases are the labels of its fences, in lower case. */
  name: string;
  aliases: readonly string[];
  /** In a book where it is asked for, an unmarked fence with no language is in this one, as it is to mdBook. */
  isDefaultInBooks?: boolean;
  /** The extension of a file of its code. */
  extension: string;
  /** The paths that a block can be the text of. Any, if this is missing. */
  files?: RegExp;
  /** The program that must be installed. */
  program: string;
  /** `program FILE` does not run a file of it, so attributes such as `file` do not make a process of a block. */
  needsCompiler?: boolean;
  /** The option with which the program takes code as an argument. */
  inlineOption?: string;
  /** The labels that are programs too, which `label,exec` starts as they are written. */
  programLabels?: readonly string[];
  /** `exec` on a block that is no session starts the program anew, as it did before mdrun knew the language. */
  execStartsProgram?: boolean;
  /** A statement that prints `{text}` on a line of its own, at once. */
  print: string;
  /** The results that code shows in its comments, in order. Without it, arrows are counted and not checked. */
  results?: (code: readonly Line[]) => ShownResult[];
  /** A quick test for a line on which a result may start, where the usual one in comments.ts would miss some. */
  mayShowResult?: RegExp;
  /** How it spells the value of code that gives none. */
  noValue?: string;
  /** How the rule `examples` takes its blocks. Without it, they run there only when they are asked for. */
  examples?: Examples;
}

/** Its blocks run one after another in a process that stays alive. */
interface Live {
  /** Loads the kernel, which a run in other languages does without. */
  kernel: () => Promise<Kernel>;
  session?: SessionSyntax;
  /** A block with this word in it may end the timers that earlier blocks left running. */
  endsTimers?: string;
  build?: undefined;
}

/** Its blocks become programs. */
interface Built {
  build: Build;
  kernel?: undefined;
  session?: undefined;
  endsTimers?: undefined;
}

export interface SessionSyntax {
  /** The inputs of a block that is a session in this language. `label` is the canonical name on its fence. */
  read(label: string, code: readonly Line[]): TranscriptCommand[] | undefined;
  /** The inputs as the one piece of code that the kernel gets. */
  script(inputs: TranscriptCommand[]): { code: Line[]; results: ShownResult[] };
}

export interface Examples {
  /**
   * A failure of an unmarked block is only a warning, unless the language is asked for by name.
   * Its results are checked under every rule.
   */
  onlyWarns?: boolean;
  /** Code that prints, so that a fence of text after it may be its output. */
  prints: RegExp;
  /** Changes an unmarked block into what a reader would run. No line or column may move. */
  adapt?: (code: Line[]) => Line[];
  /**
   * The blocks that can be told from their text to be no whole programs, each with the reason.
   * Languages that have the same function are given their blocks together, in the order of the document.
   */
  fragments?: (blocks: Example[], project: Project | undefined) => Map<Block, string>;
  /**
   * Of the blocks that are to run, those that a run will most likely hold back. It is for `--coverage`, so it may read
   * the project's files, and runs nothing. Languages share it as they do `fragments`.
   */
  likelyFragments?: (blocks: Example[], project: Project | undefined) => Block[];
  /** Whether a path is a file of the project that blocks are built from. A block that seems to be it is the reader's. */
  isOwnFile?: (path: string, project: Project) => boolean;
  /** A block that seems to be a file is saved only if a later shell block matches this. Otherwise it runs. */
  savedFor?: RegExp;
  /** How to know a block that the reader is to save, and run with the next command. */
  script?: {
    /** Code that brings its own imports. */
    isWhole: RegExp;
    /** The name of its file. */
    file: RegExp;
    /** The first word of a command that runs it. */
    startedBy: RegExp;
  };
}

export interface Example {
  block: Block;
  /** The name of its language, or its session's. */
  language: string;
}
