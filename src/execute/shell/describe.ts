// Turns a shell's reply and raw output into what the document's reader would have seen.

import type { Budget } from "../budget.js";
import type { Execution } from "../execution.js";
import type { Capture } from "../process/capture.js";
import type { Reply } from "../process/live-process.js";
import type { Scripts } from "../scripts.js";
import { asOwnTrace, withoutDriver } from "./drivers/drivers.js";
import type { Dialect } from "./drivers/orders.js";
import { outcomeOf } from "./drivers/outcome.js";
import type { ShellRequest } from "./prepare.js";
import { withoutWatches } from "./source/watch-text.js";

export interface Result {
  execution: Execution;
  /** The stream that has the shell's error messages, in which the scratch files' names still tell the line. */
  messages: string;
}

interface Output {
  capture: Capture;
  isTracing?: boolean;
  takeovers?: number;
}

const SHELL_ENDED =
  "the shell ended here, so later steps start in a new one, without the earlier variables and functions";

export function describe(
  { scripts, dialect }: { scripts: Scripts; dialect: Dialect },
  reply: Reply,
  output: Output,
  budget: Budget,
  { asTerminal = false, mergesStreams }: ShellRequest,
): Result {
  const printed = output.capture.take();
  const [stdout, stderr] = [tidy(printed.stdout, dialect, output), tidy(printed.stderr, dialect, output)];
  const signal = budget.reason ? undefined : (reply.ending?.signal ?? outcomeOf(reply).signal);
  const execution: Execution = {
    status: reply.status,
    stdout: scripts.translate(stdout, asTerminal, dialect),
    stderr: scripts.translate(stderr, asTerminal, dialect),
    where: [],
    error: reply.error ?? (signal && `the step's shell was sent ${signal}; do not signal $$ or process group 0`),
    stopped: budget.reason,
    warning: reply.ending && SHELL_ENDED,
  };
  return { execution, messages: mergesStreams ? stdout : stderr };
}

function tidy(printed: string, dialect: Dialect, { isTracing, takeovers = 0 }: Output): string {
  const text = withoutDriver(withoutWatches(printed), dialect);
  if (!isTracing || dialect === "zsh") return text;
  return asOwnTrace(text, dialect === "sh" ? 1 : 2 + 2 * takeovers);
}
