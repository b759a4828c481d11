import type { Line } from "../../model/document.js";
import type { Capture } from "../process/capture.js";
import type { Reply } from "../process/live-process.js";
import type { Scripts } from "../scripts.js";
import { outcomeOf } from "./drivers/outcome.js";
import type { OrderPlan } from "./process.js";
import type { Analysis } from "./source/analysis.js";

interface Dropped {
  code: readonly Line[];
  analysis: Analysis;
  capture: Capture;
  order: OrderPlan;
}

/**
 * After some errors a script goes on at its next statement, but a file read with `.` is abandoned. This runs the rest of
 * the code as a script would. If it cannot tell which statement failed, the reply's ending is "lost".
 */
export async function goOnAfterDrop(
  scripts: Scripts,
  history: readonly (readonly Line[])[],
  { code, analysis, capture, order }: Dropped,
  send: (changes: Partial<OrderPlan>) => Promise<Reply>,
): Promise<Reply> {
  const { rowAfterDropped } = await import("./source/dropped.js");
  const goOn = (lines: Line[]) =>
    send({
      file: scripts.write("sh", lines, code),
      pipe: undefined,
      driverFlags: { ...order.driverFlags, continues: true },
    });
  for (let from: number | undefined = 0; ;) {
    const lastLines = (["stderr", "stdout"] as const).map(
      (stream) => capture.peek(stream).trimEnd().split("\n").at(-1) ?? "",
    );
    const rows = lastLines.flatMap((text) => scripts.blamedIn(text)).map((line) => code.indexOf(line));
    const start: number = from;
    from = rowAfterDropped(
      code,
      start,
      rows.find((row) => row >= start),
      history,
    );
    const rest = analysis.code.map((line, row) => (row < (from ?? Infinity) ? { ...line, text: "" } : line));
    if (rest.every(({ text }) => /^\s*(?:#|$)/.test(text))) {
      // The order must still come to its end, which runs the EXIT trap and closes the streams.
      const reply = await goOn([{ text: "builtin return 1", line: 0 }]);
      return { ...reply, fields: { ...reply.fields, ending: from === undefined ? "lost" : "dropped" } };
    }
    const reply = await goOn(rest);
    if (outcomeOf(reply).endedBy !== "dropped" || from === undefined) return reply;
  }
}
