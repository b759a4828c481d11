import * as flags from "./flags.js";
import type { Flag } from "./flags.js";
import type { Handler } from "./handler.js";

export interface Command {
  summary: string;
  /** What follows the flags in the usage line. */
  operands: string;
  /** By the heading that they stand under in the help. */
  flags: Record<string, Flag[]>;
  examples: string[];
  load(): Promise<Handler>;
}

const RUN_FLAGS = {
  "What runs": [...flags.FILE_FLAGS, ...flags.BLOCK_FLAGS, ...flags.STEP_FLAGS],
  "Shell and hooks": flags.SHELL_FLAGS,
  "At the terminal": flags.OPERATOR_FLAGS,
  "Large suites": [...flags.SUITE_FLAGS, ...flags.SHARD_FLAGS],
  Baseline: flags.BASELINE_FLAGS,
  Updating: flags.UPDATE_FLAGS,
  Reports: [...flags.REPORT_FLAGS, ...flags.DEBUG_FLAGS],
  "D blocks": flags.DUB_FLAGS,
};

const PUBLISH_FLAGS = {
  "What runs": [...flags.FILE_FLAGS, ...flags.BLOCK_FLAGS, ...flags.SUITE_FLAGS, flags.baseline],
  "Shell and hooks": flags.SHELL_FLAGS,
  "D blocks": flags.DUB_FLAGS,
};

export const DEFAULT_COMMAND: Command = {
  summary:
    "Run the code in Markdown files, and name the line that fails.\nA PATH is a file, a folder, a glob or a book.\nNew here? `mdrun try` tests your README.md as it stands.",
  operands: "[PATH...]",
  flags: RUN_FLAGS,
  examples: [
    "try",
    "README.md",
    "./runbooks/",
    "--report junit -o results.xml",
    "--coverage --coverage-min 80",
    "--update docs/",
  ],
  load: async () => (await import("./commands/test.js")).test,
};

export const COMMANDS: Map<string, Command> = new Map(
  Object.entries<Command>({
    try: {
      summary: "Test a README as it stands, in a throw-away copy of its project.",
      operands: "[PATH...]",
      flags: Object.assign({ Trying: [flags.save], Baseline: [] }, RUN_FLAGS),
      examples: [
        "try",
        "try --review",
        "try --accept",
        "try --dry-run docs/tutorial.md",
        "try --allow install",
        "try --save",
      ],
      load: async () => (await import("./commands/try.js")).tryExamples,
    },
    sandbox: {
      summary: "Run hooks and steps in a container, with the current folder at /workspace.",
      operands: "[PATH...]",
      flags: { Container: flags.SANDBOX_FLAGS, ...RUN_FLAGS },
      examples: ["sandbox README.md", "sandbox --image node:20 --network none --ro ./runbooks/"],
      load: async () => (await import("./commands/test.js")).sandbox,
    },
    lint: {
      summary: "Find what cannot work or cannot fail, without running anything.",
      operands: "[PATH...]",
      flags: { "What is read": [...flags.FILE_FLAGS, ...flags.BLOCK_FLAGS], Reports: flags.REPORT_FLAGS },
      examples: ["lint README.md", "lint --recursive --report github ."],
      load: async () => (await import("./commands/lint.js")).lint,
    },
    init: {
      summary: "Write mdproof.json and a first runbook.",
      operands: "",
      flags: {},
      examples: ["init"],
      load: async () => (await import("./commands/init.js")).init,
    },
    completion: {
      summary: "Print the completions for a shell.",
      operands: "bash|zsh|fish",
      flags: {},
      examples: [
        'completion bash    # in ~/.bashrc: eval "$(mdrun completion bash)"',
        "completion fish >~/.config/fish/completions/mdrun.fish",
      ],
      load: async () =>
        (await import("./commands/completion.js")).completion(new Map([["", DEFAULT_COMMAND], ...COMMANDS])),
    },
    merge: {
      summary: "Join the JSON reports of shards into one report, in any format.",
      operands: "REPORT...",
      flags: { Reports: [...flags.REPORT_FLAGS, flags.passWithNoTests] },
      examples: ["merge shard-*.json", "merge --report junit -o results.xml shard-*.json"],
      load: async () => (await import("./commands/merge.js")).merge,
    },
    render: {
      summary: "Run documents, and give them as readers should see them.",
      operands: "[PATH...]",
      flags: { Rendering: [flags.outDir, flags.noRun], ...PUBLISH_FLAGS },
      examples: ["render guide.md", "render --out-dir site docs/", "render --no-run guide.md"],
      load: async () => (await import("./commands/render.js")).render,
    },
    mdbook: {
      summary: "Test and render a book as a preprocessor of mdBook 0.4 or 0.5.",
      operands: "[supports RENDERER]",
      flags: { "Shell and hooks": [flags.noRun, ...flags.SHELL_FLAGS], "D blocks": flags.DUB_FLAGS },
      examples: [
        "mdbook supports html",
        'mdbook    # as command = "mdrun mdbook" under [preprocessor.mdrun] in book.toml',
      ],
      load: async () => (await import("./commands/mdbook.js")).mdbook,
    },
    play: {
      summary: "Run a book or document, and type it out in the terminal.",
      operands: "[PATH...] [CHAPTER...]",
      flags: { Playing: [flags.typingSpeed, flags.noRun], ...PUBLISH_FLAGS },
      examples: ["play my-book", "play --characters-per-second 200 --chapter 'Intro*' my-book"],
      load: async () => (await import("./commands/play.js")).play,
    },
  }),
);
