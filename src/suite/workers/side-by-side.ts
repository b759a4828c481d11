import { actionsThatRun } from "../../model/plan.js";
import { expectsConfinement, opensSomething } from "../../run/confinement.js";
import type { InternalOptions, RunOptions } from "../../run/options.js";
import { isRepeatable } from "../document/repeat.js";
import type { Loaded } from "../load.js";

/** Every confined document may write there. */
const SHARED_FOLDER = /\/tmp\b|\/dev\/shm\b/;

/** Whether a document can touch nothing that another does, but for ports, which `Ports` looks after. */
export function isSealedOff(loaded: Loaded, options: RunOptions & InternalOptions): boolean {
  if (!("plan" in loaded) || options.operator || options.review || options.stream) return false;
  const { settings, plan } = loaded;
  const { setup, teardown, step_setup, step_teardown, env } = settings;
  if (!expectsConfinement(settings, options) || !isRepeatable(loaded) || opensSomething(settings)) return false;
  const texts = [setup, teardown, step_setup, step_teardown, ...Object.values(env)];
  const actions = actionsThatRun(plan.steps);
  const code = actions.flatMap((action) => [...action.setup, ...action.commands.map((command) => command.code)]).flat();
  return (
    !actions.some(({ container }) => container) &&
    ![...texts, ...code.map(({ text }) => text)].some((text) => SHARED_FOLDER.test(text ?? ""))
  );
}
