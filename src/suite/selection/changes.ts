import { existsSync } from "node:fs";
import { isWithin } from "../../files/folders.js";
import { ancestorsOf, realPath } from "../../files/project-root.js";
import type { Dependencies } from "./dependencies.js";
import { InputFiles, inputMatcher, type Input } from "./inputs.js";
import type { KnownFiles } from "./known-files.js";

/** Paths that have changed, and which documents that affects. A folder stands for all that is in it. */
export class Changes {
  private readonly inputFiles = new InputFiles();
  private readonly realPaths = new Map<string, string>();
  /** Where a link has changed, so has what lies behind it. */
  private readonly changed: Set<string>;
  /** A search cannot find what is gone, so these are matched by name. */
  private readonly gone: string[];

  constructor(
    paths: string[],
    private readonly known: KnownFiles,
  ) {
    const isGone = (path: string) => path.endsWith("/") || !existsSync(path);
    this.changed = new Set(paths.flatMap((path) => [path, realPath(path)]));
    this.gone = paths.filter(isGone).flatMap((path) => known.namesOf(path));
  }

  affect({ files, inputs, project }: Dependencies): boolean {
    if (project && this.changed.size > 0) return true;
    return files.some((file) => this.include(file)) || inputs.some((input) => this.affectInput(input));
  }

  /** Whether the document depends on something in which git could not tell of a change. */
  mayMiss({ files, inputs, project }: Dependencies): boolean {
    if (project && this.known.unseenTargets.length > 0) return true;
    const isUnseen = (file: string) => existsSync(file) && !this.known.has(this.real(file));
    return files.some(isUnseen) || inputs.some((input) => this.mayMissInput(input));
  }

  private affectInput(input: Input): boolean {
    return this.gone.some(inputMatcher(input)) || this.inputFiles.of(input).some((file) => this.include(file));
  }

  /** Ignored files beside known ones are no reason, as most projects have some among their sources. */
  private mayMissInput(input: Input): boolean {
    const files = this.inputFiles.of(input).map((file) => this.real(file));
    const isBehindUnseenLink = (file: string) => this.known.unseenTargets.some((target) => isWithin(target, file));
    const isAllUnseen = files.length > 0 && !files.some((file) => this.known.has(file));
    return isAllUnseen || files.some(isBehindUnseenLink);
  }

  private include(file: string): boolean {
    return [file, ...ancestorsOf(this.real(file))].some((path) => this.changed.has(path));
  }

  private real(file: string): string {
    const real = this.realPaths.get(file) ?? realPath(file);
    this.realPaths.set(file, real);
    return real;
  }
}
