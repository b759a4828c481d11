import type { Block, Section, Timing } from "../model/document.js";
import { orProblem, type Problem } from "../model/errors.js";
import type { Action, Step } from "../model/plan.js";
import { shorten } from "../model/text.js";
import { readBullet } from "./assertions.js";
import type { PlanContext } from "./context.js";
import { MARKED_SKIPPED, type Decision } from "./decision.js";

interface Parts {
  sections?: Section[];
  decisions: Map<Block, Decision>;
  /** Of each block that is part of a step. */
  actions: Map<Block, Action[]>;
  errors: Problem[];
}

export function makeSteps(parts: Parts, context: PlanContext): Step[] {
  const { sections, actions } = parts;
  if (!sections) return [...actions.keys()].map((block, index) => blockStep(block, index + 1, parts));
  const inSections = new Set(sections.flatMap(({ blocks }) => blocks));
  // A marked block outside the steps takes the number of the one before it.
  const numberAt = ({ span }: Block) => sections.findLast(({ line }) => line < span.start)?.number ?? 0;
  const loose = [...actions.keys()].filter((block) => !inSections.has(block));
  return [
    ...sections.map((section) => sectionStep(section, parts, context)),
    ...loose.map((block) => blockStep(block, numberAt(block), parts)),
  ].sort((a, b) => a.line - b.line);
}

function sectionStep(section: Section, { actions: chosen, decisions, errors }: Parts, { build }: PlanContext): Step {
  const { number, title, description, heading, line } = section;
  const own = section.blocks.filter((block) => chosen.has(block));
  const actions = own.flatMap((block) => chosen.get(block) ?? []);
  const manual = own.length === 0;
  const running = own.filter((block) => decisions.get(block)?.skip === undefined);
  const whyEmpty = own[0] ? (decisions.get(own[0])?.skip ?? MARKED_SKIPPED) : "manual step";
  const checks = section.bullets.flatMap(
    (bullet) => orProblem(manual || build.buildOnly ? [] : errors, () => readBullet(bullet)) ?? [],
  );
  return {
    ...section.timing,
    ...running.reduce<Timing>((timing, block) => ({ ...timing, ...timingOf(block) }), {}),
    number,
    title,
    description,
    heading,
    line,
    blocks: running.length > 0 ? running : section.blocks,
    actions,
    checks: build.buildOnly ? [] : checks,
    manual,
    skip: actions.length === 0 ? whyEmpty : undefined,
  };
}

function blockStep(block: Block, number: number, parts: Parts): Step {
  const actions = parts.actions.get(block) ?? [];
  const decision = parts.decisions.get(block);
  return {
    ...block.timing,
    ...timingOf(block),
    number,
    title: titleOf(block, decision),
    heading: block.heading?.span,
    line: block.span.start,
    blocks: [block],
    actions,
    checks: [],
    skip: actions.length === 0 ? (decision?.skip ?? MARKED_SKIPPED) : undefined,
  };
}

function titleOf({ foreign, heading, code, language }: Block, decision: Decision | undefined): string {
  if (decision?.file) return `${decision.file.appends ? "Add to" : "Write"} ${decision.file.path}`;
  // runme's label.
  if (typeof foreign.name === "string") return foreign.name;
  if (heading) return heading.text;
  const firstLine = code.find(({ text }) => text.trim() !== "")?.text.trim();
  return firstLine && firstLine.length <= 60 ? firstLine : `${shorten(language, 20)} block`;
}

function timingOf({ attributes: { timeout, retry, delay, depends } }: Block): Timing {
  return Object.fromEntries(
    Object.entries({ timeout, retry, delay, depends }).filter(([, value]) => value !== undefined),
  );
}
