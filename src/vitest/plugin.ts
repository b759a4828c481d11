// Makes each Markdown file that vitest includes a suite, and each of its steps a test.

import { join, resolve } from "node:path";
import type { Plugin } from "vitest/config";
import type { TestProject, VitestPluginContext } from "vitest/node";
import { validateConfig, type Config } from "../config/validate.js";
import { MARKDOWN_NAME } from "../files/walk.js";
import { collect } from "./collect.js";
import { inFolder } from "./in-folder.js";
import { includeDocuments } from "./include.js";
import { testModule } from "./module.js";
import { queuePort } from "./queue.js";
import { relateDocuments } from "./related.js";
import { checkVersion } from "./version.js";
import { Watcher } from "./watcher.js";

/** The keys of mdproof.json, which win as flags do, and these. Paths count from vitest's root. */
export interface PluginOptions extends Config {
  /** A config file to use in place of the nearest mdproof.json. */
  configFile?: string;
  /** How many documents may run at once. The default is 1, as documents may share ports and files. */
  jobs?: number;
}

/** Vite sets these for `import.meta.env`, and a document may well have a BASE_URL of its own. */
const VITE_VARIABLES = ["BASE_URL", "MODE", "DEV", "PROD", "SSR"];
/** This file loads with vitest's config, before Vite sets them. */
const variables = Object.fromEntries(VITE_VARIABLES.map((name) => [name, process.env[name] ?? null]));

export function mdrun(options: PluginOptions = {}): Plugin {
  const { configFile, jobs = 1, ...config } = options;
  checkOptions(config, jobs);
  const optionsIn = (root: string) => ({ config, configFile: configFile && resolve(root, configFile) });
  // Several projects may share one plugin.
  const watchers = new Map<TestProject, Watcher>();
  const isDocument = (project: TestProject, id: string) => MARKDOWN_NAME.test(id) && project.matchesTestGlob(id);

  return {
    name: "mdrun",
    enforce: "pre",

    configResolved({ plugins, root }) {
      // The config may also serve Vite alone.
      if (plugins.some(({ name }) => name.startsWith("vitest"))) checkVersion(root);
    },

    configureVitest(context) {
      const { vitest, project } = context;
      const refreshInclude = includeDocuments(project.config, optionsIn(project.config.root));
      relateDocuments(project, optionsIn(project.config.root));
      watchers.set(project, new Watcher(vitest, refreshInclude));
      // A document's module rests on more than its text.
      cacheKeyDefinerOf(context)?.(({ id }) => (isDocument(project, id) ? false : undefined));
    },

    async load(id) {
      const [project, watcher] =
        [...watchers].find(([{ vite }]) => Object.values<unknown>(vite.environments).includes(this.environment)) ?? [];
      if (!project || !isDocument(project, id)) return undefined;
      const { root } = project.config;
      const { tests, runsAlone, dependencies } = inFolder(root, () => collect(id, optionsIn(root)));
      if (dependencies) watcher?.follow(dependencies);
      return testModule(join(__dirname, "vitest-suite.cjs"), tests, {
        path: id,
        root,
        options: optionsIn(root),
        numbers: tests.flatMap(({ number }) => number ?? []),
        variables,
        queue: { port: await queuePort(), jobs: runsAlone ? 1 : jobs },
      });
    },
  };
}

type CacheKeyDefiner = VitestPluginContext["experimental_defineCacheKeyGenerator"];

/** vitest 5 warns of the older name, and those before 4.1 may have no such cache. */
function cacheKeyDefinerOf(
  context: VitestPluginContext & { defineCacheKeyGenerator?: CacheKeyDefiner },
): CacheKeyDefiner | undefined {
  return context.defineCacheKeyGenerator ?? context.experimental_defineCacheKeyGenerator;
}

function checkOptions(config: Config, jobs: number): void {
  try {
    if (!Number.isInteger(jobs) || jobs < 1) throw new Error(`"jobs" must be 1 or more, not ${JSON.stringify(jobs)}`);
    const [warning] = validateConfig(config, { folder: "." }).warnings;
    if (warning) throw new Error(warning.message.replace(" is ignored", ""));
  } catch (error) {
    throw Object.assign(new Error(`in the options of mdrun(): ${(error as Error).message}`), { stack: "" });
  }
}
