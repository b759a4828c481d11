// Decides which blocks of a document run and how, and why the others do not. It reads no file.

import type { Block, Document, Section } from "../model/document.js";
import { orProblem, type Problem } from "../model/errors.js";
import { checksOf, type Action, type Plan } from "../model/plan.js";
import { actionsOf } from "./actions/actions.js";
import { applyPreambles } from "./actions/preamble.js";
import { applyScrutDefaults } from "./actions/scrut.js";
import { decideBlocks } from "./blocks.js";
import { applyBookLanguage, chooseRule, isMarked } from "./choose.js";
import { assembleCode } from "./code.js";
import type { PlanContext, Rule } from "./context.js";
import { isStep, type Decision } from "./decision.js";
import { countShownResults } from "./examples/shown-results.js";
import { recordOf } from "./record/record.js";
import { warningsOf } from "./record/warnings.js";
import { applySelection, linkScopes } from "./select.js";
import { makeSteps } from "./steps.js";

/** After this, nothing knows which tool a document was written for. */
export function planDocument(document: Document, given: PlanContext): Plan {
  const rule = chooseRule(document, given);
  const context = { ...given, settings: { ...given.settings, blocks: rule } };
  const sections = sectionsOf(document, rule);
  applyScrutDefaults(document);
  applyBookLanguage(document, context);
  applyPreambles(document.blocks, context.settings);
  const { decisions, heldBack } = decideBlocks(document, rule, sections, context);
  const errors = [...document.errors, ...(sections?.flatMap(({ problems }) => problems) ?? document.looseProblems)];
  const warnings = [...document.warnings];
  const actions = planActions(document, decisions, { rule, sections, errors, warnings }, context);
  const steps = makeSteps({ sections, decisions, actions, errors }, context);
  const entries = recordOf({ document, decisions, steps, sections }, context);
  for (const warning of warningsOf(document, rule, decisions, entries)) warnings.push(warning);
  const checksIfRun = (block: Block) => {
    const decision: Decision = { state: "run", guess: decisions.get(block)?.guess };
    const inSection = sections?.some(({ blocks }) => blocks.includes(block)) ?? false;
    const [action] = orProblem([], () => actionsOf(block, block.code, decision, inSection, context)) ?? [];
    return action ? [...action.commands.flatMap(({ checks }) => checks), ...action.checks] : [];
  };
  const plan: Plan = { document, steps, entries, heldBack, checksIfRun, numbered: rule === "steps", errors, warnings };
  const { package: own, python } = context.project ?? {};
  if (rule === "examples")
    plan.examples = {
      ownName: (own ?? python)?.name,
      shownResults: countShownResults(decisions),
      project: context.project,
      holdsFragments: !context.settings.allow?.includes("fragment"),
    };
  checkReferences(plan);
  applySelection(steps, context);
  linkScopes(steps, context, document.blocks);
  for (const problems of [errors, warnings]) problems.sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  return plan;
}

/** Nothing under a rule by which each block is a step. */
function sectionsOf({ numbered, regions }: Document, rule: Rule): Section[] | undefined {
  if (rule === "steps") return numbered;
  return rule === "inline" ? regions : undefined;
}

/** The actions of every block that is part of a step. One that is skipped or broken has none. */
function planActions(
  document: Document,
  decisions: Map<Block, Decision>,
  { rule, sections, ...found }: { rule: Rule; sections?: Section[]; errors: Problem[]; warnings: Problem[] },
  context: PlanContext,
): Map<Block, Action[]> {
  const { errors } = found;
  const inSections = new Set(sections?.flatMap(({ blocks }) => blocks));
  const actions = new Map<Block, Action[]>();
  for (const block of document.blocks) {
    const decision = decisions.get(block);
    const isPart = decision !== undefined && isStep(decision);
    const unclosed = severityIfUnclosed(block, rule, isPart);
    const message = `unclosed code fence; end the block with ${block.fence.marker}`;
    if (unclosed) found[unclosed].push({ message, line: block.span.start });
    if (unclosed === "errors") continue;
    // Code that is no concern of the rule's may be written for any other tool.
    const counts = isPart || (sections ? inSections.has(block) : rule !== "examples" || isMarked(block));
    const problems = counts && (isPart || !block.placement) ? errors : [];
    problems.push(...block.problems, ...block.inBody.problems);
    // Reading it makes it a dependency of the document. The check itself says what is wrong with it.
    const { sameAs } = block.attributes;
    if (sameAs !== undefined) orProblem([], () => context.include(sameAs));
    const code = orProblem(problems, () => assembleCode(block, document.source.path, context));
    if (!isPart) continue;
    const plan = () => (code && !decision.skip ? actionsOf(block, code, decision, inSections.has(block), context) : []);
    actions.set(block, orProblem(errors, plan) ?? []);
  }
  return actions;
}

/** A page with an unclosed fence still renders, so that is an error only where it may have swallowed a test. */
function severityIfUnclosed(block: Block, rule: Rule, isPart: boolean): "errors" | "warnings" | undefined {
  if (block.fence.closed || (block.placement && block.embedded && !isPart)) return undefined;
  if (isMarked(block) || rule === "steps" || rule === "inline") return "errors";
  if (rule === "examples") return "warnings";
  if (block.body.some(({ text }) => /^\s*(```|~~~)/.test(text))) return "errors";
  if (rule === "marked") return undefined;
  return isPart || block.isOutput ? "errors" : "warnings";
}

function checkReferences({ steps, errors, warnings }: Plan): void {
  const numbers = new Set<number>();
  const snapshots = new Set<string>();
  for (const step of steps) {
    if (step.depends !== undefined && !numbers.has(step.depends)) {
      warnings.push({ message: `depends=${step.depends} names no earlier step; correct the number`, line: step.line });
    }
    numbers.add(step.number);
    for (const check of checksOf(step)) {
      if (check.kind !== "snapshot") continue;
      if (snapshots.has(check.name)) {
        errors.push({ message: `the snapshot name "${check.name}" is used twice; rename one`, line: check.line });
      }
      snapshots.add(check.name);
    }
  }
}
