import type { Colors } from "picocolors/types.js";
import { stepLine } from "../model/build-report.js";
import type { DocumentReport, Entry, RunEvent, RunResult, StepResult } from "../model/report.js";
import { plural, shorten } from "../model/text.js";
import { formatDuration } from "../model/units.js";
import { formatByCause, formatWarnings } from "./causes.js";
import { formatLeft, formatPlanned } from "./dry-run.js";
import { formatError, formatFailure, formatOutput, formatWarning } from "./failure.js";
import { adviceLines, checkLines, confinementLines, heldBackLines, notRunLines, resultsLines } from "./summary.js";
import {
  errorsOf,
  failuresOf,
  inColumn,
  oneLine,
  place,
  runTotals,
  shownStatus,
  stepName,
  totals,
  warningsIn,
} from "./wording.js";

export interface PlainOptions {
  colors: Colors;
  /** -1 shows only what failed; 1 adds the assertions that passed; 2 adds output. */
  verbosity?: number;
  dryRun?: boolean;
  showLang?: boolean;
}

const TITLE_WIDTH = 50;
/** In a run of more documents, one of examples gets a line, and not one for each step. */
const MOST_IN_FULL = 10;

/** Turns a run's events into text as they come. */
export class PlainReporter {
  private heading?: string;
  private isBrief = false;
  /** The documents that got one line, and whose warnings are still to be told. */
  private readonly brief: DocumentReport[] = [];
  private readonly alone = { single: 0, global: 0 };

  constructor(private readonly options: PlainOptions) {}

  on(event: RunEvent): string {
    if (event.type === "document-start") this.start(event);
    if (event.type === "step-start" && (this.options.verbosity ?? 0) >= 0) return this.takeHeading();
    // A dry run is told at its end, when its entries are known.
    if (event.type === "step-end" && !this.options.dryRun && !this.isBrief)
      return this.underHeading(this.step(event.path, event.result));
    if (event.type === "document-end") return this.isBrief ? this.inBrief(event.report) : this.document(event.report);
    return event.type === "problem" ? `\n${formatError(event.problem, "", this.options.colors)}\n` : "";
  }

  finish(result: RunResult): string {
    const { documents, duration_ms } = result;
    const { colors } = this.options;
    const { red, dim } = colors;
    const explained = [...formatWarnings(this.brief, colors), ...formatByCause(documents.filter(hasExamples), colors)];
    const withSteps = documents.filter(({ steps }) => steps.length > 0);
    const failures = documents
      .flatMap((report) => failuresOf(report).filter(({ result }) => !result || !hasExamples(report)))
      .map(({ where, reason, result }) => `${where} ${result ? stepName(result) : shorten(oneLine(reason), 80)}`);
    const lines = [
      ...(documents.length > 1 ? failures.map((line) => ` ${red("✗")} ${line}`) : []),
      ...adviceLines(documents).map((line) => ` ${line}`),
      ...[
        ...confinementLines(documents),
        ...notRunLines(documents, this.options.dryRun),
        ...checkLines(documents),
        ...heldBackLines(documents),
        ...resultsLines(documents),
      ].map((line) => dim(` ${line}`)),
      ` ${this.totals(result)}  ${dim((withSteps.length > 1 ? `${plural(withSteps.length, "document")}  ` : "") + formatDuration(duration_ms))}`,
    ];
    return [...explained, lines.join("\n")].map((text) => `\n${text}\n`).join("");
  }

  private start({ path, total, isExamples }: Extract<RunEvent, { type: "document-start" }>): void {
    const { colors, verbosity = 0, dryRun, showLang } = this.options;
    this.isBrief = isExamples && (verbosity < 0 || (verbosity === 0 && total > MOST_IN_FULL)) && !dryRun && !showLang;
    this.heading = this.isBrief ? undefined : `\n ${colors.bold(place(path))}\n`;
  }

  private inBrief(report: DocumentReport): string {
    const { colors, verbosity = 0 } = this.options;
    const { path, status, summary } = report;
    this.brief.push(report);
    const counts = colors.dim(totals(summary, 0).filter(Boolean).join("  "));
    const line = verbosity < 0 ? "" : ` ${this.mark(status)} ${place(path).padEnd(TITLE_WIDTH)}  ${counts}\n`;
    return (
      line +
      [...errorsOf(report).map((problem) => formatError(problem, path, colors)), ...filesOf(report)]
        .map((text) => `${text}\n`)
        .join("")
    );
  }

  private mark(status: ReturnType<typeof shownStatus>): string {
    const { green, red, yellow } = this.options.colors;
    return { passed: green("✓"), failed: red("✗"), skipped: yellow("○"), known: yellow("≈") }[status];
  }

  private step(path: string, result: StepResult): string[] {
    const { colors, verbosity = 0, dryRun, showLang } = this.options;
    const { step, status, skip_reason = "" } = result;
    if (verbosity < 0 && status !== "failed") return [];
    const planned = skip_reason === "dry run" ? "would run" : skip_reason.replace(/:.*/s, "");
    const reason = dryRun
      ? `${place(path, stepLine(result))} ${planned}`
      : skip_reason.replace(/; run it with .*/s, "");
    const name = inColumn(`Step ${step.number}  ${oneLine(step.title)}`, TITLE_WIDTH);
    const lines = [
      ` ${this.mark(shownStatus(result))} ${name}  ${colors.dim(status === "skipped" ? oneLine(reason) : formatDuration(result.duration_ms))}`,
    ];
    for (const { matched, known, pattern, detail } of verbosity > 0 ? (result.assertions ?? []) : []) {
      const mismatch = known ? "known" : "failed";
      lines.push(
        `     ${this.mark(matched ? "passed" : mismatch)} ${oneLine(pattern)}${matched && detail ? colors.dim(`  ${oneLine(detail)}`) : ""}`,
      );
    }
    if (verbosity > 1 && status === "passed") lines.push(...formatOutput(result, colors, "     "));
    if (!showLang || status === "skipped") return lines;
    const names = step.scope ? [this.alone[step.scope]++] : (step.names ?? ["main"]);
    const label = `${step.scope ? ` ${step.scope}` : ""}: ${oneLine(names.map((one) => `${step.lang}:${one}`).join(", "))}`;
    return [colors.dim(` begin${label}`), ...lines, colors.dim(` end${label}`)];
  }

  private document(report: DocumentReport): string {
    const { colors, dryRun } = this.options;
    const { path, steps } = report;
    const lines = dryRun ? this.planned(report) : [...this.heldCommands(report), ...this.hooks(report)];
    const failed = hasExamples(report) ? [] : steps.filter(({ status }) => status === "failed");
    const details = [
      ...warningsIn(report).map((problem) => formatWarning(problem, path, colors)),
      ...errorsOf(report).map((problem) => formatError(problem, path, colors)),
      ...failed.map((result) => formatFailure(path, result, colors)),
      filesOf(report).join("\n"),
    ];
    return this.underHeading(lines) + details.map((text) => text && `\n${text}\n`).join("");
  }

  /** The steps and all that is no step, in the order of their lines. */
  private planned({ path, steps, entries = [] }: DocumentReport): string[] {
    const { colors } = this.options;
    const byStep = new Map<number | undefined, Entry[]>();
    for (const entry of entries) if (!byStep.get(entry.step)?.push(entry)) byStep.set(entry.step, [entry]);
    const ofSteps = steps.map((result, index) => ({
      line: stepLine(result),
      text: [...this.step(path, result), ...formatPlanned(path, byStep.get(index) ?? [], colors)],
    }));
    const others = (byStep.get(undefined) ?? [])
      .filter(({ state, guess }) => state !== "checked" || guess)
      .filter(({ kind, state }) => kind !== "directive" || state !== "run")
      .map((entry) => ({ line: entry.line, text: [formatLeft(path, entry, colors.dim)] }));
    return [...ofSteps, ...others].sort((a, b) => a.line - b.line).flatMap(({ text }) => text);
  }

  /** Single commands that were held back in a step that ran. */
  private heldCommands({ path, steps, entries = [] }: DocumentReport): string[] {
    const { colors, verbosity = 0 } = this.options;
    const held = entries.filter(
      ({ state, step }) => state === "left" && step !== undefined && steps[step]?.status !== "skipped",
    );
    return verbosity < 0
      ? []
      : held.map(
          ({ line, reason = "" }) => ` ${colors.yellow("○")} ${colors.dim(`${place(path, line)} ${oneLine(reason)}`)}`,
        );
  }

  private hooks({ hooks, steps }: DocumentReport): string[] {
    const { colors, verbosity = 0 } = this.options;
    const always = (name: "step_setup" | "step_teardown") => {
      const runs = steps.flatMap((result) => result[name] ?? []);
      return runs.length > 0 && runs.every(({ exit_code }) => exit_code === 0);
    };
    const passed = Object.entries({
      setup: hooks?.setup === "passed",
      "step-setup": always("step_setup"),
      "step-teardown": always("step_teardown"),
      teardown: hooks?.teardown === "passed",
    }).flatMap(([name, hasPassed]) => (hasPassed ? name : []));
    return verbosity < 0 || passed.length === 0 ? [] : [` ${colors.green("✓")} Hooks: ${passed.join(", ")}`];
  }

  private totals(result: RunResult): string {
    const { green, red, yellow, bold } = this.options.colors;
    const paints = [result.ok ? green : String, red, yellow, red, String];
    return runTotals(result)
      .flatMap((text, at) => (text ? bold(paints[at]?.(text)) : []))
      .join("  ");
  }

  /** A document's name is printed with the first thing that there is to say under it. */
  private underHeading(lines: string[]): string {
    return lines.length === 0 ? "" : `${this.takeHeading()}${lines.join("\n")}\n`;
  }

  private takeHeading(): string {
    const { heading = "" } = this;
    this.heading = undefined;
    return heading;
  }
}

/** Their failures are told when the run has ended, by cause. */
function hasExamples({ results }: DocumentReport): boolean {
  return results !== undefined;
}

function filesOf({ updated = [], artifact_dir, isolation_dir }: DocumentReport): string[] {
  const kept = [artifact_dir, isolation_dir].flatMap((folder) => (folder ? ` Kept ${place(folder)}` : []));
  return [...updated.map((file) => ` Updated ${place(file)}`), ...kept];
}

/** The plain report of a run that has ended. */
export function formatPlain(result: RunResult, options: PlainOptions): string {
  const reporter = new PlainReporter(options);
  const events = result.documents.flatMap((report): RunEvent[] => [
    { type: "document-start", path: report.path, total: result.documents.length, isExamples: hasExamples(report) },
    ...report.steps.map((step): RunEvent => ({ type: "step-end", path: report.path, result: step })),
    { type: "document-end", report },
  ]);
  return events.map((event) => reporter.on(event)).join("") + reporter.finish(result);
}
