import type { Substitutions, VariableReader } from "../../check/substitutions/substitutions.js";
import { expectedLines, isExpectation } from "../../model/check.js";
import { textOf, type Line } from "../../model/document.js";
import type { Action, Command } from "../../model/plan.js";
import { spellBytes } from "../../model/text.js";
import { insertIntoShell } from "../../parse/shell/insert.js";
import { replaceTokens } from "../../parse/tokens.js";
import { isShellCode } from "../../plan/choose.js";
import { isScript } from "../../plan/examples/readings/script.js";
import { commandsWithResults } from "../../plan/results.js";

/** The command with its samples and placeholders replaced. Typed answers and a session's inputs are too. */
export async function substitute(
  action: Action,
  command: Command,
  substitutions: Substitutions,
  read: VariableReader,
): Promise<{ action: Action; command: Command }> {
  const { method, tty, block } = action;
  const shown = tty ? command.checks.filter(isExpectation).flatMap(expectedLines) : [];
  const text = [textOf(command.code), textOf(shown), ...(tty?.answers ?? [])].join("\n");
  const replacements = await substitutions.replacementsFor(text, read);
  if (replaceTokens(text, replacements) === text) return { action, command };

  const asText = (lines: readonly Line[]) => inLines(lines, replacements);
  const answers = tty?.answers.map((answer) => replaceTokens(answer, replacements)) ?? [];
  const own = tty ? { ...action, tty: { ...tty, answers } } : action;
  const isTyped = method.kind === "repl";
  if (
    method.kind !== "write" &&
    (isTyped || isShellCode(block) || method.kind === "shell" || block.language === "zsh")
  ) {
    const checks = command.checks.map((check) =>
      check.kind === "transcript"
        ? { ...check, command: { ...check.command, output: asText(check.command.output) } }
        : check,
    );
    return {
      action: own,
      command: { code: isTyped ? asText(command.code) : insertIntoShell(command.code, replacements), checks },
    };
  }
  if (method.kind === "write" || !(isScript(block) || block.session))
    return { action: own, command: { ...command, code: asText(command.code) } };
  return { action: own, command: inScript(action, command, (lines) => inLines(lines, replacements, inStringLiteral)) };
}

/** SETUP markers are shell code too. */
export async function substituteInShell(
  code: Line[],
  substitutions: Substitutions,
  read: VariableReader,
): Promise<Line[]> {
  return insertIntoShell(code, await substitutions.replacementsFor(textOf(code), read));
}

/** Results know their code by its offsets, so they are read anew. */
function inScript({ block, method }: Action, command: Command, replace: (lines: readonly Line[]) => Line[]): Command {
  const code = replace(command.code);
  if (command.checks.length === 0) return { ...command, code };
  const commands = block.session?.commands.map((one) => ({
    ...one,
    code: replace(one.code),
    output: replace(one.output),
  }));
  const session = block.session && commands && { ...block.session, commands };
  const copy = { ...block, session, code };
  return commandsWithResults(copy, code, method)?.at(-1) ?? { ...command, code };
}

function inLines(lines: readonly Line[], replacements: Map<string, string>, spell?: (value: string) => string): Line[] {
  return lines.flatMap((line) =>
    replaceTokens(line.text, replacements, spell)
      .split("\n")
      .map((text) => ({ ...line, text })),
  );
}

/** `\xNN` means the same in the strings of every language that runs, but for raw ones. */
function inStringLiteral(value: string): string {
  return value.replace(/[^\w .:/@\-\x80-\uffff]/g, spellBytes);
}
