// Reads and merges the JSON reports of earlier runs.

import { readFileSync } from "node:fs";
import * as v from "valibot";
import { parseJson } from "../../files/json.js";
import { documentReport } from "../../model/build-report.js";
import { InputError, reasonOf } from "../../model/errors.js";
import type { DocumentReport, StepResult } from "../../model/report.js";

/** The fields that merging and the formats rely on. All others are carried along as they are. */
function reportSchema() {
  const [text, count] = [v.optional(v.string()), v.optional(v.number())];
  const list = <Item extends v.GenericSchema>(item: Item) => v.optional(v.array(item));
  const range = v.looseObject({ start: v.looseObject({ line: v.number() }), end: v.looseObject({ line: v.number() }) });
  const problems = list(v.looseObject({ message: v.string(), line: count, path: text }));
  const output = { stdout: text, stderr: text, exit_code: v.optional(v.number(), 0) };
  const step = v.looseObject({
    step: v.looseObject({
      number: v.number(),
      title: v.optional(v.string(), ""),
      command: text,
      lang: text,
      executor: v.optional(v.picklist(["auto", "manual"]), "auto"),
    }),
    source: v.optional(v.looseObject({ heading: v.optional(range), code_blocks: list(range) }), {}),
    status: v.picklist(["passed", "failed", "skipped"]),
    duration_ms: v.optional(v.number(), 0),
    ...output,
    error: text,
    skip_reason: text,
    assertions: list(
      v.looseObject({
        pattern: v.string(),
        matched: v.boolean(),
        known: v.optional(v.boolean()),
        detail: text,
        source: v.optional(range),
      }),
    ),
    sub_commands: list(v.looseObject({ command: v.string(), ...output })),
    failure: v.optional(
      v.looseObject({
        line: v.number(),
        command: v.optional(range),
        frame: v.optional(v.array(v.object({ line: v.number(), text: v.string() })), []),
        rerun: v.string(),
      }),
    ),
    warnings: problems,
  });
  const shard = v.looseObject({
    index: v.number(),
    total: v.pipe(v.number(), v.maxValue(MOST_SHARDS)),
    position: v.number(),
    documents: v.number(),
    empty: list(v.number()),
  });
  return v.looseObject({
    version: v.literal("1"),
    runbook: v.string(),
    path: text,
    duration_ms: v.optional(v.number(), 0),
    steps: v.nullish(v.array(step), []),
    errors: problems,
    warnings: problems,
    not_run: list(v.looseObject({ line: v.number(), lang: text, reason: v.string(), remedy: text })),
    entries: list(v.looseObject({ line: v.number(), kind: v.string(), state: v.string(), step: count, reason: text })),
    checks: list(
      v.looseObject({
        kind: v.string(),
        line: v.number(),
        subject: v.string(),
        status: v.picklist(["passed", "failed", "skipped"]),
        message: text,
      }),
    ),
    results: v.optional(v.looseObject({ checked: v.number(), unchecked: v.number() })),
    baseline: v.optional(v.looseObject({ confirmed: v.number(), known: v.number(), unguarded: v.number() })),
    shard: v.optional(shard),
  });
}

export const MOST_SHARDS = 10_000;

/** Reads a JSON report of mdrun's or mdproof's. Its status and summary are worked out anew from its steps. */
export function readReports(path: string): DocumentReport[] {
  let text: string;
  try {
    text = readFileSync(path, "utf8").replace(/^\ufeff/, "");
  } catch (error) {
    throw new InputError(`cannot read this report (${reasonOf(error)}); check the path`, undefined, path);
  }
  const result = v.safeParse(v.array(reportSchema()), [parseJson(text, path)].flat(), { abortEarly: true });
  if (!result.success) {
    const field = v.getDotPath(result.issues[0])?.replace(/^\d+\.?/, "") || "the top";
    throw new InputError(`this is not a report of mdrun's (see ${field}); write one with -o FILE`, undefined, path);
  }
  return result.output.map((stored) => {
    return documentReport(stored.path ?? stored.runbook, stored.steps as StepResult[], stored as object);
  });
}
