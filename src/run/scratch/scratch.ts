// Gives a document a throw-away copy of its project, with a home and a temporary folder of its own.

import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { Host } from "../../execute/host/host.js";
import { displayPath } from "../../files/folders.js";
import { findProjectRoot, realPath, type ProjectRoot } from "../../files/project-root.js";
import { CouldNotRun, reasonOf, type Problem } from "../../model/errors.js";
import { Copier } from "./copier.js";
import { copyProject } from "./copy.js";
import { scratchEnvironment } from "./environment.js";
import { prepareHome } from "./home.js";
import { layoutIn, type Layout } from "./layout.js";
import { linkOwnPackage } from "./modules/own-package.js";
import { Needs, type CopyRequest } from "./needs.js";
import { Snapshot } from "./reuse/snapshot.js";
import { QUICK, statsOf } from "./tree.js";

const MOST_NAMED = 5;

/** This machine, with shells that start in the copy. Its helper shell removes the copy if mdrun is killed. */
export class Scratch extends Host {
  override folder = "/";
  /** Of the document that has it now, as is `mayChangeProject`. */
  project: ProjectRoot;
  /** A step may reach the real project on purpose, and later copies are then to have what it left there. */
  mayChangeProject = false;
  readonly warnings: Problem[] = [];
  private madeFor?: Needs;
  private snapshot?: Snapshot;
  private layout?: Layout;
  private variables?: Record<string, string>;
  private temporary?: Awaited<ReturnType<Host["makeHome"]>>;

  constructor(document: string) {
    super();
    this.project = findProjectRoot(document);
  }

  get isReusable(): boolean {
    return this.snapshot !== undefined && this.temporary !== undefined;
  }

  suits(needs: Needs): boolean {
    return this.madeFor?.areThoseOf(needs) ?? false;
  }

  /** False if the copy cannot be put back as it was. */
  async restore(needs: Needs): Promise<boolean> {
    this.serve(needs);
    // The document's folder may have been made since.
    return !!(await this.snapshot?.restore()) && statsOf(this.inCopy(needs.project.documentFolder)) !== undefined;
  }

  async fill(request: CopyRequest): Promise<void> {
    const needs = (this.madeFor = new Needs(this.project, request));
    this.serve(needs);
    this.temporary = await this.makeHome();
    const layout = (this.layout = layoutIn(realPath(this.temporary.path)));
    this.folder = this.inCopy(this.project.start);
    try {
      const copier = new Copier(layout, request.signal);
      this.warnings.push(...(await copyProject(needs, copier)));
      for (const folder of [this.folder, this.inCopy(this.project.documentFolder)])
        mkdirSync(folder, { recursive: true });
      linkOwnPackage(needs, layout);
      prepareHome(copier);
      this.variables = await scratchEnvironment(super.environment({}), needs, copier);
      this.hasLargeHome = copier.copied > QUICK.files;
      for (const [reason, paths] of copier.omitted) this.warnings.push(omissionWarning(reason, paths));
      // A container's files may belong to another user.
      if (!request.isSelfContained && !request.signal.aborted)
        this.snapshot = await Snapshot.take(layout.top, layout.mirror, this.write("clock", ""));
    } catch (error) {
      const remedy = "free some space, or set TMPDIR";
      throw new CouldNotRun(`cannot copy ${this.project.root} for --scratch (${reasonOf(error)}); ${remedy}`);
    }
  }

  override environment(extra: Record<string, string>): Record<string, string> {
    return { ...(this.variables ?? super.environment({})), ...extra };
  }

  /** Where a real, absolute path is in the copy. */
  inCopy(path: string): string {
    return join(this.layout?.mirror ?? "/", path);
  }

  /** Puts the user's own paths for those of the copy. */
  withRealPaths(text: string): string {
    const mirror = this.layout?.mirror;
    return mirror && text.includes(mirror) ? text.replaceAll(`${mirror}/`, "/").replaceAll(mirror, "/") : text;
  }

  /** Leaves the copy behind, and gives the folder that holds it. */
  keep(): string | undefined {
    const { temporary } = this;
    temporary?.keep();
    this.temporary = undefined;
    return temporary?.path;
  }

  override async close(): Promise<void> {
    await this.temporary?.remove();
    await super.close();
  }

  private serve({ project, request }: Needs): void {
    this.project = project;
    this.mayChangeProject = request.code.includes("PROJECT_DIR");
  }
}

function omissionWarning(reason: string, paths: string[]): Problem {
  const more = paths.length > MOST_NAMED ? ` and ${paths.length - MOST_NAMED} more` : "";
  const names = paths.slice(0, MOST_NAMED).map(displayPath).join(", ") + more;
  return { message: `the scratch copy lacks ${names} (${reason}); steps find the real project at $PROJECT_DIR` };
}
