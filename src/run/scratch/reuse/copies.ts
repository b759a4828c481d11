import { findProjectRoot } from "../../../files/project-root.js";
import type { CopyRequest } from "../needs.js";
import type { Scratch } from "../scratch.js";

/** Documents that need different packages take turns with this many copies, beside those in use. */
const MOST_IDLE = 4;

/** The scratch copies of one run. A document gets one that an earlier document has used, put back as it was. */
export class Copies {
  /** The one that was used last comes first. */
  private idle: Scratch[] = [];
  /** Goes up whenever the real project may have changed. */
  private generation = 0;
  private readonly generations = new WeakMap<Scratch, number>();

  async take(document: string, request: CopyRequest): Promise<Scratch> {
    const [{ Needs }, { Scratch }] = await Promise.all([import("../needs.js"), import("../scratch.js")]);
    const needs = new Needs(findProjectRoot(document), request);
    const used = this.idle.find((scratch) => scratch.suits(needs));
    this.idle = this.idle.filter((scratch) => scratch !== used);
    if (used && (await used.restore(needs))) return used;
    await used?.close();
    const scratch = new Scratch(document);
    this.generations.set(scratch, this.generation);
    try {
      await scratch.fill(request);
    } catch (error) {
      await scratch.close();
      throw error;
    }
    return scratch;
  }

  async give(scratch: Scratch): Promise<void> {
    if (scratch.mayChangeProject) await this.discard();
    if (!scratch.isReusable || this.generations.get(scratch) !== this.generation) return scratch.close();
    this.idle.unshift(scratch);
    await closeAll(this.idle.splice(MOST_IDLE));
  }

  /** For when the real project may have changed, and for the end of the run. */
  async discard(): Promise<void> {
    this.generation++;
    await closeAll(this.idle.splice(0));
  }
}

async function closeAll(copies: Scratch[]): Promise<void> {
  await Promise.all(copies.map((scratch) => scratch.close()));
}
