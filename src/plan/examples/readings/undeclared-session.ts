import type { Block } from "../../../model/document.js";
import { isShell } from "../../../model/languages.js";
import { readDeclaredSession } from "../../../parse/session/declared.js";
import { firstStatement } from "../../../parse/session/prompts.js";
import { isMarked } from "../../choose.js";
import { left, type Decision } from "../../decision.js";
import { isScript } from "./script.js";

const PROMPT = /^\s*(MariaDB \[\S+\]>|[\d.]+:\d+>|[a-z][\w.:()[\]-]*(?<!-)(?:>|=[#>])) +[^\s=]/i;
const PROGRAMS: [prompt: RegExp, program: string][] = [
  [/^sqlite>$/, "sqlite3"],
  [/^\w+=[#>]$/, "psql"],
  [/^(?:redis|[\w.]+:\d+)>$/, "redis-cli"],
  [/^mysql>$/, "mysql"],
  [/^MariaDB /, "mariadb"],
];

/** A block that starts with some program's prompt, which the key `sessions` does not have. */
export function undeclaredSession(block: Block): Decision | undefined {
  const { code, language, session, transcript } = block;
  if (session || transcript?.length || isMarked(block) || isScript(block)) return undefined;
  const prompt = promptOf(block);
  if (prompt === undefined) return undefined;
  const program = programAt(prompt);
  // To a shell, `date> now.txt` is a command.
  if (isShell(language) && !program) return undefined;
  const sessions = { [prompt]: program ?? "PROGRAM" };
  const remedy = `"sessions": ${JSON.stringify(sessions).replace('":"', '": "')}`;
  const inputs = readDeclaredSession(code, sessions)?.session.commands;
  return { ...left(`it is a session at the prompt ${prompt}`, remedy), inputs };
}

/** Such a block is no output of the one before. */
export function hasKnownPrompt(block: Block): boolean {
  return programAt(promptOf(block) ?? "") !== undefined;
}

function promptOf({ code }: Block): string | undefined {
  return PROMPT.exec(firstStatement(code)?.text.slice(0, 200) ?? "")?.[1];
}

function programAt(prompt: string): string | undefined {
  return PROGRAMS.find(([pattern]) => pattern.test(prompt))?.[1];
}
