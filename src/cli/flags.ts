import type { Config } from "../config/validate.js";
import { HOLD_KINDS } from "../model/plan.js";
import { DURATION_HINT, parseDuration } from "../model/units.js";
import { FORMATS, type Format } from "../report/formats.js";
import type { RunOptions } from "../run/options.js";
import { needs, oneOf, report, shard, stepRanges, whole } from "./flag-values.js";

/** All that the flags of any command can say. */
export interface Arguments {
  run: RunOptions & Required<Pick<RunOptions, "paths" | "config" | "dub">>;
  reports: { format: Format; file?: string }[];
  output?: string;
  verbosity: number;
  showLang?: boolean;
  coverage?: boolean;
  coverageMin?: number;
  watch?: boolean;
  debug?: boolean;
  review?: boolean;
  step?: boolean;
  outDir?: string;
  noRun?: boolean;
  save?: boolean;
  charactersPerSecond?: number;
  /** The flags that a rerun of one step needs, as they were given. */
  rerun: string[];
}

export interface Flag {
  /** As commander reads it: `-o, --output <file>`. */
  spec: string;
  help: string;
  /** A switch gets "true" or "false". */
  apply(args: Arguments, value: string): unknown;
  aliases?: string[];
  /** A switch that may be given any text after `=`, and gets "" without one. */
  hasOptionalValue?: boolean;
  /** The values that a shell completes. */
  choices?: readonly string[];
}

type Keys<Owner, Value> = { [Key in keyof Owner]-?: Value extends Owner[Key] ? Key : never }[keyof Owner];

const flag = (spec: string, help: string, apply: Flag["apply"], ...aliases: string[]): Flag => ({
  spec,
  help,
  apply,
  aliases,
});
const withChoices = (choices: readonly string[], own: Flag): Flag => ({ ...own, choices });
const runSwitch =
  (key: Keys<RunOptions, true>): Flag["apply"] =>
  ({ run }, value) =>
    (run[key] = value === "true");
const ownSwitch =
  (key: Keys<Arguments, true>): Flag["apply"] =>
  (args, value) =>
    (args[key] = value === "true");
const configSwitch =
  (key: Keys<Config, true>): Flag["apply"] =>
  ({ run }, value) =>
    (run.config[key] = value === "true");
const configText =
  (key: keyof Config): Flag["apply"] =>
  ({ run }, value) =>
    Object.assign(run.config, { [key]: value });
const sandbox =
  (key: string, isSwitch = false): Flag["apply"] =>
  ({ run: { config } }, value) =>
    (config.sandbox = { ...config.sandbox, [key]: isSwitch ? value === "true" : value });

const RULES = ["all", "marked", "steps", "inline", "examples"] as const;

export const passWithNoTests = flag(
  "--pass-with-no-tests",
  "succeed when there is nothing to run",
  runSwitch("passWithNoTests"),
);

export const FILE_FLAGS = [
  flag("-r, --recursive", "descend into folders, honouring .gitignore", runSwitch("recursive")),
  flag("--chapter <glob>", "a book's chapters, by title or number (repeatable)", ({ run }, value) =>
    (run.chapters ??= []).push(value),
  ),
  passWithNoTests,
];

export const BLOCK_FLAGS = [
  flag(
    "--config <file>",
    "use this config in place of the nearest mdproof.json",
    ({ run }, value) => (run.configFile = value),
  ),
  flag(
    "--inline",
    "run only <!-- mdproof:start --> regions",
    ({ run }, value) => value === "true" && (run.config.blocks = "inline"),
  ),
  withChoices(
    RULES,
    flag(
      "--blocks <rule>",
      "which blocks run: all, marked, steps, inline or examples",
      ({ run }, value) => (run.config.blocks = oneOf(value, RULES)),
    ),
  ),
  flag("--lang <names>", "also run unmarked blocks of these languages (repeatable)", ({ run }, value) =>
    (run.config.languages ??= []).push(...value.split(",")),
  ),
  withChoices(
    HOLD_KINDS,
    flag("--allow <kinds>", `also run these kinds of held-back example: ${HOLD_KINDS.join(", ")}`, ({ run }, value) =>
      (run.config.allow ??= []).push(...value.split(",").map((kind) => oneOf(kind.trim(), HOLD_KINDS))),
    ),
  ),
  flag("--types", "make type errors red, under any rule; --types=false checks none", configSwitch("types")),
  flag("--filter <name>", "run only the blocks with this name (repeatable)", ({ run }, value) =>
    (run.filter ??= []).push(value),
  ),
];

export const STEP_FLAGS = [
  flag("--steps <list>", "run only these steps, such as 1,3 or 2-5", ({ run }, value) =>
    (run.steps ??= []).push(...stepRanges(value)),
  ),
  flag("--from <number>", "run from this step on", ({ run }, value) => (run.from = whole(value))),
  flag("--dry-run", "list what would run, and why the rest would not", runSwitch("dryRun")),
  flag("--build-only", "compile D and check shell syntax; run nothing", runSwitch("buildOnly"), "--buildOnly"),
  flag("--no-run", "of examples, only check types, references and same-as; else as --build-only", runSwitch("noRun")),
  flag("--coverage", "count the steps that check something; run nothing", ownSwitch("coverage")),
  flag("--coverage-min <percent>", "fail if coverage is lower", (args, value) =>
    Object.assign(args, { coverage: true, coverageMin: whole(value, 0, 100) }),
  ),
  {
    ...flag(
      "--changed",
      "run only what uncommitted work affects; --changed=REF or A...B, what differs from that",
      ({ run }, value) => (run.changed = value || true),
    ),
    hasOptionalValue: true,
  },
  flag("-w, --watch", "rerun a document when what it depends on changes", ownSwitch("watch")),
];

export const SHELL_FLAGS = [
  flag(
    "--timeout <duration>",
    "the limit of each step (default 2m)",
    ({ run }, value) => (run.config.timeout = parseDuration(value) === undefined ? needs(DURATION_HINT) : value),
  ),
  flag("--workdir <folder>", "where steps start; the shell expands variables in it", configText("workdir")),
  // Checked with the config, as mdproof does, so a bad value ends with status 1.
  withChoices(
    ["shared", "per-runbook"],
    flag("--isolation <mode>", "shared, or per-runbook for a fresh HOME and TMPDIR", configText("isolation")),
  ),
  flag("--scratch", "run each document in a throw-away copy of its project", configSwitch("scratch")),
  flag("--strict", "run only in a container (the default); --strict=false runs here", configSwitch("strict")),
  flag("--confine", "have the system keep steps away from your files, servers and processes", configSwitch("confine")),
  flag("--errexit", "fail numbered steps at any failing command", configSwitch("errexit")),
  flag("--build <command>", "run once, before all documents", configText("build")),
  flag("--setup <command>", "run before each document, in its shell", configText("setup")),
  flag("--teardown <command>", "run after each document, in its shell", configText("teardown")),
  flag("--step-setup <command>", "run before each step", configText("step_setup")),
  flag("--step-teardown <command>", "run after each step", configText("step_teardown")),
];

export const SUITE_FLAGS = [
  flag("--fail-fast", "stop at the first failure", runSwitch("failFast")),
  flag(
    "-j, --jobs <number>",
    "run this many documents side by side (default 1; confined in copies, one for each core)",
    ({ run }, value) => (run.jobs = whole(value, 1)),
  ),
];

export const SHARD_FLAGS = [
  flag("--shard <I/N>", "run the Ith of N parts of the documents", ({ run }, value) => (run.shard = shard(value))),
  flag(
    "--timings <report>",
    "balance shards by the times in this JSON report",
    ({ run }, value) => (run.timings = value),
  ),
];

export const UPDATE_FLAGS = [
  flag("--update", "rewrite wrong expected output and snapshots", runSwitch("update")),
  flag(
    "--update-failures",
    "as --update, and also record errors such as a missing file",
    ({ run }, value) => (run.update = run.updateFailures = value === "true"),
  ),
  flag("--append-output", "as --update, and add output blocks", runSwitch("appendOutput"), "--appendOutput"),
  flag("-u, --update-snapshots", "rewrite snapshots only", runSwitch("updateSnapshots")),
];

export const baseline = flag(
  "--baseline",
  "use mdproof.baseline (the default); --baseline=false ignores it",
  configSwitch("baseline"),
);

export const BASELINE_FLAGS = [
  flag(
    "--accept",
    "record what each example does in mdproof.baseline; later runs fail only on worse",
    runSwitch("accept"),
  ),
  flag("--review", "go through the failures, and update, accept or skip each", ownSwitch("review")),
  baseline,
];

export const REPORT_FLAGS = [
  withChoices(
    Object.keys(FORMATS),
    flag("--report <format[=file]>", `${Object.keys(FORMATS).join(", ")} (repeatable)`, ({ reports }, value) =>
      reports.push(report(value)),
    ),
  ),
  flag(
    "-o, --output <file>",
    "write the report here (JSON by default); the terminal stays plain",
    (args, value) => (args.output = value || needs("a file")),
  ),
  flag(
    "-v, --verbose",
    "show assertions; twice, show output too",
    (args, value) => (args.verbosity = value === "true" ? args.verbosity + 1 : 0),
  ),
  flag("-q, --quiet", "show only failures and totals", (args, value) => (args.verbosity = value === "true" ? -1 : 0)),
];

export const OPERATOR_FLAGS = [
  flag("--stream", "show each step's output as it comes", runSwitch("stream")),
  flag("--debug", "at the first failure, open a prompt in that step's shell", ownSwitch("debug")),
  flag("--step", "show each step, and ask whether to run it", ownSwitch("step")),
];

export const DEBUG_FLAGS = [
  flag("--show-lang", "label each step with its language and name", ownSwitch("showLang")),
  flag(
    "--keep-failed-artifacts",
    "keep the scripts and output of a failed document",
    configSwitch("keep_failed_artifacts"),
  ),
  flag("--print-step-script", "print a failed step's script to stderr", configSwitch("print_step_script")),
  flag("--print-step-env", "print a failed step's PWD, HOME and TMPDIR to stderr", configSwitch("print_step_env")),
];

export const DUB_FLAGS = [
  flag("--dub-build <type>", "dub's build type", ({ run }, value) => (run.dub.build = value)),
  flag("--compiler <name>", "the D compiler", ({ run }, value) => (run.dub.compiler = value)),
  flag("--arch <name>", "the architecture to build for", ({ run }, value) => (run.dub.arch = value)),
  flag("-d, --dependency <name[@version]>", "a dub dependency (repeatable)", ({ run }, value) =>
    (run.dub.dependencies ??= []).push(value),
  ),
  flag("--dubsdl <line>", "a line for the dub recipe (repeatable)", ({ run }, value) =>
    (run.dub.recipe ??= []).push(value),
  ),
];

export const SANDBOX_FLAGS = [
  flag("--image <name>", "the image (default debian:bookworm-slim)", sandbox("image")),
  flag("--network <name>", "the network to join, such as none", sandbox("network")),
  flag("--ro", "mount the current folder read-only", sandbox("ro", true)),
  flag("--keep", "leave the container behind, stopped", sandbox("keep", true)),
];

export const noRun = flag("--no-run", "only remove the test markup; run nothing", ownSwitch("noRun"));
export const save = flag(
  "--save",
  "save the settings in mdproof.json, so that a bare mdrun does the same",
  ownSwitch("save"),
);
export const outDir = flag(
  "--out-dir <folder>",
  "write the pages here, not to stdout",
  (args, value) => (args.outDir = value || needs("a folder")),
);
export const typingSpeed = flag(
  "--characters-per-second <number>",
  "the speed on a terminal (default 50)",
  (args, value) => (args.charactersPerSecond = whole(value, 1)),
);
