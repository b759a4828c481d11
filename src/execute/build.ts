import type { BuildJob, BuildPlace } from "../languages/build.js";
import { languageNamed } from "../languages/table.js";
import type { Budget } from "./budget.js";
import { couldNotRun, type Execution } from "./execution.js";
import { whyMissing } from "./program.js";
import type { Shell } from "./shell/shell.js";

/** Has a language's builder make a program of some blocks and run it, in subshells of their scope's shell. */
export async function runBuilt(
  name: string,
  job: BuildJob,
  shell: Shell,
  budget: Budget,
  mergesStreams?: boolean,
): Promise<Execution> {
  const language = languageNamed(name);
  if (!language?.build) return couldNotRun(`${name} has no builder`);
  const { machine, scripts } = shell;
  const place: BuildPlace = {
    folder: machine.folder,
    scratch: machine.scratch,
    write: (extension, code) => scripts.write(extension, code),
    async build(script, failure) {
      const built = await shell.ask(`( ${script}\n)`, budget);
      const missing = built.status === 127 && (await whyMissing(language.program, shell, budget));
      if (missing) return couldNotRun(missing);
      return { ...built, builtOnly: true, error: built.status === 0 || built.stopped ? undefined : failure };
    },
    run: (script) => shell.ask(`( ${script}\n)`, budget, { mergesStreams, isShown: true }),
  };
  const builder = await language.build.builder();
  return { ...(await builder(job, place)), stopped: budget.reason };
}
