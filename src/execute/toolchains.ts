import type { Language } from "../languages/language.js";
import type { Action } from "../model/plan.js";
import type { Budget } from "./budget.js";
import { couldNotRun, type Execution } from "./execution.js";
import { whyMissing } from "./program.js";
import type { Shell } from "./shell/shell.js";

/** Says once in a document that a language's program is missing, and skips its further blocks. */
export class Toolchains {
  /** For each language that was missing, whether that was said as more than a warning. */
  private readonly wasRed = new Map<string, boolean>();
  /** The program that a shell last found, and how much of the document's code it had run by then. */
  private readonly found = new WeakMap<Shell, string>();

  /** What becomes of each action. Nothing if the program is there. */
  async whyNot(
    { name, program }: Language,
    actions: readonly Action[],
    shell: Shell,
    budget: Budget,
  ): Promise<Execution[] | undefined> {
    const question = `${program} ${shell.history.length}`;
    const missing = this.found.get(shell) === question ? undefined : await whyMissing(program, shell, budget);
    if (!missing) {
      this.found.set(shell, question);
      return undefined;
    }
    return actions.map(({ onlyWarns }) => {
      const wasRed = this.wasRed.get(name);
      if (wasRed || (wasRed === false && onlyWarns))
        return { status: 0, stdout: "", stderr: "", where: [], skipped: missing };
      this.wasRed.set(name, !onlyWarns);
      return couldNotRun(missing);
    });
  }
}
