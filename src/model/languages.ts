const SHELLS = new Set(["bash", "sh", "shell"]);
const TRANSCRIPTS = new Set(["console", "shell-session", "sh-session", "scrut"]);
const ALIASES = new Map([
  ["javascript", "js"],
  ["mjs", "js"],
  ["cjs", "js"],
  ["typescript", "ts"],
  ["mts", "ts"],
  ["py", "python"],
  ["python3", "python"],
]);

export const isShell = (language: string): boolean => SHELLS.has(language);
export const isTranscriptLanguage = (language: string): boolean => TRANSCRIPTS.has(language);

export function canonicalLanguage(language: string): string {
  const lower = language.toLowerCase();
  return ALIASES.get(lower) ?? lower;
}
