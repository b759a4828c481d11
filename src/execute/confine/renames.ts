// Has a symbolic link renamed. The supervisor follows both paths before it asks, and so would move what the link leads
// to. So the links are put aside, the call is made again, and they are put back before the new question is answered.

import fs from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { newToken } from "../machine.js";
import { operandsOf, PATIENCE, repeatCall } from "./calls.js";
import { isAlwaysAsked, type Question } from "./landstrip.js";
import type { Refusal } from "./refusals.js";

export class Renames {
  private queue: Promise<unknown> = Promise.resolve();
  private awaited?: { pid: number; arrive(question: Question): Promise<boolean> };

  constructor(private readonly judgeWrites: (paths: string[]) => Refusal | undefined) {}

  /** Whether the call may go on, or why not. */
  judge(question: Question): Promise<boolean | Refusal> {
    if (this.awaited?.pid === question.pid) return this.awaited.arrive(question);
    // One at a time, as a link that is put aside would look like none.
    const verdict = this.queue.then(() => this.judgeFirst(question));
    this.queue = verdict.catch(() => undefined);
    return verdict;
  }

  private async judgeFirst(question: Question): Promise<boolean | Refusal> {
    const operands = await operandsOf(question);
    const paths = [...new Set(operands.map(({ path }) => path))];
    const refusal = this.judgeWrites(paths);
    if (refusal) return refusal;
    const links = paths.filter(isLink);
    if (links.length === 0 && paths.includes(question.target)) return true;
    // Without its links, such a call would go on unasked.
    if (!operands.some(({ written }) => isAlwaysAsked(written))) return { kind: "link" };
    await this.repeatWithout(links, question.pid, paths);
    return false;
  }

  private async repeatWithout(links: string[], pid: number, paths: string[]): Promise<void> {
    const arrived = new Promise<void>((resolve) => {
      const arrive = async ({ target }: Question) => {
        this.awaited = undefined;
        resolve();
        await areBack;
        return paths.includes(target);
      };
      this.awaited = { pid, arrive };
    });
    const areBack = whileAside(links, async () => {
      await repeatCall(pid);
      await Promise.race([arrived, sleep(PATIENCE, undefined, { ref: false })]);
    });
    await areBack.finally(() => (this.awaited = undefined));
  }
}

async function whileAside(links: string[], work: () => Promise<void>): Promise<void> {
  const places = new Map<string, string>();
  try {
    for (const link of links) {
      const aside = join(dirname(link), `.mdrun-${newToken()}`);
      fs.renameSync(link, aside);
      places.set(link, aside);
    }
    await work();
  } finally {
    for (const [link, aside] of places) fs.renameSync(aside, link);
  }
}

function isLink(path: string): boolean {
  return !!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
}
