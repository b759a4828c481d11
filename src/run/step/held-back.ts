import { basename } from "node:path";
import { shownOutput } from "../../model/check.js";
import { textOf } from "../../model/document.js";
import type { HeldBack as Planned } from "../../model/plan.js";
import { commandsIn, parseShell } from "../../parse/shell/syntax.js";
import type { Attempt, CommandRun } from "./attempt.js";
import type { Candidate } from "./check.js";

type HeldBack = Omit<Planned, "kind"> & { kind: Planned["kind"] | "confinement" };

/** How programs say that something is not there. The first group is its name. */
const MISSING = {
  program: /([^\s:'"]+): (?:command )?not found|command not found: (\S+)|env: .([^\s'’]+).: No such/,
  module: /Cannot find (?:module|package) '([^'./][^']*)'|No module named '?([\w.]+)/,
  file: /['‘"]([^'’"\n]+)['’"]:? (?:No such file|does not exist|not found)|([^\s:]+): (?:No such file|cannot open)|[Nn]o such file or directory[:,] (?:\w+ )?['"]?([^'"\s]+)|Cannot find module '([./][^']*)'|can't open file '([^']+)'/,
};
const UNREACHABLE = /Connection refused|ECONNREFUSED|Failed to connect|Couldn't connect/i;
const OTHER_MODULE_TYPE = /require is not defined in ES module scope|Cannot use import statement outside a module/;
const NOT_INSTALLED = /node_modules (?:is |are )?missing|not installed/;
const INSTALLS_ALL =
  /(?:\b(?:npm|pnpm|yarn|bun|poetry|pdm|uv|bundle)(?: (?:install|i|ci|sync))?(?: +-\S+)* *(?:$|[;&#])|\bpip3? install (?:-r|-e|\.))/m;
/** No word. It stands for all that such an install brings. */
const ANY_MODULE = "*";
/** Programs whose packages have other names. */
const PACKAGES = new Map(
  Object.entries({
    rg: "ripgrep",
    tsc: "typescript",
    http: "httpie",
    psql: "postgres",
    ng: "angular",
    aws: "awscli",
    cargo: "rustup",
    mvn: "maven",
  }),
);
const MADE_UP =
  /^(?:foo|bar|baz|file|input|in|example|sample|some|hello|script|my|your)(?:[-_]?(?:file|dir|folder|project|app|script|\d))?(?:\.\w+)*$/i;

/** Tells the failures that come of holding something back from those that are the document's own. */
export class HeldBackNeeds {
  private readonly heldBack: HeldBack[] = [];
  /** For each word, the places in that list of those that hold it. A missing program is looked up here. */
  private readonly byWord = new Map<string, number[]>();
  /** The words of the commands that have passed. A file that one of them names should be there. */
  private readonly mentioned = new Set<string>();
  private readonly guessedFiles = new Set<string>();

  constructor(
    heldBack: HeldBack[],
    private readonly ownName: string | undefined,
  ) {
    for (const held of heldBack) this.add(held);
  }

  /** Takes such failures out of an attempt, and marks their commands as excused. */
  excuse(attempt: Attempt, candidates: Candidate[]): void {
    for (const run of attempt.runs.filter(({ action, execution }) => action.isGuessed && !execution.stopped)) {
      const verdicts = attempt.verdicts.filter((verdict) => isAbout(verdict, run));
      const hasFailed =
        (run.execution.status !== 0 && !run.isStatusChecked) || verdicts.some(({ matched }) => !matched);
      if (!hasFailed) for (const word of wordsIn(textOf(run.code))) this.mentioned.add(word);
      if (run.action.method.kind === "write") this.guessedFiles.add(run.action.method.path);
      const reason = hasFailed ? this.explain(run) : undefined;
      if (reason === undefined) continue;
      run.excuse = reason;
      attempt.verdicts = attempt.verdicts.filter((verdict) => !verdicts.includes(verdict));
      candidates.splice(0, Infinity, ...candidates.filter(({ runs }) => !runs.includes(run)));
    }
  }

  private add(held: HeldBack): void {
    const at = this.heldBack.push(held) - 1;
    const words = wordsIn(held.text).flatMap((word) => [word, ...word.split(/[-_.]/)]);
    for (const word of new Set([...words, ...(INSTALLS_ALL.test(held.text) ? [ANY_MODULE] : [])]))
      if (!this.byWord.get(word)?.push(at)) this.byWord.set(word, [at]);
  }

  /** The last of what was held back that would have brought a program or module which `code` misses. */
  private findProvider(program: string, code: string, line: number): HeldBack | undefined {
    const name = basename(program).toLowerCase();
    const wanted = packageOf(program);
    // An install of all the project's dependencies brings what its scripts and modules use.
    const isUsedIndirectly = !commandsIn(parseShell(code)).some((command) => command.name?.value === program);
    const keys = [
      name,
      basename(wanted),
      PACKAGES.get(wanted),
      wanted.replace(/\d+$/, ""),
      isUsedIndirectly && ANY_MODULE,
    ];
    const places = keys.flatMap((key) => (key ? (this.byWord.get(key) ?? []) : [])).sort((a, b) => a - b);
    const provides = (held: HeldBack) =>
      (held.line <= line || setsUpLater(held, program)) &&
      (held.kind === "install"
        ? wouldInstall(held.text, wanted, isUsedIndirectly, this.ownName)
        : wordsIn(held.text).includes(name));
    return places.flatMap((at) => this.heldBack[at] ?? []).findLast(provides);
  }

  private explain(run: CommandRun): string | undefined {
    const { code, execution } = run;
    const text = textOf(code);
    const line = code[0]?.line ?? 0;
    if (run.refused?.isCause) {
      this.add({ line, kind: "confinement", text });
      return `held back (confinement): ${run.refused.message}`;
    }
    const output = shownOutput(execution).slice(-10_000);
    const program = missing("program", output) ?? missing("module", output);
    const file = missing("file", output);
    const cause =
      program === undefined
        ? this.heldBack.findLast((held) => held.line <= line && isCause(held, run, output, file, this.ownName))
        : this.findProvider(program, text, line);
    if (cause) {
      // What it would have made is now missing too.
      this.add({ line, kind: cause.kind, text, origin: cause.origin ?? cause.line });
      return `it needs what was held back at line ${cause.origin ?? cause.line} (${cause.kind})`;
    }
    const isRun = (path: string) => isBareWordOf(text, path) || isBareWordOf(text, path.replace(/\.js$/, ""));
    const script = [...this.guessedFiles].find(isRun);
    if (script !== undefined && OTHER_MODULE_TYPE.test(output))
      return `held back (fragment): ${script} is for a package.json with another "type" than this project's; run it with the exec attribute`;
    const isMadeUp = file !== undefined && MADE_UP.test(basename(file)) && isBareWordOf(text, basename(file));
    if (!isMadeUp || this.mentioned.has(basename(file).toLowerCase())) return undefined;
    this.add({ line, kind: "placeholder", text });
    return `held back (placeholder): ${basename(file)} stands for a file of the reader's; run it with the exec attribute`;
  }
}

/** A wrong result in a comment is the code's own, whatever went wrong after it. */
function isAbout({ check, action }: Attempt["verdicts"][number], run: CommandRun): boolean {
  if (check.kind === "transcript") return check.command.code === run.code;
  if (check.kind === "result")
    return run.action.method.kind === "shell" && check.line >= (run.code[0]?.line ?? 0) && action === run.action;
  return action === run.action;
}

/** `file` is the one that the output says is missing. */
function isCause(
  held: HeldBack,
  { code, action, execution }: CommandRun,
  output: string,
  file?: string,
  ownName?: string,
): boolean {
  const text = textOf(code);
  const isPartOfFile = held.kind === "fragment" && /^\S*\.\S+$/.test(held.text);
  if (isPartOfFile && isBareWordOf(text, held.text)) return true;
  if (file !== undefined) return wouldMake(held, partsAskedFor(file, text));
  if (UNREACHABLE.test(output) || gotNoAnswer(text, execution.status, output))
    return held.kind === "system" || held.origin !== undefined;
  if (execution.status !== 0 && held.kind === "install" && NOT_INSTALLED.test(output)) return true;
  const variables = [...held.text.matchAll(/\b(\w+)=/g)].map(([, name]) => name);
  if (variables.some((name) => new RegExp(`\\$\\{?${name}\\b`).test(text))) return true;
  // As `git status` after a `git push`, or `npm ls` after an install.
  const isInBlock = held.line > action.block.span.start && held.kind !== "placeholder" && held.kind !== "fragment";
  if (!isInBlock || held.origin !== undefined) return false;
  const [first] = wordsIn(held.text);
  return first === wordsIn(text)[0] && first !== ownName;
}

/** A document may tell how to install a program after it has shown the use. A line that only uses it too is no cause. */
function setsUpLater({ kind, text }: HeldBack, program: string): boolean {
  const [first] = commandsIn(parseShell(text));
  if (first?.name?.value === program) return false;
  return kind === "install" || /\b(?:cp|mv|ln|install) .*\bbin\b/.test(text);
}

/** Told to be silent, a client only has its status to say that it could not connect, and a pipe hides that too. */
function gotNoAnswer(code: string, status: number, output: string): boolean {
  const [, client, rest = ""] = /(?:^|[\s(])(curl|wget) (.*)/.exec(code) ?? [];
  if (client === undefined) return false;
  return status === (client === "curl" ? 7 : 4) || (rest.includes("|") && output.trim() === "");
}

/** Programs make a path absolute, and the folders that they add, such as the project's own, are not what is missing. */
function partsAskedFor(file: string, code: string): string[] {
  const parts = file.toLowerCase().split("/");
  const written = code.toLowerCase();
  const start = parts.findIndex((_, at) => written.includes(parts.slice(at).join("/")));
  return file.startsWith("/") ? parts.slice(start) : parts;
}

function wouldMake({ kind, text }: HeldBack, path: string[]): boolean {
  if (kind !== "confinement" && /(?:^|[\s;&(])(?:cd|pushd)\s/.test(text)) return true;
  const words = wordsIn(text);
  if (kind === "install") {
    const scaffolds = words.some((word) => /^(?:create(?:-.+)?|init|degit)$/.test(word));
    if (scaffolds || path.includes("node_modules")) return true;
    // A package's name is no folder of the project.
    if (words.some((word) => /^(?:i|install|add)$/.test(word)) && !words.includes("clone"))
      return words.includes(path.at(-1) ?? "");
  }
  return path.some((part) => words.includes(part));
}

function packageOf(name: string): string {
  return (/^@[^/]+\/[^/]+|[^/.]+/.exec(name)?.[0] ?? name).toLowerCase();
}

function wouldInstall(
  install: string,
  wanted: string,
  isUsedIndirectly: boolean,
  ownName: string | undefined,
): boolean {
  // The project's own programs and modules are there already, so one that is missing is drift.
  if (wanted.replaceAll("_", "-") === ownName?.toLowerCase().replaceAll("_", "-")) return false;
  const words = wordsIn(install).filter((word) => word !== ownName);
  const parts = words.flatMap((word) => [word, ...word.split(/[-_.]/).filter((part) => part !== ownName)]);
  if (
    parts.includes(wanted) ||
    words.includes(basename(wanted)) ||
    parts.some((part) => part === PACKAGES.get(wanted) || part === wanted.replace(/\d+$/, ""))
  )
    return true;
  return isUsedIndirectly && INSTALLS_ALL.test(install);
}

function isBareWordOf(text: string, name: string): boolean {
  return text.split(/[\s=<'"]+/).some((word) => word === name || word === `./${name}`);
}

function missing(kind: keyof typeof MISSING, output: string): string | undefined {
  return MISSING[kind].exec(output)?.slice(1).find(Boolean);
}

function wordsIn(text: string): string[] {
  const words = text.toLowerCase().match(/[\w.+-]+/g) ?? [];
  return words.map((word) => word.replace(/\.git$/, ""));
}
