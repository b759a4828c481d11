import { appendFileSync, existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import picocolors from "picocolors";
import { stampOf } from "../files/stamp.js";
import { MARKDOWN_NAME } from "../files/walk.js";
import { ensureWritable, writeAtomically } from "../files/write.js";
import { describeProblem, reasonOf, toProblem, UsageError } from "../model/errors.js";
import type { DocumentReport, Page, RunEvent, RunResult } from "../model/report.js";
import { printable } from "../model/text.js";
import { formatFailure } from "../report/failure.js";
import { FORMATS, type Format, type FormatOptions } from "../report/formats.js";
import { formatJobSummary } from "../report/github.js";
import { PlainReporter } from "../report/plain.js";
import { indent, oneLine, stepName } from "../report/wording.js";
import { hasSomethingToRun } from "../suite/runnable.js";
import type { Arguments } from "./flags.js";
import { StreamedOutput } from "./streamed-output.js";
import type { Stream, Terminal } from "./terminal.js";

export const NO_COLORS = picocolors.createColors(false);

export interface Destinations {
  /** What stdout gets. The plain report goes with `github`, whose annotations alone would leave the log empty. */
  printed: Format;
  files: { format: Format; file: string }[];
}

/** Fails now, and not after a long run, if a report could not be written. */
export function destinationsOf({ reports, output, run }: Arguments): Destinations {
  const bare = [...new Set(reports.filter(({ file }) => file === undefined).map(({ format }) => format))];
  const files = reports.flatMap(({ format, file }) => (file === undefined ? [] : { format, file }));
  if (output !== undefined) {
    const chosen = bare.findLast((format) => format !== "plain" && format !== "github") ?? bare.at(-1) ?? "json";
    files.push({ format: chosen, file: output });
    bare.splice(0, bare.length, ...bare.filter((format) => format !== chosen));
  }
  const printed = bare.includes("github") ? bare.filter((format) => format !== "plain") : bare;
  if (printed.length > 1)
    throw new UsageError(
      `${printed.join(" and ")} cannot share stdout; write one to a file with --report ${printed[1]}=FILE`,
    );
  const twice = files.find(({ file }, at) => files.findIndex((other) => resolve(other.file) === resolve(file)) < at);
  if (twice) throw new UsageError(`two reports would be written to ${twice.file}; give each its own file`);
  const document = files.find(({ format, file }) => isDocument(file, format, run));
  if (document)
    throw new UsageError(`the ${document.format} report would overwrite ${document.file}; name another file`);
  for (const { file } of files) ensureWritable(file);
  return { printed: printed[0] ?? "plain", files };
}

function isDocument(file: string, format: Format, run: Arguments["run"]): boolean {
  if (!stampOf(file)) return false;
  if (format !== "plain" && /\.md$/i.test(file)) return true;
  const real = realpathSync(file);
  const isNamed = run.paths.some((path) => existsSync(path) && realpathSync(path) === real);
  return (isNamed || MARKDOWN_NAME.test(file) || MARKDOWN_NAME.test(real)) && hasSomethingToRun(file, run);
}

/** Shows a run as it goes, and writes its reports when it ends. */
export class Reporting {
  readonly pages?: Map<string, Page>;
  private readonly streamed: StreamedOutput;
  private readonly plain?: PlainReporter;
  private done = 0;
  private total = 0;

  /** `stream` gets the plain report. */
  constructor(
    private readonly args: Arguments,
    private readonly terminal: Terminal,
    private readonly destinations = destinationsOf(args),
    private readonly stream: Stream = terminal.out,
  ) {
    const { printed, files } = destinations;
    if (printed === "plain" || printed === "github") this.plain = new PlainReporter(this.formatOptions(stream.colors));
    this.streamed = new StreamedOutput(() => (this.plain ? stream : terminal.err));
    if (printed === "html" || files.some(({ format }) => format === "html")) this.pages = new Map();
  }

  readonly onEvent = (event: RunEvent): void => {
    const { stream, plain, terminal } = this;
    stream.stopProgress();
    if (event.type === "note") return (plain ? stream : terminal.err).say(` ${oneLine(event.message)}\n`);
    if (event.type === "step-output") return this.streamed.write(event.text);
    this.streamed.endLine();
    stream.say(plain?.on(event) ?? "");
    // The operator has to know why it failed, to decide on the next step.
    if (event.type === "step-end" && event.result.status === "failed" && this.args.step && !this.args.debug)
      terminal.err.say(`\n${formatFailure(event.path, event.result, terminal.err.colors)}\n`);
    if (event.type === "document-start") this.total = event.total;
    if (event.type === "document-end") this.done++;
    const count = this.total > 1 ? `${this.done} of ${this.total} documents done` : "";
    if (event.type === "step-start" && this.args.run.stream)
      this.streamed.start(`Step ${event.number}  ${event.title}`);
    else if (event.type === "step-start" && plain && !this.args.review)
      stream.startProgress(oneLine(`${count && `${count}  `}Step ${event.number}  ${event.title}`));
    // The next document may be waiting for its copy, or be run again unseen.
    else if (plain && count && this.done < this.total && !this.isAsking) stream.startProgress(count);
    if (event.type === "document-end") this.printDebug(event.report);
  };

  /** Gives the exit status. With `plainText`, the run's events were not seen, and this is its whole plain report. */
  async finish(
    result: RunResult,
    { isSingle, plainText }: { isSingle?: boolean; plainText?: (colors: FormatOptions["colors"]) => string } = {},
  ): Promise<number> {
    const { terminal, stream, plain } = this;
    const { printed, files } = this.destinations;
    let status = result.ok ? 0 : 1;
    const guarded = async (write: () => Promise<void> | void) => {
      try {
        await write();
      } catch (error) {
        terminal.err.say(`mdrun: ${printable(describeProblem(toProblem(error)))}\n`);
        status = 1;
      }
    };
    for (const { format, file } of files) {
      const text =
        format === "plain" && plainText
          ? plainText(NO_COLORS)
          : await FORMATS[format](result, this.formatOptions(NO_COLORS));
      await guarded(() => writeAtomically(file, text));
    }
    if (plain) stream.say(plainText?.(stream.colors) ?? plain.finish(result));
    if (printed !== "plain")
      terminal.out.write(await FORMATS[printed](result, { ...this.formatOptions(NO_COLORS), isSingle }));
    if (printed === "github") await guarded(() => appendJobSummary(result));
    return status;
  }

  private get isAsking(): boolean {
    const { review, step, debug, run } = this.args;
    return !!(review || step || debug || run.stream);
  }

  private formatOptions(colors: FormatOptions["colors"]): FormatOptions {
    const { verbosity, showLang, run } = this.args;
    return { colors, verbosity, showLang, dryRun: run.dryRun, pages: this.pages };
  }

  private printDebug({ path, steps, artifact_dir }: DocumentReport): void {
    const parts = steps.flatMap((result) =>
      Object.entries({ Script: result.debug?.script, Environment: result.debug?.env }).flatMap(([what, text]) =>
        text === undefined
          ? []
          : `${what} of ${oneLine(path)} ${stepName(result)}\n${indent(printable(text), process.env.GITHUB_ACTIONS ? "│ " : "")}\n`,
      ),
    );
    if (parts.length === 0) return;
    this.terminal.err.say(
      `${parts.join("")}${artifact_dir ? "" : "To keep these as files, run again with --keep-failed-artifacts.\n"}`,
    );
  }
}

function appendJobSummary(result: RunResult): void {
  const file = process.env.GITHUB_STEP_SUMMARY;
  try {
    if (file) appendFileSync(file, `${formatJobSummary(result)}\n`);
  } catch (error) {
    throw new Error(`cannot write the job summary to ${file} (${reasonOf(error)})`, { cause: error });
  }
}
