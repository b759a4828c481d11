// The baseline files of one run: reads each once, and under --accept writes them at the end.

import { existsSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { formatBaseline, parseBaseline, type Baseline, type Entry } from "../../baseline/format.js";
import { baseOf, itemsOf, type Item } from "../../baseline/items.js";
import { baselinePath } from "../../baseline/location.js";
import { displayPath } from "../../files/folders.js";
import { realPath } from "../../files/project-root.js";
import { readSource, readText } from "../../files/source.js";
import { writeAtomically } from "../../files/write.js";
import { groupBy } from "../../model/values.js";
import type { RunOptions } from "../../run/options.js";
import { Loader, type Planned } from "../load.js";

export class BaselineFile {
  readonly exists: boolean;
  private stored?: Baseline;
  private byBase?: Map<string, { document: string; entry: Entry }[]>;
  /** The ids that other documents have now. */
  private readonly present = new Map<string, Set<string>>();
  private readonly accepted: Baseline = new Map();

  constructor(
    readonly path: string,
    private readonly options: RunOptions,
  ) {
    this.exists = existsSync(path);
  }

  /** A document's own entries, and those of what was moved into it from another. Throws if the file cannot be read. */
  entriesFor(document: string, items: Item[]): Entry[] {
    const stored = (this.stored ??= this.read());
    const name = this.nameOf(document);
    const own = stored.get(name) ?? [];
    const listed = new Set(own.map(({ id }) => baseOf(id)));
    const unlisted = [...new Set(items.map(({ id }) => baseOf(id)))].filter((base) => !listed.has(base));
    if (unlisted.length === 0) return own;
    const all = () => [...stored].flatMap(([document, entries]) => entries.map((entry) => ({ document, entry })));
    const byBase = (this.byBase ??= groupBy(all(), ({ entry }) => baseOf(entry.id)));
    // Another document's checks are not known without making them.
    const ofChecks = new Set(items.filter((item) => item.static).map(({ id }) => baseOf(id)));
    const hasLeft = (document: string, base: string) =>
      ofChecks.has(base) ? this.isGone(document) : !this.idsIn(document).has(base);
    const moved = unlisted.flatMap((base) => (byBase.get(base) ?? []).filter((one) => hasLeft(one.document, base)));
    // A renamed file also brings the entries that have no item before it runs, and those of blocks that were edited.
    const renamed = new Set(moved.map((one) => one.document).filter((one) => own.length === 0 && this.isGone(one)));
    return [
      ...new Set([...own, ...moved.map(({ entry }) => entry), ...[...renamed].flatMap((one) => stored.get(one) ?? [])]),
    ];
  }

  accept(document: string, entries: Entry[]): void {
    this.accepted.set(this.nameOf(document), entries);
  }

  get hasAccepted(): boolean {
    return this.accepted.size > 0;
  }

  /** Gives whether the file has changed. It is read anew, as another shard may have written it since. */
  write(): boolean {
    const kept = [...this.read()].filter(([document]) => !this.isGone(document));
    const text = formatBaseline(new Map([...kept, ...this.accepted]));
    if (existsSync(this.path) && readText(this.path) === text) return false;
    writeAtomically(this.path, text);
    return true;
  }

  private read(): Baseline {
    const path = displayPath(this.path);
    return existsSync(path) ? parseBaseline(readSource(path).lines, path) : new Map<string, Entry[]>();
  }

  private nameOf(document: string): string {
    return relative(realPath(dirname(this.path)), join(realPath(dirname(document)), basename(document))).normalize();
  }

  private pathOf(name: string): string {
    return displayPath(join(realPath(dirname(this.path)), name));
  }

  private isGone(name: string): boolean {
    return [name, name.normalize("NFD")].every((spelling) => !existsSync(this.pathOf(spelling)));
  }

  private idsIn(name: string): Set<string> {
    const known = this.present.get(name);
    if (known) return known;
    const [loaded] = new Loader(this.options).load({ targets: [{ path: this.pathOf(name), isSelected: true }] });
    const ids = new Set(
      loaded && "plan" in loaded
        ? itemsOf(loaded.plan)
            .flat()
            .map(({ id }) => baseOf(id))
        : [],
    );
    this.present.set(name, ids);
    return ids;
  }
}

export class Baselines {
  /** What is newly accepted as broken, a line for each. */
  readonly broken: string[] = [];
  /** Some document was run only once. */
  hasSingleRun = false;
  /** Why nothing may be written. */
  obstacle?: string;
  private readonly byPath = new Map<string, BaselineFile>();
  private readonly byFolder = new Map<string, BaselineFile>();

  constructor(
    private readonly options: RunOptions,
    private readonly configFor: (folder: string) => string | undefined,
  ) {}

  get files(): BaselineFile[] {
    return [...this.byPath.values()];
  }

  /** It need not exist. Nothing where it is to be ignored. */
  for({ target: { path }, settings }: Planned): BaselineFile | undefined {
    if (settings.baseline === false || this.options.dryRun || this.options.buildOnly) return undefined;
    if (this.options.noRun && settings.blocks !== "examples") return undefined;
    const folder = dirname(path);
    const known = this.byFolder.get(folder);
    if (known) return known;
    const place = baselinePath(path, this.configFor(folder));
    const file = this.byPath.get(place) ?? new BaselineFile(place, this.options);
    this.byPath.set(place, file);
    this.byFolder.set(folder, file);
    return file;
  }
}
