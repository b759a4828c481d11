// What a document depends on. --changed, --watch and the vitest plugin all ask here.

import { dirname, join, resolve } from "node:path";
import { baselinePlaces } from "../../baseline/location.js";
import { BOOK_FILE } from "../../book/config.js";
import { SUMMARY_FILE } from "../../book/summary.js";
import { Snapshots } from "../../check/snapshots/snapshots.js";
import { CONFIG_NAME, type ConfigFiles } from "../../config/load.js";
import { foldersUpward, isWithin } from "../../files/folders.js";
import { findProjectRoot, type ProjectRoot } from "../../files/project-root.js";
import type { Loaded, Loader } from "../load.js";
import type { Suite } from "../suite.js";
import { inputsOf, type Input } from "./inputs.js";

/** All paths are absolute. */
export interface Dependencies {
  document: string;
  /** The files that mdrun reads for the document, and those that it would read if they came to exist. */
  files: string[];
  inputs: Input[];
  /** Without `inputs`, the document depends on the whole project, and this is its root. */
  project?: ProjectRoot;
}

/** Loads a suite, and gives each of its documents with what it depends on. */
export function loadWithDependencies(suite: Suite, loader: Loader): { loaded: Loaded; dependencies: Dependencies }[] {
  const chapters = loader.load(suite);
  const book = suite.book ? [join(suite.book.root, BOOK_FILE), join(suite.book.src, SUMMARY_FILE)] : [];
  return chapters.map((loaded, index) => {
    const { path } = loaded.target;
    // A chapter may use what an earlier one prepares.
    const texts = chapters.slice(0, index + 1).flatMap(({ target, reads }) => [target.path, ...reads]);
    const files = [...texts, ...book, ...governingFiles(path, loader.configs)].map((file) => resolve(file));
    const dependencies = { document: resolve(path), files: [...new Set(files)], ...codeOf(loaded, loader.configs) };
    return { loaded, dependencies };
  });
}

function governingFiles(document: string, configs: ConfigFiles): string[] {
  const folder = dirname(document);
  const config = configs.pathFor(folder);
  // A nearer config governed the document if it was deleted, and will if it is added.
  const nearer = foldersUpward(folder)
    .filter((above) => !config || isWithin(dirname(config), above))
    .map((above) => join(above, CONFIG_NAME));
  const baselines = baselinePlaces(document, config);
  return [...nearer, ...(config ? [config] : []), ...baselines, new Snapshots(document).path];
}

function codeOf(loaded: Loaded, configs: ConfigFiles): Pick<Dependencies, "inputs" | "project"> {
  const { path } = loaded.target;
  if ("problem" in loaded) return { inputs: [] };
  const { inputs } = loaded.settings;
  if (!inputs) return { inputs: [], project: findProjectRoot(path) };
  return { inputs: inputsOf(path, inputs, configs.for(dirname(path)).folder) };
}
