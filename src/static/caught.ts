// Finds the example that passes only because it catches its own mistake, and prints it.

import { basename } from "node:path";
import { languageOf } from "../languages/table.js";
import { textOf, type Block, type Document, type Line } from "../model/document.js";
import type { StaticCheck } from "../model/observed/static-check.js";
import type { Plan } from "../model/plan.js";
import { escapeRegExp, shorten, stripTerminalCodes } from "../model/text.js";
import type { FinishedStep } from "./document.js";

interface PrintedError {
  /** The name of its class, if that was printed. */
  name?: string;
  message: string;
  /** The words are the interpreter's own, so no package threw it on purpose. */
  isMistake: boolean;
}

const CATCHES = /\b(?:catch|except|rescue|allSettled)\b|\.on(?:ce)?\(\s*["']error["']/;
const NAMED = /\b(TypeError|ReferenceError|AttributeError|NameError)(?: \[\w+\])?(?:: |\(["'])(.+?)(?:["']\))?$/;
/** An example may print the message alone. */
const MISTAKE = new RegExp(
  [
    String.raw`[\w$.()\]\['"]+ is not (?:a function|a constructor|iterable|defined)\b`,
    String.raw`Cannot (?:(?:read|set) properties of (?:undefined|null)|destructure property '|access '\w+' before init)`,
    String.raw`(?:'[\w.]+' object|(?:module|type object) '[\w.]+') (?:has no attribute|is not \w+able)`,
    String.raw`[\w.]+\(\) (?:got an unexpected keyword|got multiple values|missing \d+ required|takes .*\d+ w(?:as|ere) given)`,
    "undefined (?:method|local variable or method) [`']",
  ]
    .map((start) => String.raw`(?<!\S)(?:${start}).*`)
    .join("|"),
);
/** Node's fetch throws a TypeError where the network fails. */
const NO_MISTAKE = /^(?:fetch failed|terminated)\b/;
const LONGEST_LINE = 1000;

export function caughtErrors({ document }: Plan, steps: readonly FinishedStep[]): StaticCheck[] {
  return steps.flatMap(({ step, result }): StaticCheck | [] => {
    const block = step.blocks.find((one) => languageOf(one) && CATCHES.test(textOf(one.code)));
    if (!block || result.status !== "passed") return [];
    const output = stripTerminalCodes(`${result.stdout ?? ""}\n${result.stderr ?? ""}`);
    const error = errorsIn(output).find((one) => !isShown(one, block, document));
    if (!error) return [];
    const { line, text } = blamedLine(error, output, block, document);
    const said = shorten(`${error.name ? `${error.name}: ` : ""}${error.message}`, 300);
    const message = `the example catches an error, and only prints it: ${said}; correct the code, or show this output`;
    return { kind: "caught", line, block, subject: text.trim(), holds: false, message, severity: "warning" };
  });
}

function errorsIn(output: string): PrintedError[] {
  return output.split("\n").flatMap((whole) => {
    const line = whole.slice(0, LONGEST_LINE).trimEnd();
    const [, name, named] = NAMED.exec(line) ?? [];
    const mistake = MISTAKE.exec(line)?.[0];
    const message = named ?? mistake;
    return message && !NO_MISTAKE.test(message) ? { name, message, isMistake: mistake !== undefined } : [];
  });
}

/** In the block, its output, or the words around them. */
function isShown({ name, message, isMistake }: PrintedError, block: Block, { blocks, source }: Document): boolean {
  const others = blocks.filter((one) => languageOf(one) && one !== block);
  const from = others.findLast(({ span }) => span.end < block.span.start)?.span.end ?? 0;
  const to = others.find(({ span }) => span.start > block.span.end)?.span.start ?? Infinity;
  const around = source.lines.slice(from, to - 1).join("\n");
  if (around.includes(message.slice(0, 40))) return true;
  const kind = name ?? "(?:Type|Reference|Attribute|Name)Error";
  // A comment or an output that names the error, and gives no other message for it.
  const shown = [
    ...block.code.flatMap(({ text }) => /(?:\/\/|#).*/.exec(text) ?? []),
    textOf(block.output?.body ?? []),
  ];
  if (new RegExp(String.raw`\b${kind}\b(?!: \w)`).test(shown.join("\n"))) return true;
  return !isMistake && new RegExp(String.raw`\b${kind}\b`).test(around);
}

/** By the stack if one was printed, else by a name in the message, else where the error is caught. */
function blamedLine({ message }: PrintedError, output: string, { code, span }: Block, { source }: Document): Line {
  const places = new RegExp(String.raw`${escapeRegExp(basename(source.path))}(?::|", line )(\d+)`, "g");
  const numbers = [...output.matchAll(places)].map(([, number]) => Number(number));
  const inStack = numbers.map((number) => code.find(({ line }) => line === number)).find(Boolean);
  const quoted = [...message.matchAll(/['`](\w+)'/g)].at(-1)?.[1];
  const name = quoted ?? /([\w$]+)(?:\(\.*\))? (?:is not|got|missing|takes) /.exec(message)?.[1];
  const tried = code.slice(
    Math.max(
      code.findIndex(({ text }) => /\btry\b/.test(text)),
      0,
    ),
  );
  const named = name && tried.find(({ text }) => new RegExp(`(?<![\\w$])${escapeRegExp(name)}(?![\\w$])`).test(text));
  return inStack ?? (named || code.find(({ text }) => CATCHES.test(text))) ?? { line: span.start, text: "" };
}
