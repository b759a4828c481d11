import type { Colors } from "picocolors/types.js";
import type { Entry } from "../model/report.js";
import { shorten } from "../model/text.js";
import { oneLine, place } from "./wording.js";

const MOST_COMMANDS = 40;

/** What a dry run says under a step's line: each of its blocks, with the code that would run. */
export function formatPlanned(path: string, entries: Entry[], { dim }: Colors): string[] {
  return entries.flatMap((entry) => {
    const { line, state, lang, guess, commands = [] } = entry;
    if (state === "left" || state === "skipped") return `    ${formatLeft(path, entry, dim)}`;
    const shown = commands.filter(({ text }) => text.trim() !== "");
    const more = shown.length > MOST_COMMANDS ? [`… ${shown.length - MOST_COMMANDS} more lines`] : [];
    const code = [...shown.slice(0, MOST_COMMANDS).map(({ text }) => shorten(oneLine(text), 200)), ...more];
    const head = [place(path, line), lang, state === "written" && "is written", guess && `[${guess}]`]
      .filter(Boolean)
      .join(" ");
    return [dim(`     ${oneLine(head)}`), ...code.map((text) => `     ${dim("│")} ${text}`)];
  });
}

/** An entry that is part of no step. */
export function formatLeft(path: string, entry: Entry, dim: Colors["dim"]): string {
  const { line, kind, state, lang = "unlabelled", reason, remedy, guess } = entry;
  const what = kind === "code" || kind === "data" ? `${lang} block` : kind;
  const checked = entry.only_checked ? `; it is only checked (${entry.only_checked.join(", ")})` : "";
  const isActive = state === "run" || state === "checked";
  const fate = isActive
    ? (reason ?? `is ${state}`)
    : `${kind === "code" || kind === "data" ? "does not run" : "is not checked"}: ${reason}`;
  return dim(
    ` - ${place(path, line)} ${oneLine(`${what} ${fate}${remedy ? ` (use ${remedy})` : ""}${guess ? ` [${guess}]` : ""}${checked}`)}`,
  );
}
