// Words the compiler's answer for a document as checks.

import { textOf } from "../../model/document.js";
import type { StaticCheck } from "../../model/observed/static-check.js";
import type { BlockTypes, Finding, Request, UsedName } from "./messages.js";
import type { TypedBlock } from "./request.js";

const REMEDY = "correct the example, or write // @ts-expect-error above its line";

export function typeChecks(blocks: TypedBlock[], answers: BlockTypes[], { isStrict, own }: Request): StaticCheck[] {
  const severity = isStrict ? "red" : "warning";
  const preambles = answers.slice(0, answers.length - blocks.length);
  const ofPreambles = preambles.flatMap(({ findings }) =>
    findings.map(({ about, message }): StaticCheck => {
      const { block } = blocks[0] as TypedBlock;
      const said = `in the preamble: ${message}; correct it`;
      return {
        kind: "types",
        line: block.span.start,
        subject: `preamble: ${about}`,
        holds: false,
        message: said,
        severity,
      };
    }),
  );
  const answered = blocks.map((block, at) => ({ ...block, ...(answers[preambles.length + at] as BlockTypes) }));
  const ofBlocks = answered.flatMap((one) =>
    one.findings.length > 0 ? one.findings.map((finding) => findingCheck(one, finding, severity)) : blockCheck(one),
  );
  return [...ofPreambles, ...ofBlocks, ...nameChecks(answered, own?.name)];
}

function lineOf({ code, block }: TypedBlock, row: number): number {
  return code[row]?.line || block.span.start;
}

function findingCheck(typed: TypedBlock, { row, about, message }: Finding, severity: "red" | "warning"): StaticCheck {
  const { text = "", from } = typed.code[row] ?? {};
  return {
    kind: "types",
    line: lineOf(typed, row),
    block: typed.block,
    subject: `${about} in ${text.trim()}`,
    holds: false,
    message: `${from ? `${from}: ` : ""}${message}; ${REMEDY}`,
    severity,
  };
}

/** Where it does not hold, only a baseline can say that it did before. */
function blockCheck(typed: TypedBlock & BlockTypes): StaticCheck {
  const { block, doubt, isChecked } = typed;
  const check = { kind: "types", block, subject: textOf(block.code), severity: "nothing" } as const;
  if (doubt) return { ...check, line: lineOf(typed, doubt.row), holds: false, message: `${doubt.message}; ${REMEDY}` };
  if (isChecked) return { ...check, line: block.span.start, holds: true };
  const message = "the compiler finds no types for what this block uses; build the project, and install its packages";
  return { ...check, line: block.span.start, holds: false, message };
}

/** One for each name, however often the document uses it. */
function nameChecks(blocks: (TypedBlock & BlockTypes)[], own = "the package"): StaticCheck[] {
  const reported = new Set(blocks.flatMap(({ findings }) => findings.map(({ about }) => about)));
  const missing: Record<UsedName["kind"], string> = {
    export: `${own} has no export named`,
    member: "this value's type has no member named",
    option: "this call has no option named",
    name: `the types of ${own} have no member named`,
  };
  const checks = new Map<string, StaticCheck>();
  for (const typed of blocks)
    for (const { kind, name, exists, row } of typed.names) {
      const subject = `${kind} ${name}`;
      const earlier = checks.get(subject);
      if (exists ? earlier?.holds : earlier || reported.has(name)) continue;
      const message = exists ? undefined : `${missing[kind]} ${name}; correct the example`;
      const line = lineOf(typed, row);
      checks.set(subject, {
        kind: "types",
        line,
        block: typed.block,
        subject,
        holds: exists,
        message,
        severity: "nothing",
      });
    }
  return [...checks.values()];
}
