import { dirname } from "node:path";
import type { ConfigFiles } from "../../config/load.js";
import { displayPath } from "../../files/folders.js";
import { readText } from "../../files/source.js";
import type { Source } from "../../model/document.js";
import type { Problem } from "../../model/errors.js";
import { InputFiles, inputsOf } from "./inputs.js";

/** Warns of the globs of `inputs` that match no file. Documents that share one get the same object, to say it once. */
export class InputWarnings {
  private readonly files = new InputFiles();
  private readonly warnings = new Map<string, Problem>();

  of(document: Source, globs: string[] | undefined, configs: ConfigFiles): Problem[] {
    if (!globs) return [];
    return inputsOf(document.path, globs, configs.for(dirname(document.path)).folder)
      .filter((input) => !this.files.hasAny(input))
      .map(({ glob }) => {
        const place = placeOf(glob, document, configs);
        const key = JSON.stringify([place.path ?? document.path, glob]);
        const message = `"${glob}" of inputs matches no file; correct or remove it`;
        const warning = this.warnings.get(key) ?? { ...place, message };
        this.warnings.set(key, warning);
        return warning;
      });
  }
}

function placeOf(glob: string, document: Source, configs: ConfigFiles): Omit<Problem, "message"> {
  const folder = dirname(document.path);
  const config = configs.pathFor(folder);
  if (!config || !configs.for(folder).config.inputs?.includes(glob)) return { line: lineOf(glob, document.lines) };
  return { path: displayPath(config), line: lineOf(glob, readText(config).split("\n")) };
}

function lineOf(glob: string, lines: readonly string[]): number | undefined {
  const key = lines.findIndex((line) => /\binputs["']?\s*:/.test(line));
  return key < 0 ? undefined : lines.findIndex((line, row) => row >= key && line.includes(glob)) + 1 || key + 1;
}
