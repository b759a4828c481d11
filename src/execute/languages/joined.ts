import { readsStdoutAlone } from "../../model/check.js";
import type { Line } from "../../model/document.js";
import type { Action, JoinedUnit } from "../../model/plan.js";
import type { Budget } from "../budget.js";
import type { Execution } from "../execution.js";
import { newToken } from "../machine.js";
import { afterPreamble } from "../preambles.js";
import { runProgram, withFile } from "../program.js";
import type { Shell } from "../shell/shell.js";
import { runBuilt } from "../build.js";

/** Runs blocks that make one program once, at the first of them, and hands each its share of the result. */
export class JoinedPrograms {
  private readonly shares = new Map<Action, Execution>();

  async run(unit: JoinedUnit, action: Action, shell: Shell, budget: Budget): Promise<Execution> {
    // A share is given out once, so a retry runs the program again.
    if (!this.shares.has(action)) {
      const mark = `mdrun-${newToken()}-`;
      const whole = await runWhole(unit, mark, shell, budget);
      const shares = divide(whole, unit.members, mark);
      unit.members.forEach((member, index) => this.shares.set(member, shares[index] ?? whole));
    }
    const share = this.shares.get(action) as Execution;
    this.shares.delete(action);
    return share;
  }
}

function codeOf({ commands }: Action): Line[] {
  return commands.flatMap(({ code }) => code);
}

function runWhole(
  { program, print, members }: JoinedUnit,
  mark: string,
  shell: Shell,
  budget: Budget,
): Promise<Execution> {
  const code = members.flatMap((member, index) => {
    const announcement = { text: print.replaceAll("{text}", `${mark}${index}`), line: member.block.span.start };
    return index === 0 ? afterPreamble(member, codeOf(member)) : [announcement, ...codeOf(member)];
  });
  // Only one stream carries the marks, so stderr joins it unless a check needs stdout by itself.
  const mergesStreams =
    members.length > 1 ? !members.some(({ checks }) => checks.some(readsStdoutAlone)) : members[0]?.mergesStreams;
  return withFile(members[0]?.file, code, shell, budget, (file) =>
    "language" in program
      ? runBuilt(program.language, { code, actions: members, options: program.options }, shell, budget, mergesStreams)
      : runProgram(program, code, shell, budget, { mergesStreams, file }),
  );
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
