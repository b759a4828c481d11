import { groupBy } from "../model/values.js";
import type { Entry } from "./format.js";
import { baseOf, type Item } from "./items.js";
import type { Outcome } from "./outcome.js";

/** Finds each item's entry. No entry serves two items, so one that is mended cannot stand in for one that breaks. */
export class Matches {
  private readonly byId: Map<string, Entry>;
  /** The entries whose id no item has, and the number of items that may yet ask for one, by their base. */
  private readonly spare: Map<string, Entry[]>;
  private readonly asking: Map<string, number>;
  private readonly found = new Map<Item, Entry | undefined>();

  constructor(items: Item[], entries: Entry[]) {
    const ids = new Set(items.map(({ id }) => id));
    this.byId = new Map(entries.toReversed().map((entry) => [entry.id, entry]));
    const unlisted = items.filter(({ id }) => !this.byId.has(id));
    this.spare = groupBy(
      entries.filter(({ id }) => !ids.has(id)),
      ({ id }) => baseOf(id),
    );
    this.asking = new Map([...groupBy(unlisted, ({ id }) => baseOf(id))].map(([base, { length }]) => [base, length]));
  }

  entryFor(item: Item, outcome: Outcome): Entry | undefined {
    if (!this.found.has(item))
      this.found.set(item, this.byId.get(item.id) ?? this.ofTwin(item, outcome) ?? this.ofSameFailure(outcome));
    return this.found.get(item);
  }

  /** Whether a block's text is as it was accepted. */
  isUnchanged(block: Item): boolean {
    const entry = this.found.has(block) ? this.found.get(block) : this.byId.get(block.id);
    return entry !== undefined && baseOf(entry.id) === baseOf(block.id);
  }

  /** An edit to its block, or a new twin, changes the end of an item's id. */
  private ofTwin({ id }: Item, { state }: Outcome): Entry | undefined {
    const base = baseOf(id);
    const [entries = [], asking = 1] = [this.spare.get(base), this.asking.get(base)];
    this.asking.set(base, asking - 1);
    const agrees = (entry: Entry) => entry.state === state || (state !== "works" && entry.state.startsWith("varie"));
    const index = entries.findIndex(agrees);
    // With more twins than entries, the one that agrees with none is the new one.
    return index >= 0 || asking <= entries.length ? entries.splice(Math.max(index, 0), 1)[0] : undefined;
  }

  /** A block that fails at the same statement in the same way has only had another statement edited. */
  private ofSameFailure({ state, statement, error }: Outcome): Entry | undefined {
    if (state !== "fails" || statement === undefined) return undefined;
    for (const [base, entries] of this.spare) {
      const index = entries.findIndex((one) => one.state === "fails" && one.label === statement && one.value === error);
      if (index >= 0 && !this.asking.get(base)) return entries.splice(index, 1)[0];
    }
    return undefined;
  }
}
