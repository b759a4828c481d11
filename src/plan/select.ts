import { languageNamed } from "../languages/table.js";
import type { Block } from "../model/document.js";
import { isShell } from "../model/languages.js";
import { actionsThatRun, type Action, type JoinedUnit, type Step } from "../model/plan.js";
import type { PlanContext } from "./context.js";
import { isSelected } from "./step-numbers.js";

export const NOT_SELECTED = "not selected";

export function namesOf({ block, scope, alone }: Action): string[] {
  return alone ? block.attributes.names : [scope];
}

export function applySelection(steps: Step[], { selection, build }: PlanContext): void {
  const { filter } = selection;
  for (const step of steps.filter(({ skip }) => skip === undefined)) {
    const named = step.actions.filter((action) => !filter || namesOf(action).some((name) => filter.includes(name)));
    if (named.length === 0 || !isSelected(step.number, selection)) step.skip = NOT_SELECTED;
    else if (build.buildOnly && !named.every(isBuildable)) step.skip = "there is nothing to build";
    else step.actions = named;
  }
}

function isBuildable({ method, block }: Action): boolean {
  if (method.kind === "joined") return "language" in method.unit.program;
  const isSyntaxCheck = method.kind === "program" && method.program.argv[1] === "-n";
  return isSyntaxCheck && (isShell(block.language) || block.language === "" || block.transcript !== undefined);
}

/** Ties together the blocks of one language and scope, now that it is known which of them run. */
export function linkScopes(steps: Step[], { settings, project }: PlanContext, blocks: Block[]): void {
  const examples = settings.blocks === "examples" ? { allow: settings.allow ?? [], blocks, project } : undefined;
  const units = new Map<string, JoinedUnit>();
  const interpreted = new Map<string, Action[]>();
  for (const action of actionsThatRun(steps)) {
    const { method, scope, container, block } = action;
    const key = JSON.stringify([
      languageKey(action),
      scope,
      container,
      method.kind === "joined" && method.unit.isApart ? block.span.start : 0,
    ]);
    // In markdown_player, a group's first block gives the command and the file for all.
    const unit = units.get(key) ?? (method.kind === "joined" ? { ...method.unit, members: [] } : undefined);
    if (
      unit &&
      method.kind !== "service" &&
      method.kind !== "validator" &&
      !block.transcript &&
      !block.session?.program
    ) {
      units.set(key, unit);
      unit.members.push(action);
      action.method = { kind: "joined", unit };
    } else if (method.kind === "interpreter") {
      action.method = { ...method, examples };
      const earlier = interpreted.get(key) ?? [];
      if (endsTimers(action)) earlier.splice(0).forEach(letIntervalsOutlast);
      earlier.push(action);
      interpreted.set(key, earlier);
    }
  }
  linkBuilds(actionsThatRun(steps));
  for (const last of [...interpreted.values()].map((actions) => actions.at(-1))) {
    if (last?.method.kind === "interpreter") last.method = { ...last.method, isLast: true };
  }
}

function linkBuilds(actions: Action[]): void {
  let last: { key: string; unit?: JoinedUnit } | undefined;
  for (const action of actions) {
    const { method, scope, container } = action;
    const isBuilt = method.kind === "joined" && "language" in method.unit.program;
    const key = JSON.stringify([isBuilt && languageKey(action), scope, container]);
    if (key !== last?.key) last = { key };
    if (!isBuilt || method.unit.members[0] !== action) continue;
    if (last.unit) last.unit.next = method.unit;
    last.unit = method.unit;
  }
}

function languageKey({ method, block }: Action): string {
  if (method.kind === "interpreter") return method.language;
  return method.kind === "joined" && "language" in method.unit.program ? method.unit.program.language : block.language;
}

function endsTimers({ method, block }: Action): boolean {
  const word = method.kind === "interpreter" ? languageNamed(method.language)?.endsTimers : undefined;
  return word !== undefined && block.code.some(({ text }) => text.includes(word));
}

/** A block waits for its timers, as a script does, unless it leaves them for a later block to clear. */
function letIntervalsOutlast(action: Action): void {
  if (action.method.kind === "interpreter" && !endsTimers(action))
    action.method = { ...action.method, intervalsOutlast: true };
}
