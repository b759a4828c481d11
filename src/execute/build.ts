import { lstatSync, mkdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import type { BuildJob, BuildPlace } from "../languages/build.js";
import { languageNamed, LANGUAGES } from "../languages/table.js";
import type { Budget } from "./budget.js";
import { couldNotRun, type Execution } from "./execution.js";
import type { Shell } from "./shell/shell.js";
import type { Toolchains } from "./toolchains.js";

/** Has a language's builder make a program of some blocks and run it, in subshells of their scope's shell. */
export class Builders {
  constructor(
    private readonly documentFolder: string,
    private readonly toolchains: Toolchains,
  ) {}

  async run(
    name: string,
    job: BuildJob,
    shell: Shell,
    budget: Budget,
    mergesStreams?: boolean,
  ): Promise<Execution | Execution[]> {
    const language = languageNamed(name);
    if (!language?.build) return couldNotRun(`${name} has no builder`);
    const missing = await this.toolchains.whyNot(language, job.actions, shell, budget);
    if (missing) return missing;
    const builder = await language.build.builder();
    const built = await builder(job, this.placeFor(name, shell, budget, mergesStreams));
    if (!Array.isArray(built)) return { ...built, stopped: budget.reason };
    // Whatever cut the job short did so in the last block that ran and failed, or else in the build.
    const hasFailed = ({ status }: Execution) => status !== 0;
    const ran = built.findLastIndex((one) => hasFailed(one) && !one.builtOnly);
    const blamed = ran < 0 ? Math.max(built.findIndex(hasFailed), 0) : ran;
    return built.map((one, index) => ({ ...one, stopped: index === blamed ? budget.reason : undefined }));
  }

  private placeFor(name: string, shell: Shell, budget: Budget, mergesStreams?: boolean): BuildPlace {
    const { machine, scripts } = shell;
    const document = resolve(scripts.document);
    return {
      folder: machine.folder,
      document,
      documentFolder: machine.isHost ? this.documentFolder : machine.folder,
      isCopy: !!machine.isHost && this.documentFolder !== dirname(document),
      get cache() {
        return machine.isHost ? cacheFor(name) : undefined;
      },
      scratch: machine.scratch,
      write: (extension, code) => scripts.write(extension, code),
      async build(script, failure) {
        // A quick script would still get through, and the builder would keep what was cut short for later blocks.
        if (budget.reason) return { status: 1, stdout: "", stderr: "", where: [], builtOnly: true };
        const built = await shell.ask(`( ${script}\n)`, budget);
        return { ...built, builtOnly: true, error: built.status === 0 || built.stopped ? undefined : failure };
      },
      async run(script, { mergesStreams: merges = mergesStreams, tidy } = {}) {
        const restore = tidy && tidyOutput(budget, tidy);
        // The shell would print the whole script after a signal.
        const quiet = `{ ( ${script}\n) 2>&3 3>&-; } 3>&2 2>/dev/null`;
        return shell.ask(quiet, budget, { mergesStreams: merges, isShown: true }).finally(restore);
      },
    };
  }
}

/** Until the function that it gives is called, whoever watches the budget's output gets it in tidied lines. */
function tidyOutput(budget: Budget, tidy: (lines: string) => string): (() => void) | undefined {
  const { onOutput } = budget;
  if (!onOutput) return undefined;
  const waiting = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  const pass = (stream: keyof typeof waiting) => {
    const text = tidy(Buffer.concat(waiting[stream].splice(0)).toString());
    if (text !== "") onOutput(stream, Buffer.from(text));
  };
  budget.onOutput = (stream, bytes) => {
    const end = bytes.lastIndexOf("\n") + 1;
    waiting[stream].push(bytes.subarray(0, end));
    if (end > 0) pass(stream);
    waiting[stream].push(bytes.subarray(end));
  };
  return () => {
    (["stdout", "stderr"] as const).forEach(pass);
    budget.onOutput = onOutput;
  };
}

/** The variables that lead compilers to their caches. Only one that is used gets a folder. */
export function cacheVariables(isUsed: (command: RegExp) => boolean): Record<string, string> {
  const entries = LANGUAGES.flatMap(({ name, build: { stepsCache } = {} }) => {
    const cache = stepsCache && isUsed(stepsCache.usedBy) && cacheFor(name);
    return cache ? Object.entries(stepsCache.variables(cache)) : [];
  });
  return Object.fromEntries(entries);
}

/** A confined step may not write in the home. Programs in the cache are run, so it must be this user's alone. */
function cacheFor(language: string): string | undefined {
  const user = process.getuid?.();
  const folder = join(tmpdir(), `mdrun-cache-${user}`);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const stats = lstatSync(folder);
    return stats.isDirectory() && stats.uid === user && (stats.mode & 0o777) === 0o700
      ? join(folder, language)
      : undefined;
  } catch {
    return undefined;
  }
}
