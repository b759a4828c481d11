import { canonicalLanguage, LANGUAGES } from "../../languages/table.js";
import type { Line, ReplSession } from "../../model/document.js";

/** Blocks in these languages quote a session without being one. */
const QUOTING = new Set(["markdown", "mdx", "rst", "diff", "output"]);

/** Nothing if the block is no session at an interpreter's prompt. */
export function readSession(label: string, code: readonly Line[]): ReplSession | undefined {
  const canonical = canonicalLanguage(label);
  for (const { name, session } of QUOTING.has(canonical) ? [] : LANGUAGES) {
    const commands = session?.read(canonical, code);
    if (commands) return { language: name, commands };
  }
  return undefined;
}
