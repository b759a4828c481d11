const BY_LETTER: Record<string, string> = {
  a: "allexport",
  C: "noclobber",
  e: "errexit",
  E: "errtrace",
  f: "noglob",
  u: "nounset",
  x: "xtrace",
};
const NAMES = [...Object.values(BY_LETTER), "pipefail"];

/** Turns `-euo pipefail` into the options' long names. */
export function parseShellOptions(options: string | string[]): string[] | undefined {
  const names = [options]
    .flat()
    .flatMap((text) => text.split(/\s+/))
    .filter(Boolean)
    .flatMap((word) =>
      word.startsWith("-") ? [...word.slice(1).replace(/o$/, "")].map((key) => BY_LETTER[key] ?? "") : word,
    );
  return names.every((name) => NAMES.includes(name)) ? names : undefined;
}
