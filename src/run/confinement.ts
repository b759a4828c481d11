// Decides which documents are confined, and knows what the system enforces.

import { setImmediate as nextTurn } from "node:timers/promises";
import { isatty } from "node:tty";
import type { Settings } from "../config/settings.js";
import type { Enforcement } from "../execute/confine/probe.js";
import type { Problem } from "../model/errors.js";
import { enforceStrictMode, hasPermission, isInContainer } from "./strict.js";

export type { Enforcement };

type Choices = Pick<Settings, "confine" | "strict" | "blocks" | "scratch" | "container">;

let probing: Promise<Enforcement> | undefined;
let probed: Enforcement | undefined;
let hasGuessed = false;
const warnedRuns = new WeakSet<object>();

/** `mdrun try` is confined unless it has permission. In a container with nobody to ask, it always had. */
export function wantsConfinement(settings: Choices, { sandbox }: { sandbox?: boolean }): boolean {
  const { confine, blocks, scratch, container } = settings;
  if (container || sandbox) return false;
  if (confine !== undefined) return confine !== false;
  const isUnattended = () => isInContainer() && !(isatty(0) && isatty(2));
  return blocks === "examples" && scratch === true && !hasPermission(settings) && !isUnattended();
}

/** Whether the key gives the steps anything of the user's. */
export function opensSomething({ confine }: Choices): boolean {
  return typeof confine === "object" && !!(confine.network || confine.ports?.length || confine.write?.length);
}

/** The system is probed once. */
export function enforcement(): Promise<Enforcement> {
  return (probing ??= import("../execute/confine/probe.js").then(async ({ probe }) => (probed = await probe())));
}

/** Lets the probe run while the documents are read, where the flags show that it will be needed. */
export async function probeEarly(flags: Choices, options: { sandbox?: boolean; dryRun?: boolean }): Promise<void> {
  if (options.dryRun || !wantsConfinement(flags, options)) return;
  void enforcement();
  await nextTurn();
}

/** Whether a plan may leave to the system what it would refuse. Before the probe that is a guess: see `mustPlanAgain`. */
export function expectsConfinement(settings: Choices, options: { sandbox?: boolean }): boolean {
  if (!wantsConfinement(settings, options)) return false;
  hasGuessed ||= !probed;
  return probed ? !probed.gap : process.platform === "linux";
}

/** Probes where some document needs it. True if the plans then rest on a wrong guess. */
export async function mustPlanAgain(
  documents: ({ settings: Choices } | object)[],
  options: { sandbox?: boolean },
): Promise<boolean> {
  if (!hasGuessed || !documents.some((one) => "settings" in one && wantsConfinement(one.settings, options)))
    return false;
  const { gap } = await enforcement();
  hasGuessed = false;
  return !!gap;
}

/** Full confinement stands in for permission, unless strict mode was asked for. */
export function replacesPermission({ strict }: Choices, { gap }: Enforcement): boolean {
  return !gap && strict !== true;
}

export function enforceUnlessConfined(settings: Choices, enforced: Enforcement): void {
  if (!replacesPermission(settings, enforced)) enforceStrictMode(settings, enforced.gap);
}

/** For a document with this code. A gap is told once for each run. */
export function confinementWarnings({ binary, gap }: Enforcement, code: string, run: object): Problem[] {
  const messages = [];
  if (gap && !warnedRuns.has(run)) messages.push(`the steps were not ${binary ? "fully " : ""}confined: ${gap}`);
  warnedRuns.add(run);
  if (binary && process.platform === "linux" && /\bumask [-\w]/.test(code))
    messages.push("a confined step's new files ignore its umask; use chmod to keep one private");
  return messages.map((message) => ({ message }));
}
