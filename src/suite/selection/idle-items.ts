// Finds the items of --filter, --lang and --steps that select nothing in the whole run.

import type { Problem } from "../../model/errors.js";
import { canonicalLanguage } from "../../languages/table.js";
import { didYouMean } from "../../model/nearest.js";
import { namesOf } from "../../plan/select.js";
import type { RunOptions } from "../../run/options.js";
import { Loader, type Loaded } from "../load.js";
import type { Suite, Target } from "../suite.js";

/** A misspelt name would otherwise leave its blocks untested, in a green run. */
export function unknownName(suites: Suite[], options: RunOptions): Problem | undefined {
  if (!options.filter || options.shard) return undefined;
  const loader = new Loader({ ...options, filter: undefined });
  const documents: Loaded[] = suites.flatMap((suite) => loader.load(suite));
  if (documents.some((loaded) => !("plan" in loaded) || loaded.plan.errors.length > 0)) return undefined;
  const steps = documents.flatMap((loaded) => ("plan" in loaded ? loaded.plan.steps : []));
  const names = [
    ...new Set(
      steps.flatMap(({ actions, blocks }) => [
        ...actions.flatMap(namesOf),
        ...blocks.flatMap(({ attributes }) => attributes.names),
      ]),
    ),
  ];
  const unknown = options.filter.find((name) => !names.includes(name));
  if (unknown === undefined) return undefined;
  return {
    message: `no block is named "${unknown}"${didYouMean(unknown, names) || `; the names are ${names.join(", ") || "none"}`}`,
  };
}

/** The warnings go with the run's first document, so that every format has them, and of shards just one. */
export function warnOfIdleItems(suites: Suite[], options: RunOptions): void {
  let languages = options.config?.languages ?? [];
  let ranges = (options.steps ?? []).map((item) => (Array.isArray(item) ? item : ([item, item] as const)));
  if (languages.length + ranges.length === 0) return;
  const loader = new Loader(options);
  const present = new Set<string>();
  let carrier: Target | undefined;
  for (const suite of suites) {
    for (const loaded of loader.load(suite)) {
      if (!loaded.target.isSelected || !("plan" in loaded)) continue;
      const { steps, document } = loaded.plan;
      carrier ??= loaded.target;
      for (const { language } of document.blocks) if (language) present.add(canonicalLanguage(language));
      const used = new Set(steps.flatMap(({ blocks }) => blocks.map(({ language }) => canonicalLanguage(language))));
      languages = languages.filter((name) => !used.has(canonicalLanguage(name)));
      ranges = ranges.filter(([from, to]) => !steps.some(({ number }) => from <= number && number <= to));
    }
    if (languages.length + ranges.length === 0) return;
  }
  const messages = [
    ...languages.map((name) => `--lang ${name} selects no block${hintFor(name, [...present])}`),
    ...ranges.map(
      ([from, to]) => `--steps ${from === to ? from : `${from}-${to}`} selects no step; see the steps with --dry-run`,
    ),
  ];
  if (carrier) carrier.warnings = [...new Set(messages)].map((message) => ({ message }));
}

function hintFor(language: string, present: string[]): string {
  if (present.includes(canonicalLanguage(language))) return "; see why with --dry-run";
  return didYouMean(language, present) || `; the languages here are ${present.join(", ") || "none"}`;
}
