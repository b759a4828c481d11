import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { findProjectRoot } from "../files/project-root.js";

export const BASELINE_NAME = "mdproof.baseline";

/** Where a document's baseline may be: beside its config, and at its project's root. The paths are absolute. */
export function baselinePlaces(document: string, configPath: string | undefined): [string, ...string[]] {
  const atRoot = join(findProjectRoot(document).root, BASELINE_NAME);
  return configPath === undefined ? [atRoot] : [resolve(dirname(configPath), BASELINE_NAME), atRoot];
}

/** The one that exists, or else where `--accept` makes it. A config that is added later does not hide the root's. */
export function baselinePath(document: string, configPath: string | undefined): string {
  const places = baselinePlaces(document, configPath);
  return places.find(existsSync) ?? places[0];
}
