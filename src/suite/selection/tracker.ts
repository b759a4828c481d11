// Tells a watch mode which documents to rerun. It polls, because editors replace files in ways that file-system events
// miss, and a file behind a link sends none.

import { resolve } from "node:path";
import { stampOf } from "../../files/stamp.js";
import { MARKDOWN_NAME } from "../../files/walk.js";
import { clock } from "../../model/units.js";
import type { Dependencies } from "./dependencies.js";
import { InputFiles } from "./inputs.js";
import { projectFiles } from "./project-files.js";

const SHORTEST_PAUSE = 250;
const LONGEST_PAUSE = 2000;
/** So that in a large project looking takes a tenth of the time. */
const PAUSE_PER_LOOK = 9;
/** The swap, backup and lock files of vim, Emacs and JetBrains' editors. */
const EDITORS_FILE = /(\/\.[^/]*\.sw[a-p]|~|\/4913|\/\.#[^/]*|\/#[^/]*#|___jb_\w+___)$/;

type Stamps = Map<string, string>;

/** Files that several documents may depend on, as they were at the last look. */
interface FileSet {
  list: (inputFiles: InputFiles) => string[];
  stamps: Stamps;
  isProject: boolean;
}

interface Change {
  path: string;
  isNew: boolean;
  set: FileSet;
}

export class Tracker {
  /** How long to wait before the next look, in milliseconds. */
  pause = SHORTEST_PAUSE;
  private readonly sets = new Map<string, FileSet>();
  private readonly documents = new Map<string, FileSet[]>();
  private affected = new Map<string, string>();
  /** The files that runs seem to write. To rerun for them would never end. */
  private readonly outputs = new Set<string>();
  /** The last run's outputs. One that gets mdrun's own output through a pipe changes a little after the run. */
  private settling = new Set<string>();

  get size(): number {
    return this.documents.size;
  }

  has(document: string): boolean {
    return this.documents.has(resolve(document));
  }

  /** Call this before the document runs, so that an edit during the run counts. */
  follow({ document, files, inputs, project }: Dependencies): void {
    const sets = [
      this.setFor(files, () => files),
      ...inputs.map((input) => this.setFor(input, (inputFiles) => inputFiles.of(input))),
    ];
    // A folder such as the home is too large to look through.
    if (project && project.kind !== "shared")
      sets.push(this.setFor(project.root, () => projectFiles(project.root), true));
    this.documents.set(document, sets);
    this.affected.delete(document);
  }

  /** What has changed up to now is not the run's doing. */
  startRun(): void {
    this.noteEdits();
  }

  /** `rewritten` are the files that mdrun itself wrote. */
  endRun(rewritten: string[] = []): void {
    const own = new Set(rewritten.map((path) => resolve(path)));
    const changes = this.look().filter(({ path }) => !own.has(path));
    // Who wrote a file during a run is not known. So the first such change counts, unless it made the file.
    const isEdit = ({ path, isNew }: Change) => this.documents.has(path) || !(isNew || this.outputs.has(path));
    this.note(changes.filter(isEdit));
    this.settling = new Set(changes.map(({ path }) => path).filter((path) => !this.documents.has(path)));
    for (const path of this.settling) this.outputs.add(path);
  }

  /** The documents that changes since the last call affect, each with a file that changed. Call this between runs. */
  takeAffected(): Map<string, string> {
    this.noteEdits();
    const affected = this.affected;
    this.affected = new Map();
    return affected;
  }

  private noteEdits(): void {
    const changes = this.look().filter(({ path }) => !this.settling.has(path));
    this.settling.clear();
    for (const { path } of changes) this.outputs.delete(path);
    this.note(changes);
  }

  private note(changes: Change[]): void {
    // Otherwise an edit to one page of a site would rerun them all.
    const isPage = ({ path, isNew }: Change) => this.documents.has(path) || (isNew && MARKDOWN_NAME.test(path));
    const counted = changes.filter((change) => !(change.set.isProject && isPage(change)));
    const changed = new Map(counted.map(({ set, path }) => [set, path]));
    for (const [document, sets] of this.documents) {
      const path = sets.map((set) => changed.get(set)).find(Boolean);
      if (path) this.affected.set(document, path);
    }
  }

  private setFor(description: unknown, list: FileSet["list"], isProject = false): FileSet {
    const key = JSON.stringify(description);
    const set = this.sets.get(key) ?? { list, isProject, stamps: stampsOf(list(new InputFiles())) };
    this.sets.set(key, set);
    return set;
  }

  private look(): Change[] {
    const start = clock();
    const followed = new Set([...this.documents.values()].flat());
    for (const [key, set] of this.sets) if (!followed.has(set)) this.sets.delete(key);
    const inputFiles = new InputFiles();
    const changes = [...followed].flatMap((set) => {
      const [before, now] = [set.stamps, stampsOf(set.list(inputFiles))];
      set.stamps = now;
      return [...new Set([...before.keys(), ...now.keys()])]
        .filter((path) => before.get(path) !== now.get(path))
        .map((path) => ({ path, set, isNew: !before.has(path) }));
    });
    this.pause = Math.min(LONGEST_PAUSE, Math.max(SHORTEST_PAUSE, PAUSE_PER_LOOK * (clock() - start)));
    return changes;
  }
}

function stampsOf(files: string[]): Stamps {
  const stamps: Stamps = new Map();
  for (const file of files) {
    const stamp = EDITORS_FILE.test(file) ? undefined : stampOf(file);
    if (stamp) stamps.set(file, stamp.id);
  }
  return stamps;
}
