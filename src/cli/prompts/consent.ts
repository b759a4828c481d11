import { isatty } from "node:tty";
import { originOf, textOf } from "../../model/document.js";
import { actionsThatRun, type Action } from "../../model/plan.js";
import { printable } from "../../model/text.js";
import { place } from "../../report/wording.js";
import {
  enforcement,
  mustPlanAgain,
  probeEarly,
  replacesPermission,
  wantsConfinement,
  type Enforcement,
} from "../../run/confinement.js";
import { runsOnMainMachine } from "../../run/machine-chooser.js";
import { refusesHost } from "../../run/strict.js";
import { Loader, type Planned } from "../../suite/load.js";
import { planEach } from "../../suite/plan-each.js";
import type { Arguments } from "../flags.js";
import type { Terminal } from "../terminal.js";
import { readLine } from "./read-line.js";

const HOOKS = ["build", "setup", "step_setup", "step_teardown", "teardown"] as const;

/**
 * Where strict mode would refuse examples in a scratch copy, lists their commands on the terminal and asks. A yes turns
 * strict mode off for this run, and leaves on what confinement there is. Gives false after a no.
 */
export async function askWhereStrict({ run }: Arguments, terminal: Terminal): Promise<boolean> {
  await probeEarly(run.config, run);
  if (run.dryRun || run.sandbox || !isatty(0) || !isatty(2) || !isTrying(run)) return true;
  const { refused, enforced } = await findRefused(run);
  if (refused.length === 0) return true;
  const isConfined = refused.every(({ settings }) => wantsConfinement(settings, run));
  const { err } = terminal;
  err.say(
    refused.map((planned) => `\n ${err.colors.bold(place(planned.target.path))}\n${listCommands(planned)}`).join(""),
  );
  err.say(`\n${describeRisk(refused, isConfined ? enforced : undefined)}\nRun them? [y/N] `);
  const isAllowed = /^\s*y(es)?\s*$/i.test((await readLine(terminal.signal)) ?? "");
  if (isAllowed) Object.assign(run.config, { strict: false }, isConfined && { confine: run.config.confine ?? true });
  else err.say("Nothing was run.\n");
  return isAllowed;
}

async function findRefused(run: Arguments["run"]): Promise<{ refused: Planned[]; enforced?: Enforcement }> {
  const withoutPermission = () =>
    [...planEach(run)].flatMap((loaded) =>
      "plan" in loaded && refusesHost(loaded.settings) && isOnHost(loaded) ? loaded : [],
    );
  const guessed = withoutPermission();
  const documents = (await mustPlanAgain(guessed, run)) ? withoutPermission() : guessed;
  const enforced = documents.some(({ settings }) => wantsConfinement(settings, run)) ? await enforcement() : undefined;
  const isSafe = ({ settings }: Planned) =>
    enforced && wantsConfinement(settings, run) && replacesPermission(settings, enforced) && !settings.build;
  return { refused: documents.filter((planned) => !isSafe(planned)), enforced };
}

function describeRisk(refused: Planned[], enforced: Enforcement | undefined): string {
  const where = refused.every(({ settings }) => settings.scratch) ? "in a copy of the project" : "with your files";
  const rights = "your rights and your network";
  const start = `These would run on this machine, ${where}`;
  if (!enforced?.binary)
    return `${start}. They are not confined${enforced ? `, as ${enforced.gap}` : ""}: they have ${rights}.`;
  const build = refused.some(({ settings }) => settings.build)
    ? ` The build hook is not confined: it has ${rights}.`
    : "";
  return `${start}${enforced.gap ? `. They are only partly confined: ${enforced.gap}` : ", confined"}.${build}`;
}

/** By `mdrun try`, or by the config that its `--save` wrote. */
function isTrying(run: Arguments["run"]): boolean {
  if (run.config.blocks === "examples" && run.config.scratch !== undefined) return true;
  try {
    const { blocks, scratch } = { ...new Loader(run).configs.for(".").config, ...run.config };
    return blocks === "examples" && scratch === true;
  } catch {
    // The run reports a bad config, in every format.
    return false;
  }
}

function isOnHost({ plan, settings }: Planned): boolean {
  if (plan.errors.length > 0 || settings.container) return false;
  const actions = actionsThatRun(plan.steps);
  return actions.some(runsOnMainMachine) || HOOKS.some((hook) => settings[hook]);
}

/** Whole and unshortened, with hidden lines too, since the user answers for all of it. */
function listCommands({ plan, settings }: Planned): string {
  const show = (label: string, code: string) =>
    `${printable(code)
      .split("\n")
      .map((text, row) => `${(row === 0 ? label : "").padStart(14)} │ ${text}`)
      .join("\n")}\n`;
  const showAction = ({ block, setup, commands, method }: Action) => {
    const code = [...setup, ...commands.map(({ code }) => code)].map(textOf).join("\n");
    // The fence may name the program that gets the code, or a file.
    const opening = plan.document.source.lines[block.span.start - 1] ?? "";
    const heading = method.kind === "write" ? `(writes ${method.path})` : opening;
    const needsHeading = method.kind === "write" || block.keys.own.length > 0;
    return show(
      `line ${originOf(plan.document.source, block.span.start)}`,
      needsHeading ? `${heading}\n${code}` : code,
    );
  };
  const variables = Object.entries(settings.env).map(
    ([name, value]) => `${name}=${settings.secrets?.includes(name) ? "***" : value}`,
  );
  const runners = Object.entries(settings.runners ?? {}).map(([name, runner]) => `${name}: ${JSON.stringify(runner)}`);
  return [
    ...variables.map((text) => show("env", text)),
    ...runners.map((text) => show("runner", text)),
    ...(["preamble", "attributes"] as const).flatMap((key) =>
      Object.entries(settings[key] ?? {}).map(([name, text]) => show(key, `${name}: ${text}`)),
    ),
    ...(["workdir", "if", ...HOOKS] as const).flatMap((hook) => (settings[hook] ? show(hook, settings[hook]) : [])),
    ...actionsThatRun(plan.steps).map(showAction),
  ].join("");
}
