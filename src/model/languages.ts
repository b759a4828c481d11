// The labels of shell code and of data. The languages that run are described in languages/.

const SHELLS = new Set(["bash", "sh", "shell"]);
const TRANSCRIPTS = new Set(["console", "shell-session", "sh-session", "scrut"]);
const ALIASES = new Map([
  ["yml", "yaml"],
  ["txt", "text"],
  ["plaintext", "text"],
  ["plain", "text"],
  ["md", "markdown"],
]);

/** Spellings that the released rules do not run unless they are marked. */
const OTHER_TRANSCRIPTS = new Set(["shellsession", "bash-session", "terminal", "term", "shell-console"]);
const DATA = new Set([
  ...[
    "text",
    "json",
    "jsonc",
    "json5",
    "jsonl",
    "ndjson",
    "yaml",
    "toml",
    "ini",
    "xml",
    "csv",
    "tsv",
    "html",
    "css",
    "scss",
  ],
  ...["markdown", "mdx", "rst", "diff", "patch", "log", "env", "dotenv", "properties", "conf", "cfg", "config", "http"],
  ...[
    "mermaid",
    "math",
    "latex",
    "tex",
    "svg",
    "dot",
    "graphql",
    "gitignore",
    "tree",
    "none",
    "ansi",
    "nginx",
    "bnf",
    "ebnf",
  ],
]);

export const isShell = (language: string): boolean => SHELLS.has(language);
export const isTranscriptLanguage = (language: string): boolean => TRANSCRIPTS.has(language);

export const isOtherTranscriptLanguage = (language: string): boolean => OTHER_TRANSCRIPTS.has(language);
export const isPlainText = (language: string): boolean => language === "" || usualLabel(language) === "text";
/** Nothing runs text in these languages. */
export const isData = (language: string): boolean => DATA.has(usualLabel(language));

/** For a language that languages/ does not describe. */
export function usualLabel(language: string): string {
  const lower = language.toLowerCase();
  return ALIASES.get(lower) ?? lower;
}
