// Compares output with what the document shows, and works out what the document should show instead.

import { LARGEST_DOCUMENT } from "../../files/source.js";
import { expectedLines, shownOutput, type Correction, type Expectation } from "../../model/check.js";
import { textOf, type Block, type Line } from "../../model/document.js";
import { withRemark } from "../../model/text.js";
import { formatSize } from "../../model/units.js";
import { isSameJson, printsRows } from "../assertions/json.js";
import type { CheckContext } from "../context.js";
import type { Verdict } from "../verdict.js";
import { align, type Pairing } from "./align.js";
import { formatDiff, MOST_LINES } from "./diff.js";
import { matches } from "./match.js";
import { Output, readPatterns, type Pattern } from "./patterns.js";
import { Recorder } from "./record.js";
import { revise } from "./revise.js";
import { asOnTerminal } from "./terminal.js";

type Of<Kind> = Expectation & { kind: Kind; line: number };

export function checkOutputBlock(check: Of<"output">, context: CheckContext): Verdict {
  const shown = shownOutput(context.outcome);
  // markdown_player trimmed the output that it wrote.
  const wasTrimmed = check.block.output?.attributes.isExecutionOutput && fitsText(check.expected, shown.trimStart());
  // A `json` fence that was only guessed to be output is often laid out for the reader.
  const { output } = check.block;
  const isLaidOut = output?.language === "json" && !output.isOutput && isSameJson(textOf(check.expected), shown);
  return wasTrimmed || isLaidOut ? { matched: true } : compare(check, shown, context);
}

export function checkExpect(check: Of<"expect">, context: CheckContext): Verdict {
  const { outcome, validator } = context;
  const { body } = check.marker;
  const stdout = printsRows(validator) && outcome.stdout.trim() === "" ? "[]" : outcome.stdout;
  const expected = textOf(body);
  const unspaced = (text: string) => text.replace(/\s+/g, "");
  const isSame =
    isSameJson(expected, stdout) ??
    // mdbook-validator trims the marker, and ignores white space in what is not JSON.
    (expected.trim() === stdout.trim() || (validator !== undefined && unspaced(expected) === unspaced(stdout)));
  return isSame ? { matched: true } : compare(check, stdout, context);
}

export function checkTranscript(check: Of<"transcript">, context: CheckContext): Verdict {
  const { command, exact, checksStatus } = check;
  const { status, [check.stream ?? "stdout"]: stdout } = context.outcome;
  const needsNoComparing = !exact && (command.output.length === 0 || fitsBelowGap(command.output, stdout));
  const output = needsNoComparing ? { matched: true } : compare(check, stdout, context);
  const wanted = command.status?.code ?? 0;
  if (!checksStatus || status === wanted) return output;
  if (context.updates && output.matched) {
    const warning =
      wanted === 0 ? `this command now fails, and its status ${status} was recorded; see that it should` : undefined;
    return { matched: true, warning, correction: { ...output.correction, target: check, status } };
  }
  const detail = [`the status was ${status}, not ${wanted}`, output.detail].filter(Boolean).join(", and ");
  return { matched: false, detail, line: check.line };
}

/** The output block that `--append-output` adds after a block, unless it printed nothing. */
export function newOutputBlock(block: Block, context: CheckContext): Correction | undefined {
  if (!fitsInDocument(shownOutput(context.outcome))) return undefined;
  const target = { kind: "append", block } as const;
  const [text, recorder] = [shownOutput(context.outcome), new Recorder(target, context)];
  const lines = new Output(text, asOnTerminal(text)).lines.map((line) => recorder.line(line));
  return lines.length > 0 ? { target, lines } : undefined;
}

function fitsInDocument(output: string): boolean {
  return output.length < LARGEST_DOCUMENT;
}

function fitsText(expected: Line[], text: string): boolean {
  return matches(readPatterns(expected), new Output(text));
}

/** Some authors leave a blank line between a command and its output. */
function fitsBelowGap(expected: Line[], text: string): boolean {
  const start = expected.findIndex((line) => line.text.trim() !== "");
  return start > 0 && fitsText(expected.slice(start), text);
}

function compare(target: Expectation & { line: number }, text: string, context: CheckContext): Verdict {
  const patterns = readPatterns(expectedLines(target));
  const comments = target.kind === "transcript" ? target.command.comments : [];
  const matchesWith = (output: Output) => matches(patterns, output) || matchesAboveComments(patterns, output, comments);
  let output = new Output(text);
  if (matchesWith(output)) return { matched: true };
  const onTerminal = asOnTerminal(text);
  if (onTerminal !== text || text.includes("\t")) {
    output = new Output(text, onTerminal);
    if (matchesWith(output)) return { matched: true };
  }
  dropComments(output, comments);
  if (!context.updates) return difference(patterns, output, context);
  const refuse = (reason: string, line?: number): Verdict => {
    const failed = difference(patterns, output, context);
    return { ...failed, detail: withRemark(failed.detail, `not recorded: ${reason}`), line: line ?? failed.line };
  };
  if (!fitsInDocument(text)) return refuse(`it is over the limit of ${formatSize(LARGEST_DOCUMENT)}; print less`);
  const revision = revise(patterns, output, new Recorder(target, context));
  if ("lost" in revision)
    return refuse(
      "no printed line is like this one, and without it less would be checked; correct it by hand",
      revision.lost.line,
    );
  return { matched: true, correction: { target, lines: revision.lines } };
}

function matchesAboveComments(patterns: Pattern[], output: Output, comments: Line[]): boolean {
  if (comments.length === 0) return false;
  const dropped = dropComments(output, comments);
  const isMatch = dropped.length > 0 && matches(patterns, output);
  for (const line of dropped) output.lines.push(line);
  return isMatch;
}

/** Takes off the end of the output what the first of the comments after the command show, and gives those lines. */
function dropComments({ lines }: Output, comments: Line[]): string[] {
  const texts = comments.map(({ text }) => text.trimEnd());
  for (let count = Math.min(texts.length, lines.length); count > 0; count--) {
    if (!texts.slice(0, count).every((text, index) => text === lines[lines.length - count + index])) continue;
    let start = lines.length - count;
    while (lines[start - 1] === "") start--;
    return lines.splice(start);
  }
  return [];
}

function difference(patterns: Pattern[], output: Output, { secrets }: CheckContext): Verdict {
  const pairings = align(patterns, output, MOST_LINES + 1);
  const diff = formatDiff(
    pairings,
    (row) => output.lines[row] ?? "",
    (line) => secrets.mask(line),
  );
  return {
    matched: false,
    detail: `the output differs (- expected, + printed)\n${diff}`,
    line: firstDifference(pairings),
    unmatched: unmatchedLines(pairings, output),
  };
}

/** Nothing where the two differ in so many lines that the comparison stopped early. */
function unmatchedLines(pairings: Pairing[], { lines }: Output): Verdict["unmatched"] {
  const shown = pairings.flatMap((one) => (one.kind === "missing" ? one.pattern.text : []));
  const printed = pairings.flatMap((one) => (one.kind === "extra" ? (lines[one.row] ?? "") : []));
  return shown.length + printed.length <= MOST_LINES ? { shown, printed } : undefined;
}

/** The first expected line that is missing, or else the one after which something extra was printed. */
function firstDifference(pairings: Pairing[]): number | undefined {
  const index = pairings.findIndex(({ kind }) => kind !== "kept");
  const blamed = pairings[index]?.kind === "missing" ? pairings[index] : pairings[index - 1];
  return blamed && "pattern" in blamed ? blamed.pattern.source.line : undefined;
}
