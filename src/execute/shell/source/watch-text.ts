const BRACKETED = String.raw`[({] ?__mdrun_at=\d+ "\$\{__mdrun_(?:note-exit|tell-:)\}" (?:\$\?|0)(?:; exit \$\?|;)?\s*[)}] 2> ?/dev/null`;
const WATCH = new RegExp(
  String.raw`(?: \|\| (?:! )?|;\s*)${BRACKETED}|__mdrun_at=\d+ "\$\{__mdrun_exec-(exec)\}"| __mdrun_at=\$\("\$\{__mdrun_tell-:\}" 2> ?/dev/null\)`,
  "g",
);

/** bash quotes code in messages, traces and listings of functions. This removes the watches from such output. */
export function withoutWatches(output: string): string {
  if (!output.includes("__mdrun_")) return output;
  return output
    .replace(WATCH, "$1")
    .replace(/^\++ __mdrun_at=.*\n/gm, "")
    .replaceAll("__mdrun_run_last", "exec");
}
