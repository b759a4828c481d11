// Lists what a document has that gets an entry, and gives each an id that only an edit to its own text changes.

import type { Check } from "../model/check.js";
import { textOf, type Block, type Line, type TranscriptCommand } from "../model/document.js";
import type { StaticCheck } from "../model/observed/static-check.js";
import type { Plan, Step } from "../model/plan.js";
import { groupBy } from "../model/values.js";
import { digest } from "./digest.js";
import type { Entry } from "./format.js";

export interface Item {
  kind: Entry["kind"];
  id: string;
  /** The code that names it. */
  code: string;
  line: number;
  block?: Block;
  /** Nothing for a block, or for a command that is held back. */
  check?: Check;
  static?: StaticCheck;
  /** The items of the blocks that a check is about. */
  within: Item[];
}

/** For each step. */
export function itemsOf(plan: Plan): Item[][] {
  const items = plan.steps.map((step) => (step.manual ? [] : itemsOfStep(step, plan)));
  tellTwinsApart(items.flat());
  return items;
}

/** A reference has one entry, however often it is made. */
export function itemsOfChecks(checks: StaticCheck[]): Item[] {
  const items = checks.map((check) =>
    newItem(check.kind, check.subject, [], { line: check.line, block: check.block, static: check, within: [] }),
  );
  twinsAmong(items.filter(({ kind }) => kind !== "reference")).forEach(number);
  return items;
}

/** An id less what tells it from others with the same text. */
export function baseOf(id: string): string {
  return id.replace(/-.*/, "");
}

export function newItem(
  kind: Item["kind"],
  code: string,
  shown: string[],
  place: Omit<Item, "kind" | "id" | "code">,
): Item {
  // Editors strip spaces at the ends of lines.
  const texts = [code, ...shown].map((text) => text.replace(/[ \t]+$/gm, "").trim());
  return { kind, id: digest([kind, ...texts].join("\0")), code, ...place };
}

function itemsOfStep(step: Step, plan: Plan): Item[] {
  const blocks = step.blocks.map((block) => blockItem(block, step, plan));
  const ofBlocks = step.blocks.flatMap((block, index) => {
    const within = blocks.slice(index, index + 1);
    const action = step.actions.find((one) => one.block === block);
    const checks = action
      ? [...action.commands.flatMap(({ checks }) => checks), ...action.checks]
      : plan.checksIfRun(block);
    const checked = new Set(checks.map((check) => check.kind === "transcript" && check.command));
    const held = action?.method.kind === "write" ? [] : (block.transcript ?? []).filter((one) => !checked.has(one));
    return [
      ...checks.map((check) => checkItem(check, textOf(block.code), { line: check.line, block, check, within })),
      ...held.map((command) => commandItem(command, { line: command.code[0]?.line ?? 0, block, within })),
    ];
  });
  const code = step.blocks.map((block) => textOf(block.code)).join("\n");
  const ofStep = step.checks.map((check) => checkItem(check, code, { line: check.line, check, within: blocks }));
  return [...blocks, ...ofBlocks, ...ofStep];
}

/** Its id holds all that it shows. So a check without an entry, in a block that has one, was there and was not made. */
function blockItem(block: Block, step: Step, { document: { source } }: Plan): Item {
  const { comment, span, body, output, bullets, info } = block;
  const mark = comment
    ? source.lines
        .slice(comment.start - 1, comment.end)
        .join(" ")
        .replace(/^[\s>]*/, "")
    : "";
  const shown = [info, mark, textOf(output?.body ?? []), textOf(bullets), ...step.checks.map(({ pattern }) => pattern)];
  return newItem("block", textOf(body), shown, { line: span.start, block, within: [] });
}

function checkItem(check: Check, code: string, place: Omit<Item, "kind" | "id" | "code">): Item {
  if (check.kind === "transcript") return commandItem(check.command, place);
  if (check.kind === "result") return newItem("result", check.result.statement, [check.result.text], place);
  if (check.kind === "output") return newItem("output", code, [textOf(check.expected)], place);
  if (check.kind === "expect") return newItem("output", code, [textOf(check.marker.body)], place);
  return newItem("assertion", check.pattern, [code], place);
}

function commandItem({ code, output, status }: TranscriptCommand, place: Omit<Item, "kind" | "id" | "code">): Item {
  const shown = [output, status ? [{ text: String(status.code) } as Line] : []].map(textOf);
  return newItem(output.length > 0 ? "output" : "command", textOf(code), shown, place);
}

/** Items with the same text differ by their blocks, and failing that by their order. */
function tellTwinsApart(items: Item[]): void {
  for (const twins of twinsAmong(items.filter(({ kind }) => kind === "block"))) number(twins);
  for (const twins of twinsAmong(items)) {
    for (const item of twins) item.id += `-${digest(item.within.map(({ id }) => id).join(), 6)}`;
    twinsAmong(twins).forEach(number);
  }
}

function number(twins: Item[]): void {
  twins.forEach((item, index) => (item.id += `-${index + 1}`));
}

function twinsAmong(items: Item[]): Item[][] {
  return [...groupBy(items, ({ id }) => id).values()].filter(({ length }) => length > 1);
}
