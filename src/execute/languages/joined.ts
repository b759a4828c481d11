import type { BuildJob } from "../../languages/build.js";
import { readsStdoutAlone } from "../../model/check.js";
import type { Line } from "../../model/document.js";
import type { Action, BuiltProgram, JoinedUnit } from "../../model/plan.js";
import type { Budget } from "../budget.js";
import { Builders } from "../build.js";
import { couldNotRun, type Execution } from "../execution.js";
import { newToken } from "../machine.js";
import { afterPreamble } from "../preambles.js";
import { runProgram, withFile } from "../program.js";
import type { Shell } from "../shell/shell.js";
import type { Toolchains } from "../toolchains.js";

/** Runs blocks that make one program once, at the first of them, and hands each its share of the result. */
export class JoinedPrograms {
  private readonly shares = new Map<Action, Execution>();
  private readonly mark = `mdrun-${newToken()}-`;
  private readonly builders: Builders;

  constructor(documentFolder: string, toolchains: Toolchains) {
    this.builders = new Builders(documentFolder, toolchains);
  }

  async run(unit: JoinedUnit, action: Action, shell: Shell, budget: Budget): Promise<Execution> {
    // A share is given out once, so a retry runs the program again.
    if (!this.shares.has(action)) {
      const shares = await this.runWhole(unit, shell, budget);
      for (const [index, member] of unit.members.entries())
        this.shares.set(member, shares[index] ?? couldNotRun("its program gave no result for it", 1));
    }
    const share = this.shares.get(action) as Execution;
    this.shares.delete(action);
    return share;
  }

  private async runWhole(unit: JoinedUnit, shell: Shell, budget: Budget): Promise<Execution[]> {
    const { program, members } = unit;
    const code = this.codeOf(unit);
    // Only one stream carries the marks, so stderr joins it unless a check needs stdout by itself.
    const mergesStreams =
      members.length > 1 ? !members.some(({ checks }) => checks.some(readsStdoutAlone)) : members[0]?.mergesStreams;
    let shares: Execution[] | undefined;
    const whole = await withFile(members[0]?.file, code, shell, budget, async (file) => {
      if (!("language" in program)) return runProgram(program, code, shell, budget, { mergesStreams, file });
      const built = await this.builders.run(program.language, this.jobOf(unit, program), shell, budget, mergesStreams);
      if (Array.isArray(built)) shares = built;
      return [built].flat()[0] as Execution;
    });
    return shares ?? divide(whole, members, this.mark);
  }

  private codeOf({ print, members }: JoinedUnit): Line[] {
    return members.flatMap((member, index) => {
      const own = member.commands.flatMap(({ code }) => code);
      const announcement = { text: print.replaceAll("{text}", `${this.mark}${index}`), line: member.block.span.start };
      return index === 0 ? afterPreamble(member, own) : [announcement, ...own];
    });
  }

  private jobOf(first: JoinedUnit, { options, allow }: BuiltProgram): BuildJob {
    const job = (unit: JoinedUnit): BuildJob => ({
      code: this.codeOf(unit),
      actions: unit.members,
      options,
      // Few jobs ask, and each that does walks the rest of the document.
      get ahead() {
        const jobs: BuildJob[] = [];
        for (let { next } = unit; next; { next } = next) jobs.push(job(next));
        return jobs;
      },
      mayHold: ({ isGuessed }, kind) => isGuessed && !allow.includes(kind),
    });
    return job(first);
  }
}

function divide(whole: Execution, members: Action[], mark: string): Execution[] {
  const [first = "", ...rest] = whole.stdout.split(new RegExp(`${mark}(\\d+)\\r?\\n`));
  const outputs = [first];
  let running = 0;
  for (let at = 0; at < rest.length; at += 2) {
    running = Number(rest[at]);
    outputs[running] = (outputs[running] ?? "") + rest[at + 1];
  }
  // An error in a block that was never reached is the compiler's, so nothing ran.
  const line = whole.where[0]?.line ?? 0;
  const blamed = members.findIndex(({ block: { span } }) => span.start <= line && line <= span.end);
  const didNotCompile = blamed > running;
  const last = didNotCompile ? blamed : running;
  const failed = whole.status !== 0 || whole.error !== undefined;
  return members.map((_, index) => {
    if (index === last) return { ...whole, stdout: outputs[running] ?? "" };
    const share = { status: 0, stdout: outputs[index] ?? "", stderr: "", where: [], results: whole.results };
    const ran = whole.builtOnly ? !failed : outputs[index] !== undefined && !didNotCompile;
    return ran
      ? share
      : { ...share, stdout: "", skipped: `its program ${failed ? "failed" : "ended"} in another block` };
  });
}
