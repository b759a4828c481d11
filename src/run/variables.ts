import type { Secrets } from "../check/secrets.js";
import { withBudget } from "../execute/capture.js";
import type { Shell } from "../execute/shell.js";

/** The values that variables have in a shell, each empty if it is not set. */
export async function readVariables(shell: Shell, names: string[]): Promise<string[]> {
  const words = names.map((name) => `"\${${name}-}"`).join(" ");
  const answer = await withBudget((budget) => shell.query(`command printf '%s\\0' ${words}`, budget));
  return answer?.split("\0") ?? [];
}

/** A step or hook may fetch a secret that mdrun's own environment never had. */
export async function learnSecrets(shell: Shell, secrets: Secrets): Promise<void> {
  if (secrets.names.length > 0) for (const value of await readVariables(shell, secrets.names)) secrets.add(value);
}
