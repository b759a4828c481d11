// A file for each command. This is the default one, which runs documents.

import { stampOf } from "../../files/stamp.js";
import { writeAtomically } from "../../files/write.js";
import { UsageError } from "../../model/errors.js";
import { formatCoverage } from "../../report/coverage.js";
import { pageOf } from "../../rewrite/page.js";
import { measureCoverage } from "../../suite/coverage.js";
import { run } from "../../suite/run.js";
import type { Finished } from "../../suite/schedule.js";
import type { Arguments } from "../flags.js";
import type { Handler } from "../handler.js";
import { askWhereStrict } from "../prompts/consent.js";
import { destinationsOf, NO_COLORS, Reporting } from "../reporting.js";
import type { Terminal } from "../terminal.js";

export const sandbox: Handler = (args, terminal) =>
  test({ ...args, run: { ...args.run, sandbox: true }, rerun: ["sandbox", ...args.rerun] }, terminal);

export const test: Handler = async (args, terminal) => {
  if (args.coverage) return coverage(args, terminal);
  if (args.run.accept && args.watch)
    throw new UsageError("--accept under --watch would accept every mistake; leave one out");
  if (args.review) Object.assign(args.run, { review: (await import("../prompts/review.js")).reviewer(args, terminal) });
  if (args.debug || args.step)
    Object.assign(args.run, (await import("../prompts/operator.js")).operatorOptions(args, terminal));
  if (!args.run.noRun && !(await askWhereStrict(args, terminal))) return 1;
  if (!args.watch) return runOnce(args, terminal);
  const { watch } = await import("../watch.js");
  return watch(args.run, terminal, (options, onDocument) =>
    runOnce({ ...args, run: { ...args.run, ...options } }, terminal, onDocument),
  );
};

async function runOnce(
  args: Arguments,
  terminal: Terminal,
  onDocument?: (finished: Finished) => void,
): Promise<number> {
  const reporting = new Reporting(args, terminal);
  const { paths, shard } = args.run;
  const isSingle = paths.length === 1 && !shard && stampOf(paths[0] ?? "") !== undefined;
  const ended: Finished[] = [];
  const result = await run({
    ...args.run,
    command: ["mdrun", ...args.rerun],
    looksAhead: true,
    onEvent: reporting.onEvent,
    onDocument(finished) {
      if (reporting.pages) ended.push(finished);
      onDocument?.(finished);
    },
  });
  // Only now, so that a later document's secret is masked in an earlier page.
  for (const { loaded, report, secrets } of ended) {
    const isReadable = report && secrets && "plan" in loaded && loaded.plan.errors.length === 0;
    if (isReadable) reporting.pages?.set(report.path, secrets.maskAll(pageOf(loaded.plan)));
  }
  return reporting.finish(result, { isSingle });
}

function coverage(args: Arguments, terminal: Terminal): number {
  const other = args.reports.find(({ format }) => format !== "plain" && format !== "json");
  if (other) throw new UsageError(`--coverage is reported as plain or json, not as ${other.format}`);
  const { printed, files } = destinationsOf(args);
  const result = measureCoverage(args.run, args.coverageMin);
  const json = `${JSON.stringify(result, null, 2)}\n`;
  for (const { format, file } of files)
    writeAtomically(file, format === "json" ? json : formatCoverage(result, NO_COLORS));
  if (printed === "json") terminal.out.write(json);
  else terminal.out.say(formatCoverage(result, terminal.out.colors));
  return result.ok ? 0 : 1;
}
