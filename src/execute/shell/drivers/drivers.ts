// The shell code that runs inside each shell, and what it and the runner say to each other.

import { shellQuote } from "../../../model/text.js";
import type { SecretWatch } from "../../execution.js";
import type { ControlPipes, Machine } from "../../machine.js";
import bashDriver from "./driver.bash?raw";
import shDriver from "./driver.sh?raw";
import zshDriver from "./driver.zsh?raw";
import type { Dialect } from "./orders.js";
import secretsDriver from "./secrets.bash?raw";
import trapsDriver from "./traps.bash?raw";

/** Under `set -v`, bash prints the text of each trap that it runs. */
const ECHOED_TRAP = /^(?:(?:if |fi; )?\{ __mdrun_.*|__me)\n/gm;
/** Under `set -x`, it shows the runner's commands that cannot be silenced. */
const TRACED = /^\++ (?:\. '?\/.*\/\d+\.sh'?|__me|.*__mdrun_.*|\[\[ -n \d* \]\])\n/gm;
/** sh starts a message with its own script, which is the control pipe; dash then gives the line before the file. */
const OWN_NAME = /\/\.mdrun\/\d+\.pipe: (?:(\d+): (\/\S+): )?/g;
/** zsh names a place as `file:3:`, and after a builtin's error as `file:cd:3:`. */
const ZSH_PLACE = /(\/\d+\.sh):(?:(\w+):)?(\d+): /g;
const ZSH_TRACED = /^\+(?:TRAP[A-Z]+|__mdrun_\w+|exit):\d+> .*\n/gm;

/** Those that would end a bash, each with the status that it gives a step. */
const SIGNALS = "HUP:129 INT:130 QUIT:131 PIPE:141 ALRM:142 TERM:143 USR1:138 USR2:140";

/** The shell code that makes a new shell take orders. */
export function driverFor(
  machine: Machine,
  dialect: Dialect,
  pipes: ControlPipes,
  token: string,
  secrets: SecretWatch,
): string {
  const parts = { sh: [shDriver], bash: [bashDriver, trapsDriver], zsh: [zshDriver] }[dialect];
  if (dialect === "bash" && watchedNames(secrets).length > 0) parts.push(secretsDriver);
  return fill(parts.join(""), secrets, {
    CONTROL: pipes.control,
    STATUS: pipes.status,
    SCRATCH: machine.scratch,
    TOKEN: token,
  });
}

/** Shell code that makes a bash of its own write its secrets' values to a file, as notes. */
export function secretsWatcher(file: string, secrets: SecretWatch): string {
  const code = secretsDriver.replace("! -p @STATUS@", "! -e @STATUS@");
  return fill(code, secrets, { STATUS: file, TOKEN: "secrets" });
}

/** Only a variable's name may be put into shell code. */
export function watchedNames({ names }: SecretWatch): string[] {
  return names.filter((name) => /^[A-Za-z_]\w*$/.test(name));
}

function fill(template: string, secrets: SecretWatch, texts: Record<string, string>): string {
  const values = watchedNames(secrets).map((name) => `"\${${name}-}"`);
  const words: Record<string, string> = { VALUES: values.join(" "), SIGNALS };
  return template.replace(/@([A-Z]+)@/g, (_, name: string) => words[name] ?? shellQuote(texts[name] ?? ""));
}

/** Takes what the driver caused out of a step's output. */
export function withoutDriver(output: string, shell: Dialect): string {
  if (shell === "zsh")
    return output
      .replace(ZSH_TRACED, "")
      .replace(
        ZSH_PLACE,
        (_, file, builtin?: string, line?: string) => `${file}: line ${line}: ${builtin ? `${builtin}: ` : ""}`,
      );
  if (shell === "sh")
    return output.replace(OWN_NAME, (_, line?: string, file?: string) => (file ? `${file}: line ${line}: ` : ""));
  return output.includes("{ __mdrun_")
    ? output.replace(/^(if \{ __mdrun_.*\n)fi\n/gm, "$1").replace(ECHOED_TRAP, "")
    : output;
}

/** Makes a trace look as a script's does. Each `eval`, file and trap around a step adds one of the `levels`. */
export function asOwnTrace(output: string, levels: number): string {
  return output.replace(TRACED, "").replace(new RegExp(`^\\+{${levels}}(?=\\++ )`, "gm"), "");
}
