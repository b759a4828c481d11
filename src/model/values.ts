export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export const SYSTEMS = ["linux", "macos", "windows", "freebsd", "openbsd"] as const;

/** Also takes Node's names, as in `process.platform`. */
export function systemNamed(name: string): (typeof SYSTEMS)[number] | undefined {
  const usual = name
    .trim()
    .toLowerCase()
    .replace(/^(?:darwin|mac|osx)$/, "macos")
    .replace("win32", "windows");
  return SYSTEMS.find((system) => system === usual);
}

/** Map.groupBy, which Node 20 lacks. */
export function groupBy<T>(all: readonly T[], keyOf: (one: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const one of all) if (!groups.get(keyOf(one))?.push(one)) groups.set(keyOf(one), [one]);
  return groups;
}
