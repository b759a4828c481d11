import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import type * as Tinyglobby from "tinyglobby";
import { BOOK_FILE } from "../book/config.js";
import type { ConfigFiles } from "../config/load.js";
import { displayPath } from "../files/folders.js";
import { listFolder, MARKDOWN_NAME, withoutIgnored } from "../files/walk.js";
import { hasRunbookName } from "../model/document.js";
import { toProblem } from "../model/errors.js";
import type { InternalOptions, RunOptions } from "../run/options.js";
import { Books } from "./books.js";
import { brokenSuite, type Suite, type Target } from "./suite.js";

export interface Discovery {
  suites: Suite[];
  /** How many Markdown files stand beside runbooks and were left. */
  otherFiles: number;
  /** A folder that was named, and has folders that were not looked into. */
  shallowFolder?: string;
}

const HOW_TO_START =
  "no path was given and there is no ./runbooks/; try `mdrun README.md`, or `mdrun init` for a first runbook";

/** Turns paths into documents, each once and in the order given. A path that leads nowhere becomes a failing one. */
export function discover(options: RunOptions & InternalOptions, configs: ConfigFiles): Discovery {
  const suites = new Set<Suite>();
  const seen = new Map<string, Target>();
  const books = new Books(options.chapters);
  let otherFiles = 0;
  let shallowFolder: string | undefined;

  function addFile(file: string, onlyMarked = options.onlyMarked?.includes(file)): void {
    const path = displayPath(file);
    const known = seen.get(path);
    if (known) return void (known.onlyMarked &&= onlyMarked);
    const target = { path, isSelected: true, onlyMarked };
    suites.add((onlyMarked ? undefined : books.selectChapter(path)) ?? { targets: [target] });
    seen.set(path, target);
  }

  function addFolder(folder: string): void {
    if (existsSync(join(folder, BOOK_FILE))) return void suites.add(books.selectAll(folder));
    const { markdown, pages, folders } = options.recursive
      ? withoutIgnored(folder, listFolder(folder))
      : listFolder(folder);
    const runbooks = options.config?.blocks === "inline" ? [] : markdown.filter(hasRunbookName);
    if (runbooks.length > 0) otherFiles += markdown.length + pages.length - runbooks.length;
    for (const file of runbooks.length > 0 ? runbooks : markdown) guarded(file, addFile);
    if (runbooks.length === 0) for (const page of pages) addFile(page, true);
    if (options.recursive) for (const inner of folders) guarded(inner, addFolder);
    else if (folders.length > 0) shallowFolder ??= folder;
  }

  function addPath(path: string): void {
    if (existsSync(path)) return statSync(path).isDirectory() ? addFolder(path) : addFile(path);
    const isGlob = /[*?[{]/.test(path);
    const files = isGlob ? glob([path], ".") : [];
    for (const file of files) guarded(file, addFile);
    if (files.length > 0 || (isGlob && options.passWithNoTests)) return;
    suites.add(
      brokenSuite(path, {
        message: `${isGlob ? "no Markdown file matches this" : "no such file or folder"}; check the path`,
      }),
    );
  }

  function addDefault(): void {
    const { config, folder } = configs.for(".");
    const { include, exclude } = { ...config, ...options.config };
    if (include) for (const file of glob(include, folder, exclude)) guarded(file, addFile);
    else if (existsSync("runbooks")) addFolder("runbooks");
    else if (!options.passWithNoTests) suites.add(brokenSuite(".", { message: HOW_TO_START }));
  }

  function guarded(path: string, add: (path: string) => void): void {
    try {
      add(path);
    } catch (error) {
      suites.add(brokenSuite(displayPath(path), toProblem(error)));
    }
  }

  if (options.paths?.length) for (const path of options.paths) guarded(path, addPath);
  else guarded(".", addDefault);
  const unmatched = books
    .unmatchedSelectors()
    .map((selector) => `no chapter's title or number matches "${selector}"; check --chapter`);
  return {
    suites: [...suites, ...unmatched.map((message) => brokenSuite(options.paths?.[0] ?? ".", { message }))],
    otherFiles,
    shallowFolder,
  };
}

export function glob(patterns: string[], folder: string, exclude: string[] = []): string[] {
  const { globSync } = require("tinyglobby") as typeof Tinyglobby;
  const asksForModules = patterns.some((pattern) => pattern.includes("node_modules"));
  const ignore = asksForModules ? exclude : [...exclude, "**/node_modules/**"];
  return globSync(patterns, { cwd: resolve(folder), absolute: true, ignore })
    .filter((path) => MARKDOWN_NAME.test(path))
    .sort();
}
