// Runs many documents: finds them, loads them, and hands each to a worker.

import { setMaxListeners } from "node:events";
import { Jq } from "../check/assertions/jq.js";
import { Secrets } from "../check/secrets.js";
import type { Settings } from "../config/settings.js";
import { MachinePool } from "../execute/machine-pool.js";
import { errorReport, runResult } from "../model/build-report.js";
import { toProblem, UsageError, type Problem } from "../model/errors.js";
import type { DocumentReport, RunResult } from "../model/report.js";
import { plural } from "../model/text.js";
import { clock } from "../model/units.js";
import { Builds } from "../run/build.js";
import { Copies } from "../run/scratch/reuse/copies.js";
import { INTERRUPTED } from "../run/stop.js";
import { refusesHost } from "../run/strict.js";
import { StaticChecks } from "../static/static.js";
import { discover, type Discovery } from "./discover.js";
import { finishAccepting } from "./document/accept.js";
import { Baselines } from "./document/baselines.js";
import { NewChecks } from "./document/new-checks.js";
import type { Judging } from "./document/run-document.js";
import { Loader, type Planned } from "./load.js";
import { failIfNothingRan } from "./nothing-ran.js";
import { schedule, type SuiteContext } from "./schedule.js";
import { unknownName, warnOfIdleItems } from "./selection/idle-items.js";
import { takeShard } from "./selection/shard.js";
import { selectedTargets, type Suite } from "./suite.js";

type Options = SuiteContext["options"];

/** Runs documents. What goes wrong with them or with the machine is in the result; only bad options throw. */
export async function run(options: Options, given?: Suite[]): Promise<RunResult> {
  const start = clock();
  if (options.accept && (options.update || options.appendOutput || options.dryRun || options.buildOnly))
    throw new UsageError("--accept records what the documents do as they stand; update or list them in another run");
  const loader = new Loader(options);
  const found: Discovery = given ? { suites: given, otherFiles: 0 } : discover(options, loader.configs);
  warnOfIdleItems(found.suites, options);
  const wanted = options.changed
    ? (await import("./selection/changed.js")).takeChanged(found.suites, options.changed, options)
    : found.suites;
  const unchanged = selectedTargets(found.suites).length - selectedTargets(wanted).length;
  const { suites, marks } = options.shard
    ? takeShard(wanted, options.shard, options.timings)
    : { suites: wanted, marks: [] };
  let hasExamples = false;
  const onDocument: Options["onDocument"] = (finished) => {
    hasExamples ||= "plan" in finished.loaded && finished.loaded.settings.blocks === "examples";
    options.onDocument?.(finished);
  };
  const baselines = new Baselines(options, (folder) => loader.configs.pathFor(folder));
  const newChecks = new NewChecks(() => planAll(found.suites, options));
  const documents = await withContext({ ...options, onDocument }, { baselines, newChecks }, async (context) =>
    context.secrets.maskAll(await runSuites(suites, loader, context)),
  );
  marks.forEach((shard, at) => documents[at] && (documents[at].shard = shard));

  const isLeftToMerge = options.shard !== undefined && found.suites.length > 0;
  finishAccepting(documents, baselines, options);
  if (!isLeftToMerge && unchanged === 0)
    failIfNothingRan(documents, options, {
      hasExamples,
      shallowFolder: found.shallowFolder,
      hasOnlyWarnings: newChecks.isAllThatRan,
    });
  if (unchanged > 0) options.onEvent?.({ type: "note", message: `Left ${plural(unchanged, "unchanged document")}.` });
  if (found.otherFiles > 0) {
    const message = `Left ${plural(found.otherFiles, "other Markdown file")} beside the runbooks; name a file to run it.`;
    options.onEvent?.({ type: "note", message });
  }
  return runResult(documents, Math.round(clock() - start));
}

/** Apart from the run's own loader, whose warnings are each given once. */
function* planAll(suites: Suite[], options: Options): Generator<Planned> {
  const loader = new Loader(options);
  for (const suite of suites)
    for (const loaded of loader.load(suite)) if (loaded.target.isSelected && "plan" in loaded) yield loaded;
}

async function withContext<T>(
  options: Options,
  judging: Omit<Judging, "staticChecks">,
  work: (context: SuiteContext) => Promise<T>,
): Promise<T> {
  const stop = new AbortController();
  setMaxListeners(0, stop.signal);
  const interrupt = () => stop.abort(INTERRUPTED);
  if (options.signal?.aborted) interrupt();
  options.signal?.addEventListener("abort", interrupt);
  const machines = new MachinePool((message) => options.onEvent?.({ type: "note", message }), stop.signal);
  const shared = { options, machines, stop, secrets: new Secrets() };
  const context = {
    ...shared,
    copies: new Copies(),
    judging: { ...judging, staticChecks: new StaticChecks(stop.signal) },
    jq: new Jq(),
    builds: new Builds(shared),
  };
  if (!options.dryRun && !options.sandbox && !options.noRun) machines.warmUp();
  try {
    return await work(context);
  } finally {
    options.signal?.removeEventListener("abort", interrupt);
    await context.builds.close();
    await Promise.all([
      machines.close(),
      context.copies.discard(),
      context.jq.close(),
      context.judging.staticChecks.close(),
    ]);
  }
}

async function runSuites(suites: Suite[], loader: Loader, context: SuiteContext): Promise<DocumentReport[]> {
  const { options } = context;
  const problem = unknownName(suites, options) ?? (await buildAll(suites, loader, context));
  if (!problem) {
    // After the build, which may be what makes the declarations.
    const paths = selectedTargets(suites).map(({ path }) => path);
    if (!options.dryRun) context.judging.staticChecks.start(() => planAll(suites, options), paths);
    return schedule(suites, (suite) => loader.load(suite), context);
  }
  const report = errorReport(selectedTargets(suites)[0]?.path ?? ".", problem);
  options.onEvent?.({ type: "problem", problem });
  return [report];
}

/** Every config's build hook runs before any document does. */
async function buildAll(suites: Suite[], loader: Loader, context: SuiteContext): Promise<Problem | undefined> {
  const wanted = suites.flatMap((suite) => buildSettings(suite, context.options, loader) ?? []);
  // A hook that one document allows is not refused because a stricter one shares it.
  for (const settings of wanted.sort((a, b) => Number(a.strict === true) - Number(b.strict === true))) {
    const failure = await context.builds.ensure(settings);
    if (failure) return { message: failure };
  }
  return undefined;
}

function buildSettings(suite: Suite, options: Options, loader: Loader): Settings | undefined {
  const [target] = selectedTargets([suite]);
  if (!target || target.problem || target.onlyMarked) return undefined;
  try {
    const settings = loader.settingsFor(target, suite);
    if (!settings.build || (options.noRun && settings.blocks === "examples")) return undefined;
    // Reading the front matter is worth its time only where strict mode could refuse.
    const isStrict =
      refusesHost({ strict: true }) &&
      new Loader(options).load(suite).some((one) => one.target.isSelected && "plan" in one && one.asksForStrict);
    return isStrict ? { ...settings, strict: true } : settings;
  } catch (error) {
    // A bad config is reported with the documents that it governs.
    if (!toProblem(error).path) throw error;
    return undefined;
  }
}
