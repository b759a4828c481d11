import type { Command, ParsedScript, SyntaxNode } from "unbash";
import { textOf, type Line } from "../../../model/document.js";
import { commandsIn, descendants, errorsAmong, parseShell, rowAt } from "../../../parse/shell/syntax.js";
import { awaitsTyping, childrenOf, optionsSetBy, programOf, surelyRun } from "./commands.js";
import { passedOverIn, type WatchSite } from "./passed-over.js";
import type { Analysis, AnalysisContext, Watch } from "./analysis.js";

interface Edit {
  from: number;
  to?: number;
  text: string;
}

/**
 * Puts watches into code. Each stays on its line, runs in a subshell so that `$_` and traps are left alone, and keeps
 * the status. Where the driver's variables are unset, as in a function that was exported, each does nothing.
 */
export function instrument(code: readonly Line[], context: AnalysisContext): Analysis {
  const text = textOf(code);
  const script = parseShell(text);
  const nodes = ownNodes(script);
  const commands = nodes.filter((node) => node.type === "Command");
  const lineAt = (position: number) => code[rowAt(text, position)] ?? { text: "", line: 0 };
  const followed = script.commands.slice(0, context.hasMoreCommands ? undefined : -1).flatMap(surelyRun);
  const opener = followed.find((command) => awaitsTyping(command) && !context.hasTerminal);
  const facts = {
    movesStreams: commands.some(movesStreams),
    hasLateOutput: nodes.some((node) => node.type === "ProcessSubstitution" && node.operator === ">"),
    startsJobs: nodes.some((node) => node.type === "Statement" && node.background),
    sets: new Set(commands.flatMap(optionsSetBy)),
    newShell: opener && { line: lineAt(opener.pos), text: text.slice(opener.pos, opener.end) },
  };
  // What the parser misreads must reach bash as it is.
  if (errorsAmong(descendants(script)).length > 0) return { ...facts, code };

  const watches = new Map<WatchSite, Watch>();
  const register = (site: WatchSite) => {
    const { kind, node, isQuiet, follows } = site;
    const watch = {
      kind,
      isQuiet,
      line: lineAt(node.pos),
      text: text.slice(node.pos, node.end),
      follows: follows && watches.get(follows),
    };
    watches.set(site, watch);
    return context.register(watch);
  };
  const sites = context.watchesFailures ? passedOverIn(script, text, context.isOldBash) : [];
  const edits = [
    ...sites.map((site) => ({ from: site.end, text: watchText(site.kind, register(site)) })),
    ...(context.shell === "bash" ? [...execEdits(commands, script, register), ...returnEdits(script)] : []),
    ...secretEdits(nodes, text, context),
  ];
  const texts = applied(edits, text).split("\n");
  return { ...facts, code: code.map((line, row) => ({ ...line, text: texts[row] ?? "" })) };
}

/** Leaves out backquotes that hold escapes: the parser unescapes those, so their positions do not fit this text. */
function ownNodes(node: SyntaxNode): SyntaxNode[] {
  return node.type === "Script" && node.source !== undefined ? [] : [node, ...childrenOf(node).flatMap(ownNodes)];
}

function watchText(kind: Watch["kind"], id: number): string {
  const note = `__mdrun_at=${id} "\${__mdrun_note-exit}"`;
  if (kind === "and") return ` || (${note} $?) 2>/dev/null`;
  return kind === "substitution" ? `; { ${note} $?; } 2>/dev/null` : ` || ! (${note} 0) 2>/dev/null`;
}

function movesStreams(command: Command): boolean {
  const isStandard = ({ descriptor }: Command["redirects"][number]) =>
    !descriptor || (descriptor.type === "FileDescriptor" && descriptor.value <= 2);
  // A copy of a stream, as in `exec 3>&1`, must go on leading to the same place.
  const isCopy = ({ operator }: Command["redirects"][number]) => operator === ">&";
  return programOf(command) === "exec" && command.redirects.some((one) => isStandard(one) || isCopy(one));
}

/** `exec PROGRAM` would replace the shell. In a branch, it is usually meant to leave the rest out. */
function execEdits(commands: Command[], script: ParsedScript, register: (site: WatchSite) => number): Edit[] {
  const last = commandsIn(script).at(-1);
  const followed = script.commands.slice(0, -1).flatMap(surelyRun);
  return commands.flatMap((node) => {
    const { name, args } = node;
    if (name?.text !== "exec" || args.length === 0) return [];
    const isQuiet = node === last || !(followed.includes(node) || awaitsTyping(node));
    const id = register({ kind: "exec", node, end: node.end, isQuiet });
    return { from: name.pos, to: name.end, text: `__mdrun_at=${id} "\${__mdrun_exec-exec}"` };
  });
}

/** A step is read with `.`, where `return` would end it in silence. In a script it is an error. */
function returnEdits(node: SyntaxNode): Edit[] {
  if (node.type === "Function" || node.type === "CommandExpansion" || node.type === "ProcessSubstitution") return [];
  if (node.type !== "Command" || node.name?.text !== "return") return childrenOf(node).flatMap(returnEdits);
  return [{ from: node.name.pos, to: node.name.end, text: "__mdrun_return" }];
}

/** No trap sees a value that is given to one command alone, and sh has no trap that sees any. */
function secretEdits(nodes: SyntaxNode[], text: string, { secrets, shell }: AnalysisContext): Edit[] {
  const tell = '"${__mdrun_tell-:}"';
  const isNamed = (word: string) => secrets.some((name) => word === name || word.startsWith(`${name}=`));
  return nodes.flatMap((node): Edit[] => {
    if (node.type === "Command" && node.name) {
      const given = node.prefix.filter((one) => one.type === "Assignment" && secrets.includes(one.name));
      return given.map(({ end }) => ({ from: end, text: ` __mdrun_at=$(${tell} 2>/dev/null)` }));
    }
    if (shell === "bash" || node.type !== "Statement" || node.background || node.command.type !== "Command") return [];
    const { prefix, args, redirects, end } = node.command;
    const assigns = [...prefix, ...args].some((one) => isNamed(text.slice(one.pos, one.end)));
    if (!assigns || redirects.some(({ type }) => type === "HereDoc")) return [];
    return [{ from: end, text: `; (__mdrun_at=0 ${tell} $?; exit $?) 2>/dev/null` }];
  });
}

function applied(edits: Edit[], text: string): string {
  let [result, done] = ["", 0];
  for (const { from, to = from, text: added } of edits.sort((a, b) => a.from - b.from)) {
    result += text.slice(done, from) + added;
    done = to;
  }
  return result + text.slice(done);
}
