// Installers and build tools write the project's absolute path into files and variables. This points them at the copy.

import { readFileSync, utimesSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { pathToFileURL } from "node:url";
import { isWithin } from "../../files/folders.js";
import { realPath } from "../../files/project-root.js";
import { escapeRegExp } from "../../model/text.js";
import { MIB } from "../../model/units.js";
import { statsOf, writeFile } from "./tree.js";

/** A path starts a word, or follows a URL's scheme or a compiler's `-I` or `-L`. */
const BEFORE_PATH = String.raw`(?:(?<![\w./-])|(?<=:/{2,3})|(?<=(?<![\w./-])-[A-Z]))`;
const LARGEST_TEXT = 4 * MIB;

export class Relocator {
  private readonly folders: string[] = [];
  private pattern = /(?!)/g;

  constructor(private readonly mirror: string) {}

  /** From now on, paths in this real folder are moved to the copy. */
  add(folder: string): void {
    this.folders.push(folder);
    const spellings = this.folders.flatMap((one) => [one, pathToFileURL(one).pathname]).map(escapeRegExp);
    this.pattern = new RegExp(String.raw`${BEFORE_PATH}(?:${spellings.join("|")})(?![\w.-])[^\s:;,"']*`, "g");
  }

  /** The copy of an absolute path that leads to a moved folder, also through links. Any other path stays. */
  path(path: string): string {
    const real = isAbsolute(path) ? realPath(path) : undefined;
    return real && this.moves(real) ? join(this.mirror, real) : path;
  }

  /** The path must hold no links. */
  moves(real: string): boolean {
    return this.folders.some((folder) => real.startsWith(folder) && isWithin(folder, real));
  }

  text(text: string): string {
    return text.replace(this.pattern, (path) => this.mirror + path);
  }

  /** An environment variable's value. What the copy lacks, such as a linked package, is still read where it is. */
  variable(value: string): string {
    const move = (path: string) => (statsOf(path) && !statsOf(this.mirror + path) ? path : this.mirror + path);
    const moveAll = (part: string) => {
      const moved = part.replace(this.pattern, move);
      return moved === part && this.path(part) !== part ? move(realPath(part)) : moved;
    };
    return value
      .split(/:(?!\/\/)/)
      .map(moveAll)
      .join(":");
  }

  /** Writes a text file's copy with its paths moved, and with its mode and times. False for anything else. */
  file(source: string, target = join(this.mirror, source), edit = (text: string) => this.text(text)): boolean {
    const stats = statsOf(source);
    const text = stats?.isFile() && stats.size <= LARGEST_TEXT ? textOnlyIn(source) : undefined;
    if (!stats || text === undefined) return false;
    const edited = edit(text);
    if (edited === text && statsOf(target)) return true;
    writeFile(target, edited, stats.mode);
    utimesSync(target, stats.atimeMs / 1000, stats.mtimeMs / 1000);
    return true;
  }
}

/** Nothing for a binary file, whose offsets a longer path would break. */
function textOnlyIn(path: string): string | undefined {
  try {
    const bytes = readFileSync(path);
    return bytes.includes(0) ? undefined : new TextDecoder("utf8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
