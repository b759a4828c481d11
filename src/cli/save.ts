import { existsSync, statSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { CONFIG_NAME } from "../config/load.js";
import { displayPath } from "../files/folders.js";
import { withValue } from "../files/json.js";
import { decodeSource, encodeSource, readSource, sourceText } from "../files/source.js";
import { writeAtomically } from "../files/write.js";
import { InputError } from "../model/errors.js";
import type { RunOptions } from "../run/options.js";
import { discover, glob } from "../suite/discover.js";
import { Loader } from "../suite/load.js";
import { selectedTargets } from "../suite/suite.js";

/** What a folder may stand for. A pattern that gives the same documents also takes in those that are added later. */
const FOLDER_PATTERNS = ["*{-,_}{proof,runbook}.md", "*.md", "*.{md,mdx,markdown}", "**/*.{md,mdx,markdown}"];

/** Adds the settings and paths of `mdrun try` to the config, and says what was done. */
export function saveSettings(options: RunOptions): string {
  const { configs } = new Loader(options);
  const path = displayPath(configs.pathFor(".") ?? CONFIG_NAME);
  const { config } = configs.for(".");
  const folder = dirname(path);
  const tried = (options.paths ?? []).flatMap((one) => patternsFor(one, folder, options));
  // Without `include`, a bare mdrun ran ./runbooks/.
  const earlier = !config.include && existsSync("runbooks") ? patternsFor("runbooks", folder, {}) : [];
  const added = [...new Set([...earlier, ...tried])].filter((pattern) => !config.include?.includes(pattern));

  const source = existsSync(path) ? readSource(path) : decodeSource("{}\n", path);
  let text = sourceText(source);
  if (!config.include) text = withValue(text, ["include"], added);
  else for (const pattern of added) text = withValue(text, ["include", -1], pattern);
  // Leave to run on the host is one person's to give, and the config is shared.
  const isKept = (key: string) => key === "confine" && options.config?.confine === true && !!config.confine;
  const given = Object.entries(options.config ?? {}).filter(([key]) => key !== "strict" && !isKept(key));
  for (const [key, value] of given.toReversed()) {
    if (value !== undefined && JSON.stringify(value) !== JSON.stringify(config[key as keyof typeof config]))
      text = withValue(text, [key], value);
  }
  if (options.dryRun) return `Would save in ${path}:\n${text}`;
  writeAtomically(path, encodeSource({ ...source, lines: [text], ends: [""] }));

  const included = glob(tried, folder, config.exclude);
  const excluded = glob(tried, folder).filter((file) => !included.includes(file));
  const hadOthers = earlier.length > 0 || config.include?.some((pattern) => !tried.includes(pattern));
  return [
    `Saved in ${path}: a bare \`mdrun\` now does the same.\n`,
    hadOthers && config.blocks !== options.config?.blocks
      ? "The documents that it ran before stay, and get these settings too.\n"
      : "",
    ...excluded.map((file) => `But its "exclude" leaves out ${displayPath(file)}.\n`),
  ].join("");
}

/** Globs, from the config's folder, for the documents that a path stands for. */
function patternsFor(path: string, folder: string, options: RunOptions): string[] {
  const own = { ...options, paths: [path] };
  const targets = selectedTargets(discover(own, new Loader(own).configs).suites);
  const broken = targets.find(({ problem }) => problem);
  if (broken) throw new InputError(`${broken.problem?.message}. Nothing was saved`, undefined, broken.path);
  if (!existsSync(path)) return [relative(folder, path)];
  const literal = (file: string) => relative(folder, file).replace(/[\\*?[\]{}()!]/g, "\\$&");
  // Under the earlier rule, a page that was only found did not run its unmarked blocks.
  const files = targets.filter(({ onlyMarked }) => !onlyMarked || options.config).map((target) => target.path);
  const givesFiles = (pattern: string) =>
    glob([pattern], folder).map(displayPath).sort().join() === files.toSorted().join();
  const candidates = statSync(path).isDirectory() ? FOLDER_PATTERNS.map((end) => join(literal(path), end)) : [];
  const pattern = candidates.find(givesFiles);
  return pattern ? [pattern] : files.map(literal);
}
