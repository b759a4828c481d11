import { isatty } from "node:tty";
import { UsageError } from "../../model/errors.js";
import { formatError, formatFailure } from "../../report/failure.js";
import type { ReviewChoice, Reviewer } from "../../run/operator/operator.js";
import type { Arguments } from "../flags.js";
import type { Terminal } from "../terminal.js";
import { readLine } from "./read-line.js";

const WORDING: Record<ReviewChoice | "quit", string> = {
  update: "[u]pdate the document",
  accept: "[a]ccept as known",
  varies: "it [v]aries",
  skip: "[s]kip the block",
  leave: "[l]eave it",
  quit: "[q]uit",
};

/** Shows each fault, and asks. After a quit or the end of the input, the rest is left, and the answers so far count. */
export function reviewer({ run, watch, debug, step }: Arguments, { err, signal }: Terminal): Reviewer {
  if (!isatty(0) || !isatty(2))
    throw new UsageError("--review needs a terminal; without one, use --update or --accept");
  if (watch || debug || step || (run.jobs ?? 1) > 1 || run.accept || run.update || run.appendOutput || run.dryRun)
    throw new UsageError(
      "--review asks about one failure at a time; leave out the flags that decide for it or run alongside",
    );
  let hasQuit = false;
  return async ({ path, fault, isKnown, choices }) => {
    if (hasQuit) return "leave";
    const { colors } = err;
    const word = isKnown ? "KNOWN" : "FAIL";
    err.say(
      `\n${"step" in fault ? formatFailure(path, fault, colors, word) : formatError(fault, path, colors, word)}\n\n`,
    );
    const offered = [...choices, "quit" as const];
    for (;;) {
      err.say(` ${offered.map((choice) => WORDING[choice]).join(", ")}: `);
      const typed = (await readLine(signal))?.trim().toLowerCase() ?? "quit";
      // Enter alone is no answer, so that a key pressed twice changes nothing.
      const answer = offered.find((choice) => typed !== "" && choice.startsWith(typed));
      if (answer === "quit") hasQuit = true;
      if (answer) return answer === "quit" ? "leave" : answer;
    }
  };
}
