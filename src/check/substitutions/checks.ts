import { comparedText, expectedLines, isExpectation, type Check, type Correction } from "../../model/check.js";
import type { Line } from "../../model/document.js";
import { escapeRegExp, spellBytes, withRemark } from "../../model/text.js";
import { replaceTokens } from "../../parse/tokens.js";
import type { CheckContext } from "../context.js";
import { matches } from "../output/match.js";
import { Output, readPatterns, SILENCE, SUFFIX, WILDCARD } from "../output/patterns.js";
import { asOnTerminal } from "../output/terminal.js";
import { inExpectedOrder } from "../output/unordered.js";
import { givenText } from "../results/fits.js";
import type { Verdict } from "../verdict.js";
import { findWords } from "./samples.js";

type Evaluate = (check: Check, context: CheckContext) => Verdict | Promise<Verdict>;
type Replacements = ReadonlyMap<string, string>;

const SHELL_VARIABLE = /\[\$([A-Za-z_]\w*)\]/g;

export function needsSubstitution(check: Check, { substitutions }: CheckContext): boolean {
  return !substitutions.isEmpty || namesVariable(check);
}

/** Whether it may hold a `[$NAME]`. */
export function namesVariable(check: Check): boolean {
  return isExpectation(check) && expectedLines(check).some(({ text }) => text.includes("[$"));
}

/** Evaluates a copy of the check that has the real texts, and gives a correction in the document's own words. */
export async function evaluateWithSubstitutions(
  check: Check,
  context: CheckContext,
  evaluate: Evaluate,
): Promise<Verdict> {
  const { substitutions, variables } = context;
  const lines = shownLines(check);
  const shown = lines.join("\n");
  const replacements = await substitutions.replacementsFor(shown, variables);
  const printed = printedFor(check, context);
  const names = isExpectation(check) ? variablesIn(lines, printed) : [];
  const values = names.length > 0 ? await variables(names) : new Map<string, string>();
  for (const [name, value] of values) replacements.set(`[$${name}]`, value);

  const samples = printed === undefined ? [] : substitutions.openSamplesIn(shown);
  if (samples.length > 0) {
    const fits = (words: Replacements) => fitsWith(check, context, new Map([...replacements, ...words]));
    const filled = lines.map((text) => spellLine(text, replacements));
    const words = findWords(filled, new Output(printed ?? "", asOnTerminal(printed ?? "")).lines, samples, fits);
    substitutions.bind(words);
    for (const [sample, word] of words) replacements.set(sample, word);
  }

  const verdict = await evaluate(substituted(check, replacements), context);
  const unset = names.find((name) => !values.has(name));
  if (!verdict.matched && unset) return { ...verdict, detail: withRemark(verdict.detail, `${unset} is not set`) };
  if (!verdict.correction) return verdict;
  const known = new Map([...substitutions.fromEnvironment, ...replacements]);
  return { ...verdict, correction: restored(verdict.correction, check, known) };
}

function shownLines(check: Check): string[] {
  if (isExpectation(check)) return expectedLines(check).map(({ text }) => text);
  return check.kind === "result" ? check.result.text.split("\n") : [check.pattern];
}

/** Nothing for an assertion, in which a sample is only replaced. */
function printedFor(check: Check, { outcome }: CheckContext): string | undefined {
  if (isExpectation(check)) return comparedText(check, outcome);
  if (check.kind !== "result") return undefined;
  const visit = outcome.results?.find(({ line }) => line === check.result.line);
  return visit ? givenText(check.result, visit) : outcome.stdout;
}

/** A line that was printed just as it is shown names no variable. */
function variablesIn(lines: string[], printed = ""): string[] {
  const naming = lines.filter((line) => line.includes("[$") && !printed.includes(line.trimEnd()));
  return [...new Set(naming.flatMap((line) => [...line.matchAll(SHELL_VARIABLE)].map(([, name = ""]) => name)))];
}

function fitsWith(check: Check, context: CheckContext, replacements: Replacements): boolean {
  const filled = substituted(check, replacements);
  if (!isExpectation(filled)) return true;
  const text = comparedText(filled, inExpectedOrder(filled, context).outcome);
  return matches(readPatterns(expectedLines(filled)), new Output(text, asOnTerminal(text)));
}

function substituted(check: Check, replacements: Replacements): Check {
  const plain = (text: string) => replaceTokens(text, replacements);
  const spelled = (lines: Line[]) =>
    lines.flatMap((line) => {
      const text = spellLine(line.text, replacements);
      return text === line.text ? line : text.split("\n").map((one) => ({ ...line, text: one }));
    });
  if (check.kind === "output") return { ...check, expected: spelled(check.expected) };
  if (check.kind === "expect") return { ...check, marker: { ...check.marker, body: spelled(check.marker.body) } };
  if (check.kind === "transcript")
    return { ...check, command: { ...check.command, output: spelled(check.command.output) } };
  if (check.kind === "result") return { ...check, result: { ...check.result, text: plain(check.result.text) } };
  if ("regex" in check) return { ...check, regex: replaceTokens(check.regex, replacements, escapeRegExp) };
  if (check.kind === "jq")
    return {
      ...check,
      filter: replaceTokens(check.filter, replacements, (value) => JSON.stringify(value).slice(1, -1)),
    };
  return {
    ...check,
    ...("text" in check && { text: plain(check.text) }),
    ...("path" in check && { path: plain(check.path) }),
  };
}

/** The expected line that matches with these texts in it, none of which is read as a pattern. */
function spellLine(line: string, replacements: Replacements): string {
  const plain = replaceTokens(line, replacements);
  if (plain === line) return line;
  const suffix = SUFFIX.exec(line.trimEnd());
  const [, kind, quantifier = ""] = suffix ?? [];
  const body = line.slice(0, suffix?.index);
  const asEscaped = (value: string) => value.replace(/[\\[\]().]/g, spellBytes);
  const spell = (escape: (value: string) => string) => replaceTokens(body, replacements, escape) + (suffix?.[0] ?? "");
  if (kind?.startsWith("re")) return spell(escapeRegExp);
  if (kind === "glob") return spell((value) => value.replace(/[*?\\]/g, "\\$&"));
  if (kind?.startsWith("esc")) return spell(asEscaped);
  const rows = plain.split("\n");
  const isPattern = (row: string) => row.trim() === "..." || row === SILENCE || (!suffix && SUFFIX.test(row.trimEnd()));
  const addsWildcard = plain.split(WILDCARD).length > line.split(WILDCARD).length;
  if (kind === "equal" || !(addsWildcard || rows.some(isPattern))) return plain;
  const escapedTokens = new Map([...replacements].map(([token, value]) => [token.replaceAll("\\", "\\\\"), value]));
  const escaped = replaceTokens(body.replaceAll("\\", "\\\\"), escapedTokens, asEscaped);
  return escaped.replace(/$/gm, ` (esc${quantifier})`);
}

/** Lines that stay are the document's own again, and new ones show the samples and placeholders. */
function restored(correction: Correction, check: Check, replacements: Replacements): Correction {
  if (!isExpectation(check) && check.kind !== "result") return correction;
  const originals = new Map((check.kind === "result" ? [] : expectedLines(check)).map((line) => [line.line, line]));
  const tokens = new Map(
    [...replacements].filter(([, value]) => value.trim() !== "").map(([token, value]) => [value, token]),
  );
  const lines = correction.lines?.map((line) =>
    typeof line === "string" ? replaceTokens(line, tokens) : (originals.get(line.line) ?? line),
  );
  return { ...correction, target: check, lines };
}
