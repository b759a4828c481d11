// Notes what a block's code gives where the document shows a result.

import { types } from "node:util";
import { MOST_VISITS, type Visit } from "../../../../../model/kernel/messages.js";
import type { ScriptCode } from "../../code.js";
import { describe } from "../errors.js";
import { factsOf, settledFacts, type Facts, type Shown } from "./facts.js";

/** A result is known by its number in `results`, and `from` is what `begin` gave before its code ran. */
export class Observer {
  readonly visits: Visit[] = [];
  private readonly counts = new Map<number, number>();
  private readonly logged = new Map<number, unknown>();

  constructor(
    private readonly results: ScriptCode["results"],
    private readonly mark: () => number,
  ) {}

  begin(result: number): number | undefined {
    return this.isFull(result) ? undefined : this.mark();
  }

  ran(result: number, from: number | undefined): void {
    this.note(result, from, () => ({}));
  }

  threw(result: number, error: unknown): void {
    this.note(result, undefined, () => ({ error: describe(error) }));
  }

  logs(result: number, value: unknown): void {
    this.logged.set(result, value);
  }

  value(result: number, from: number | undefined, value: unknown, shown?: Shown): void {
    const logged = this.logged.get(result);
    if (this.logged.delete(result)) this.note(result, from, () => ({ ...factsOf(logged, shown), isLogged: true }));
    else if (!types.isPromise(value)) this.note(result, from, () => factsOf(value, shown));
    else
      this.settle(
        this.note(result, from, () => ({ value: "Promise { <pending> }" })),
        value,
        shown,
      );
  }

  private isFull(result: number): boolean {
    return (this.counts.get(result) ?? 0) >= MOST_VISITS;
  }

  private note(result: number, from: number | undefined, facts: () => Facts): Visit | undefined {
    const place = this.results[result];
    if (!place || this.isFull(result)) return undefined;
    this.counts.set(result, (this.counts.get(result) ?? 0) + 1);
    const to = this.mark();
    const visit = { ...place, from: from ?? to, to, ...facts() };
    this.visits.push(visit);
    return visit;
  }

  private settle(visit: Visit | undefined, promise: Promise<unknown>, shown?: Shown): void {
    if (!visit) return;
    promise.then(
      async (value) => {
        const settledAt = this.mark();
        Object.assign(visit, await settledFacts(promise, value, shown), { settledAt });
      },
      (error: unknown) => Object.assign(visit, { value: undefined, error: describe(error), settledAt: this.mark() }),
    );
  }
}
