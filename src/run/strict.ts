import { existsSync } from "node:fs";
import type { Settings } from "../config/settings.js";
import { CouldNotRun } from "../model/errors.js";

const CONTAINER_MARKS = ["/.dockerenv", "/run/.containerenv"];
const CONFINED = `
  mdrun --confine PATH       runs it here, kept away from your files, servers and processes
  mdrun try PATH             does so with its examples, in a copy of the project`;
const ASKED = `
  mdrun try PATH             on a terminal, lists the commands and asks, then runs them in a copy`;
const OTHER_WAYS = `
  mdrun sandbox PATH         runs it in a container
  mdrun --strict=false PATH  runs it here, once
  {"strict": false}          in mdproof.json, always runs it here
  MDRUN_ALLOW_EXECUTE=1      in the environment, as for CI`;

/** `obstacle` says why confinement is no way out. */
export function enforceStrictMode(settings: Pick<Settings, "strict">, obstacle?: string): void {
  if (!refusesHost(settings)) return;
  const why = settings.strict ? '"strict" is set' : obstacle;
  const ways = why ? `, and --confine is not enough: ${why}. Choose one:${ASKED}` : `. Choose one:${CONFINED}`;
  throw new CouldNotRun(`strict mode runs code only in a container, and this machine is none${ways}${OTHER_WAYS}`);
}

/** Inside a container there is nothing to refuse. */
export function refusesHost(settings: Pick<Settings, "strict">): boolean {
  return !hasPermission(settings) && !isInContainer();
}

/** A flag or the config decides before the environment does. */
export function hasPermission({ strict }: Pick<Settings, "strict">): boolean {
  const isAllowed = [process.env.MDRUN_ALLOW_EXECUTE, process.env.MDPROOF_ALLOW_EXECUTE].some((value) =>
    /^(1|true)$/i.test(value ?? ""),
  );
  return !(strict ?? !isAllowed);
}

export function isInContainer(): boolean {
  return CONTAINER_MARKS.some((path) => existsSync(path));
}
