import { shorten, stripTerminalCodes } from "../text.js";

/** The surest first: an interpreter's error, a line that calls itself one, and the usual complaints. */
const ERROR_LINES = [
  /^(?:Uncaught )?[\w.]*(?:Error|Exception)\b(?: \[\w+\])?(?::|$)/,
  /^\W*(?:\S+: )?(?:error|fatal|panic)\b/i,
  /not found|no such|cannot|can't|denied|refused|invalid|unknown|unrecognized|usage:/i,
];

/** The one line of a failed command's output that says best what went wrong. */
export function errorLine({ stdout = "", stderr = "" }: { stdout?: string; stderr?: string }): string | undefined {
  const linesOf = (text: string) =>
    stripTerminalCodes(text.slice(-20_000))
      .split(/[\r\n]+/)
      .filter((line) => line.trim() !== "")
      .map((line) => shorten(line, 300));
  const [printed, complained] = [linesOf(stdout), linesOf(stderr)];
  const lines = [...printed, ...complained];
  const found = ERROR_LINES.map((pattern) => lines.findLast((line) => pattern.test(line))).find(Boolean);
  return (found ?? complained.at(-1))?.trim();
}

/** An error less the place that it names, so that one cause reads the same wherever it strikes. */
export function withoutPlaces(error: string): string {
  return error
    .replace(/\S+\.(?:md|mdx|markdown)\b(?::\d+)*(?::? line \d+)?:? ?/gi, "")
    .replace(/,? ?\bline \d+:?/g, "")
    .replace(/(?<=\.[a-z]+)(?::\d+)+\b/g, "")
    .trim();
}
