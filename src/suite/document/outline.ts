import type { Check } from "../../model/check.js";
import { textOf, type Line } from "../../model/document.js";
import { isSetOff } from "../../model/literals.js";
import type { Action, Plan } from "../../model/plan.js";

/** All of a plan that an update must leave as it is: the prose, the code, each block's state and what is checked. */
export function outlineOf({ document, entries, steps, errors }: Plan, appendsOutput: boolean): string {
  const blocks = document.blocks.filter(({ isFrame }) => !isFrame);
  const prose = [...document.source.lines];
  for (const { span } of blocks) prose.fill("", span.start - 1, span.end);
  const actions = steps.flatMap((step) => step.actions);
  const checked = new Set(actions.flatMap(({ block }) => [block, block.output]));
  const kindsOf = (checks: Check[]) =>
    checks.map(({ kind }) => kind).filter((kind) => kind !== "output" || !appendsOutput);
  const ofAction = ({ method, setup, commands, checks }: Action) => [
    method.kind,
    setup.map(textOf),
    commands.map((command) => [withoutResults(command.code, command.checks), kindsOf(command.checks)]),
    kindsOf(checks),
  ];
  return JSON.stringify([
    errors.length,
    prose.filter((text) => /[^\s>]/.test(text)),
    entries.filter(({ kind }) => kind !== "output").map(({ kind, state }) => [kind, state]),
    blocks.filter((block) => !checked.has(block)).map(({ body }) => textOf(body)),
    steps.map((step) => step.actions.map(ofAction)),
  ]);
}

/** Less the values in its comments, and their arrows, which an update may add. */
function withoutResults(code: Line[], checks: Check[]): string {
  const texts = new Map(code.map(({ line, text }) => [line, text]));
  const results = checks.flatMap((check) => (check.kind === "result" ? check.result : []));
  for (const { place, lead = "", remark = "" } of results.toReversed()) {
    const { lines, after } = place;
    const start = place.start - lead.length;
    // Plain words around a value may have been printed with it, as in `3 cups`.
    const end = place.end + (isSetOff(remark) ? 0 : remark.length);
    const [first, last] = [lines[0]?.line, lines.at(-1)?.line];
    if (after !== undefined || first === undefined || last === undefined) continue;
    const [head, tail] = [texts.get(first)?.slice(0, start) ?? "", texts.get(last)?.slice(end) ?? ""];
    for (const { line } of lines.slice(1)) texts.delete(line);
    texts.set(first, head.replace(/=> $/, "") + tail);
  }
  return [...texts.values()].join("\n");
}
