import { dirname, resolve } from "node:path";
import { expandIncludes, isEscapedIn } from "../book/includes.js";
import { ConfigFiles, frontMatterLayer } from "../config/load.js";
import { resolveSettings, type Settings } from "../config/settings.js";
import { validateConfig, type Config } from "../config/validate.js";
import { displayPath } from "../files/folders.js";
import { readInclude, withinSizeLimit } from "../files/include.js";
import { lineOfKey } from "../files/json.js";
import { decodeSource, readSource, readText } from "../files/source.js";
import { inFile, type Document } from "../model/document.js";
import { toProblem, type Problem } from "../model/errors.js";
import { parseDocument, parseFrontMatter } from "../parse/document.js";
import { refuseBrokenKeys, type MappingKey } from "../plan/actions/keys.js";
import type { PlanContext, Prepared } from "../plan/context.js";
import { planDocument } from "../plan/plan.js";
import { expectsConfinement } from "../run/confinement.js";
import type { PlannedDocument } from "../run/context.js";
import type { RunOptions } from "../run/options.js";
import { findProject } from "./project.js";
import { InputWarnings } from "./selection/input-warnings.js";
import type { Suite, Target } from "./suite.js";

export interface Planned extends PlannedDocument {
  target: Target;
  include: PlanContext["include"];
  /** The other files that the plan rests on. */
  reads: string[];
  configPath?: string;
}

export type Loaded = Planned | { target: Target; problem: Problem; reads: string[] };

/** Reads, parses and plans documents, under the config that governs each. */
export class Loader {
  readonly configs: ConfigFiles;
  private readonly flags: Config;
  private readonly inputWarnings = new InputWarnings();
  /** The one document that carries each warning about a shared config, however often it is loaded. */
  private readonly carriers = new Map<Problem, Target>();

  constructor(private readonly options: RunOptions) {
    this.configs = new ConfigFiles(options.configFile);
    this.flags = validateConfig(options.config ?? {}, { folder: "." }).config;
  }

  /** In a book, this includes the chapters that are not selected. */
  load(suite: Suite): Loaded[] {
    const prepared: Prepared = new Map();
    return suite.targets.map((target) => {
      const reads: string[] = [];
      let loaded: Loaded;
      try {
        loaded = target.problem
          ? { target, problem: target.problem, reads }
          : this.plan(target, suite, prepared, reads);
      } catch (error) {
        loaded = { target, problem: toProblem(error), reads };
      }
      return isIdlePage(loaded) ? withWarningsOnly(loaded) : loaded;
    });
  }

  /** Without `frontMatter`, what is known before the document is read. */
  settingsFor({ path }: Target, { book }: Suite, frontMatter: Config = {}): Settings {
    return resolveSettings(this.configs.for(dirname(path)).config, book?.config ?? {}, frontMatter, this.flags);
  }

  /** Where an entry of a mapping in the settings was written. */
  private placeOf(key: MappingKey, name: string, { source, frontMatter }: Document, own: Config) {
    const folder = dirname(source.path);
    if (this.flags[key]?.[name] !== undefined) return {};
    if (frontMatter && own[key]?.[name] !== undefined) {
      const row = source.lines.findIndex(
        (text, at) => at >= frontMatter.line && text.trimStart().startsWith(`${key}:`),
      );
      return { line: row + 1 || frontMatter.line };
    }
    const path = this.configs.for(folder).config[key]?.[name] === undefined ? undefined : this.configs.pathFor(folder);
    return path === undefined ? {} : { path: displayPath(path), line: lineOfKey(readText(path), [key, name]) };
  }

  private plan(target: Target, suite: Suite, prepared: Prepared, reads: string[]): Planned {
    const { book } = suite;
    const folder = dirname(target.path);
    const original = target.read?.() ?? readSource(target.path);
    const source = book && !target.read ? expandIncludes(original, (path) => reads.push(path)) : original;
    // The settings say how blocks are written, so the front matter is read before them.
    const head = parseFrontMatter(source);
    const frontMatter = frontMatterLayer(head);
    const configured = this.settingsFor(target, suite, frontMatter.config);
    refuseBrokenKeys(configured, (key, name) => this.placeOf(key, name, head, frontMatter.config));
    const document = parseDocument(source, configured);
    // Under the rule `examples`, `--no-run` makes the checks that run nothing. Under any other, it is `--build-only`.
    const options =
      this.options.noRun && configured.blocks !== "examples" ? { ...this.options, buildOnly: true } : this.options;
    const settings = options.buildOnly ? withoutHooks(configured) : configured;
    const isDisposable = !!(settings.scratch || settings.container || options.sandbox);
    const project =
      settings.blocks === "examples" ? findProject(target.path, isDisposable, settings.env.PATH) : undefined;
    const locate = (name: string) => {
      reads.push(displayPath(resolve(book?.root ?? folder, name)));
      return reads.at(-1) ?? name;
    };
    const include = (reference: string) => readInclude(reference, locate);
    const plan = planDocument(document, {
      settings,
      selection: options,
      isChapter: book !== undefined,
      onlyMarked: target.onlyMarked,
      project,
      isConfined: expectsConfinement(settings, options),
      prepared,
      include: withinSizeLimit(include, document.source),
      isEscaped: (directive) => isEscapedIn(target.path, directive),
      build: options,
      appendsOutput: options.appendOutput ?? false,
    });
    const shared = target.isSelected
      ? [
          ...this.configs.for(folder).warnings,
          ...(book?.warnings ?? []),
          ...this.inputWarnings.of(original, settings.inputs, this.configs),
        ]
      : [];
    for (const warning of shared) if (!this.carriers.has(warning)) this.carriers.set(warning, target);
    plan.warnings.unshift(
      ...shared.filter((warning) => this.carriers.get(warning) === target),
      ...frontMatter.warnings,
      ...(target.warnings ?? []),
    );
    const asksForStrict = (this.flags.strict ?? frontMatter.config.strict) === true;
    return {
      target,
      plan,
      settings,
      original,
      asksForStrict,
      project,
      include,
      reads,
      configPath: settings.inputs && this.configs.pathFor(folder),
    };
  }
}

/** A page that nobody named, and in which nothing is marked to run. It must not decide a run's verdict. */
export function isIdlePage(loaded: Loaded): boolean {
  if (!loaded.target.onlyMarked) return false;
  if ("problem" in loaded) return true;
  const { steps, document } = loaded.plan;
  const showsFile = document.blocks.some(({ attributes }) => attributes.sameAs !== undefined);
  return loaded.settings.blocks !== "examples" && steps.length === 0 && !showsFile;
}

function withWarningsOnly(loaded: Loaded): Planned {
  if ("plan" in loaded) {
    loaded.plan.warnings.push(...loaded.plan.errors.splice(0));
    return loaded;
  }
  const { target, problem, reads } = loaded;
  const original = decodeSource("", target.path);
  const settings = resolveSettings();
  const include = (path: string) => ({ path, lines: [] });
  const context = { settings, include, selection: {}, isChapter: false, prepared: new Map(), build: {} };
  const plan = planDocument(parseDocument(original), { ...context, appendsOutput: false });
  plan.warnings.push(problem, ...(target.warnings ?? []));
  return { target, plan, settings, original, asksForStrict: false, include, reads };
}

/** The workdir goes with the setup hook, which may be what makes it. */
function withoutHooks(settings: Settings): Settings {
  const workdir = settings.setup ? undefined : settings.workdir;
  return { ...settings, setup: "", teardown: "", step_setup: "", step_teardown: "", workdir };
}

/** What keeps a document from running, at the lines of its file. */
export function errorsIn(loaded: Loaded): Problem[] {
  if ("problem" in loaded) return [loaded.problem];
  return loaded.plan.errors.map((problem) => inFile(loaded.plan.document.source, problem));
}
