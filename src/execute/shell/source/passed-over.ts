import type { AndOr, Command, ParsedScript, Statement, SyntaxNode } from "unbash";
import { descendants } from "../../../parse/shell/syntax.js";
import { childrenOf, isNegated, isTest, leaves, programOf } from "./commands.js";
import type { Watch } from "./analysis.js";

/** A command to watch, and the position after it at which the watch is inserted. */
export interface WatchSite {
  kind: Watch["kind"];
  node: SyntaxNode;
  end: number;
  isQuiet?: boolean;
  follows?: WatchSite;
}

/** A statement's status is `lost`, becomes the block's `result`, or is `seen` by the document's own code. */
type StatusUse = "lost" | "result" | "seen";

const DECLARES = /^(?:export|local|declare|typeset|readonly)$/;

/** The places where a command may fail without errexit ending the code. */
export function passedOverIn(script: ParsedScript, text: string, isOldBash: boolean): WatchSite[] {
  const sites: WatchSite[] = [];

  const visitList = (statements: readonly Statement[], last: StatusUse) => {
    for (const [index, { command, background }] of statements.entries()) {
      const next = statements[index + 1];
      const isRead = next && text.slice(next.pos, next.end).includes("$?");
      if (background) continue;
      if (next) visitStatement(command, isRead ? "seen" : "lost");
      else visitStatement(command, last);
    }
  };

  const visitStatement = (node: SyntaxNode, use: StatusUse) => {
    if (use !== "seen" && node.type === "AndOr") sites.push(...inAndList(node, use, text));
    if (use === "lost" && endsOnItsLine(node)) {
      if (isNegated(node)) sites.push({ kind: "negation", node, end: node.end });
      else if (isOldBash && isUncheckedByOldBash(node)) sites.push({ kind: "unchecked", node, end: node.end });
    }
    visit(node, use);
  };

  const visit = (node: SyntaxNode, use: StatusUse): void => {
    switch (node.type) {
      case "AndOr":
        // All but the last command are conditions.
        return node.commands.slice(-1).forEach((last) => visit(last, use));
      case "Pipeline":
        return isNegated(node) ? undefined : node.commands.forEach((one) => visit(one, "seen"));
      case "If":
        for (const body of [node.then, ...node.elif.map(({ then }) => then), node.else]) if (body) visit(body, use);
        return;
      case "For":
      case "ArithmeticFor":
      case "While":
      case "Select":
        return visit(node.body, use === "result" ? "lost" : use);
      case "Function":
      case "Subshell":
        return visit(node.body, "seen");
      case "CompoundList":
        return visitList(node.commands, use);
      case "Command":
        return void sites.push(...inDeclaration(node));
      case "BraceGroup":
      case "Redirected":
      case "Case":
      case "CaseItem":
        return childrenOf(node).forEach((child) => visit(child, use));
      default:
    }
  };

  visitList(script.commands, "result");
  return sites;
}

/** In the block's last statement tests are watched too, since the one that fails is the line to name. */
function inAndList({ commands, operators }: AndOr, use: StatusUse, text: string): WatchSite[] {
  if (operators.includes("||")) return [];
  const isCondition = commands.slice(-1).some(leaves);
  const sites: WatchSite[] = [];
  for (const node of commands.slice(0, -1)) {
    if (!/^(?:\s|\\\n)*&&/.test(text.slice(node.end, node.end + 200))) break;
    sites.push({ kind: "and", node, end: node.end, isQuiet: isCondition || isTest(node), follows: sites.at(-1) });
  }
  return use === "result" ? sites : sites.slice(0, sites.findLastIndex(({ isQuiet }) => !isQuiet) + 1);
}

/** `export X=$(failing)` has the status of `export`. */
function inDeclaration(command: Command): WatchSite[] {
  if (!DECLARES.test(programOf(command))) return [];
  const substitutions = (node: SyntaxNode): SyntaxNode[] =>
    node.type === "CommandExpansion" ? [node] : childrenOf(node).flatMap(substitutions);
  return command.args.flatMap(substitutions).flatMap((found): WatchSite[] => {
    const script = found.type === "CommandExpansion" ? found.script : undefined;
    const last = script?.source === undefined ? script?.commands.at(-1) : undefined;
    if (!last || last.background || !endsOnItsLine(last)) return [];
    const { command: node } = last;
    // `$(<file)` is special only while it stands alone.
    if (node.type === "Command" && !node.name) return [];
    const isAnswer = node.type === "AndOr" ? node.commands.slice(0, 1).some(isTest) : false;
    return isAnswer ? [] : [{ kind: "substitution", node, end: node.end }];
  });
}

/** The errexit of macOS's bash ignores `[[ ]]` and `(( ))`. */
function isUncheckedByOldBash({ type }: SyntaxNode): boolean {
  return type === "TestCommand" || type === "ArithmeticCommand";
}

/** After a heredoc's body nothing can be added. */
function endsOnItsLine(node: SyntaxNode): boolean {
  return !descendants(node).some((one) => one.type === "HereDoc" && one.body.pos < node.end && !isEnclosed(node));
}

function isEnclosed({ type }: SyntaxNode): boolean {
  return type === "Subshell";
}
