import type { Command, Statement, SyntaxNode } from "unbash";
import { forEachChild, wordsOf } from "../../../parse/shell/syntax.js";
import { opensShell } from "./new-shell.js";

/** Programs that people run to get a yes or a no. */
const TESTS =
  /^(?:\[|test|[efz]?grep|rg|which|type|hash|cmp|diff|pgrep|pidof|id|getent|read|getopts|let|expr|tty|mountpoint|ping|nc|pg_isready|shift)$/;
const QUESTION =
  /^_*(?:is|has|have|can|should|needs?|contains|confirm|ask)(?:[_A-Z-]|$)|[_-](?:exists?|available|installed|running|ready)$|^exists$/;
const ASKING = /^(?:--quiet|--silent|--check|--exit-code|--verify|is-active|is-enabled|--is-[\w-]+)$/;
const ASKING_BY_PROGRAM: Record<string, RegExp> = {
  command: /^-[vV]$/,
  kill: /^-0$/,
  jq: /^-\w*e/,
  declare: /^-[fFp]$/,
  shopt: /^-q$/,
  git: /^-q$/,
};
const LEAVES = /^(?:break|continue|return|exit)$/;
const OPTION_LETTERS: Record<string, string> = {
  e: "errexit",
  u: "nounset",
  x: "xtrace",
  E: "errtrace",
  T: "functrace",
};

export function childrenOf(node: SyntaxNode): SyntaxNode[] {
  const children: SyntaxNode[] = [];
  forEachChild(node, (child) => void children.push(child));
  return children;
}

export function programOf(command: Command): string {
  return command.name?.value ?? "";
}

/** Whether the command is run for its status, so that failing is one of its two right answers. */
export function isTest(node: SyntaxNode): boolean {
  switch (node.type) {
    case "TestCommand":
    case "ArithmeticCommand":
      return true;
    case "Pipeline":
      return isNegated(node) || node.commands.slice(-1).some(isTest);
    case "Redirected":
    case "Statement":
      return isTest(node.command);
    case "Subshell":
    case "BraceGroup":
      return node.body.commands.slice(-1).some(isTest);
    case "AndOr":
      return node.commands.every(isTest);
    case "Command":
      return isAsking(node);
    default:
      return false;
  }
}

function isAsking(command: Command): boolean {
  const words = wordsOf(command);
  const [path = "", ...args] = words[0] === "sudo" ? words.slice(1) : words;
  const program = path.slice(path.lastIndexOf("/") + 1);
  // `$verbose && echo …` keeps true or false in a variable.
  if (path.startsWith("$") && args.length === 0) return true;
  if (TESTS.test(program) || QUESTION.test(program)) return true;
  const own = Object.hasOwn(ASKING_BY_PROGRAM, program) ? ASKING_BY_PROGRAM[program] : undefined;
  return args.some((word) => ASKING.test(word) || own?.test(word)) || hidesErrors(command);
}

/** An author who sends a command's errors to /dev/null expects that it may fail. */
function hidesErrors({ redirects }: Command): boolean {
  const nulled = new Set<number>();
  for (const one of redirects) {
    if (one.type !== "Redirect") continue;
    const number = one.descriptor?.type === "FileDescriptor" ? one.descriptor.value : 1;
    const target = one.target?.value;
    if (target === "/dev/null") nulled.add(one.operator.startsWith("&") ? 2 : number);
    else if (one.operator === ">&" && (target === "-" || nulled.has(Number(target)))) nulled.add(number);
  }
  return nulled.has(2);
}

export function isNegated(node: SyntaxNode): boolean {
  return node.type === "Pipeline" && node.prefixes.filter(({ type }) => type === "Negation").length % 2 === 1;
}

/** Whether it ends with `break`, `exit` or the like, as in `curl … && break`. What comes before that is a condition. */
export function leaves(node: SyntaxNode): boolean {
  if (node.type === "BraceGroup") return node.body.commands.slice(-1).some(({ command }) => leaves(command));
  return node.type === "Command" && LEAVES.test(programOf(node));
}

/** Whether it starts a shell that would take the next lines from a terminal. */
export function awaitsTyping(command: Command): boolean {
  return opensShell(wordsOf(command)) && !command.redirects.some(({ operator }) => operator.startsWith("<"));
}

/** The simple commands that a statement runs unless one fails: itself, or those of an `&&` list before any test. */
export function surelyRun({ command, background }: Statement): Command[] {
  if (background || (command.type === "AndOr" && command.operators.includes("||"))) return [];
  const members = command.type === "AndOr" ? command.commands : [command];
  const isSure = (_: unknown, at: number) => !members.slice(0, at).some(isTest);
  return members.filter(isSure).filter((node) => node.type === "Command");
}

/** The long names of the options that a `set` command turns on. */
export function optionsSetBy(command: Command): string[] {
  const [program, ...args] = wordsOf(command);
  const names: string[] = [];
  for (let at = 0; program === "set" && /^[-+]\w+$/.test(args[at] ?? ""); at++) {
    const [sign, ...letters] = args[at] ?? "";
    const named = letters.map((letter) => (letter === "o" ? args[++at] : OPTION_LETTERS[letter]));
    if (sign === "-") names.push(...named.filter((name) => name !== undefined));
  }
  return names;
}
