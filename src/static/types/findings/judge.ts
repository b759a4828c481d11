// Turns what the compiler says of a document's blocks into findings.

import { dirname } from "node:path";
import type TS from "typescript";
import { shorten } from "../../../model/text.js";
import { nodesIn, type TypeFault } from "../compiler/compiler.js";
import type { BlockTypes, Finding } from "../messages.js";
import type { Unit } from "../scope.js";
import { rowAt, type BlockContext, type DocumentContext } from "./context.js";
import { weigh } from "./misuse.js";
import { UNKNOWN_NAME, usedNames } from "./names.js";
import { Origins } from "./origins.js";

/** Errors that show a block to be a piece of a program, or to need what is not installed. */
const NOT_WHOLE = [
  ...UNKNOWN_NAME,
  ...[2580, 2581, 2583, 2584, 2591, 2592, 2662, 2663, 2686, 2867, 2868], // other unknown names
  ...[2307, 2664, 2792, 2874, 2875, 2882, 7016, 7026], // a missing package, or one without types
  ...[2390, 2391, 1155], // signatures
  ...[2300, 2323, 2393, 2440, 2451, 2528], // one name for several cases
  ...[1104, 1105, 1108, 1163, 1308], // a part of a function's body
];
/** Errors that come of how blocks are made modules, and would not be there when they run. */
const ARTIFACTS = [1202, 1203, 1309, 1378, 1432, 1470, 1471, 1479, 2632, 2835, 6133];
/** Errors that follow where an earlier block's name has no type. */
const FOR_WANT_OF_TYPES = [2347, 2571, 2578, 7006, 7019, 7031, 18046];

export function judgeDocument(document: DocumentContext, units: Unit[]): BlockTypes[] {
  const { syntax, program } = document;
  const origins = new Origins(syntax, program);
  const trees = units.map((unit) =>
    nodesIn(program.file(unit.path)).filter((node) => node.parent && node.end > unit.start && node.end <= unit.end),
  );
  const ownMembers = new Set(trees.flat().flatMap((node) => memberMadeBy(node, document)));
  const pieces = new Set<Unit>();
  return units.map((unit, at) =>
    judgeBlock({ ...document, origins, unit, nodes: trees[at] ?? [], ownMembers }, pieces),
  );
}

function memberMadeBy(node: TS.Node, { syntax }: DocumentContext): string[] {
  if (node.kind === syntax.SyntaxKind.PropertySignature) return [(node as TS.PropertySignature).name.getText()];
  const isAssignment = syntax.isBinaryExpression(node) && node.operatorToken.kind === syntax.SyntaxKind.EqualsToken;
  return isAssignment && syntax.isPropertyAccessExpression(node.left) ? [node.left.name.text] : [];
}

/** `pieces` holds the blocks so far that are not whole. */
function judgeBlock(context: BlockContext, pieces: Set<Unit>): BlockTypes {
  const { syntax, program, origins, unit, nodes, request } = context;
  const faults = program.errors(unit.path).filter(({ start }) => start >= unit.start && start < unit.end);
  const isWhole = unit.parses && !faults.some(({ chain }) => NOT_WHOLE.includes(chain[0].code)) && !usesThis(context);
  const hasUntyped = [...unit.borrowed.values()].some((provider) => pieces.has(provider));
  if (!isWhole || hasUntyped) pieces.add(unit);
  if (!unit.parses) return { findings: [], isChecked: false, names: usedNames(context, faults, false) };

  const isStrict = request.isStrict && isWhole && /\.tsx?$/.test(unit.path) && !unit.path.endsWith("-again.tsx");
  const counts = (code: number) =>
    isStrict && !ARTIFACTS.includes(code) && !(hasUntyped && FOR_WANT_OF_TYPES.includes(code));
  const weighed = faults.map((fault) => {
    const node = nodes.findLast((one) => one.pos <= fault.start && one.end >= fault.end);
    const weight = counts(fault.chain[0].code) ? "finding" : node && weigh(fault, node, context);
    return { fault, weight };
  });
  const those = (weight: string) =>
    weighed.filter((one) => one.weight === weight).map(({ fault }) => describe(fault, context));
  const [findings, [doubt]] = [those("finding"), those("doubt")];
  const isChecked = isStrict || nodes.some((node) => syntax.isIdentifier(node) && origins.ofName(node));
  return { findings, doubt, isChecked, names: usedNames(context, faults, findings.length === 0 && !doubt) };
}

/** Outside any function or class, it is a piece of a method. */
function usesThis({ syntax: { SyntaxKind }, nodes }: BlockContext): boolean {
  const isInside = (node: TS.Node | undefined): boolean =>
    !!node && (/^(?:Function|Class|Method|[GS]etAccessor)/.test(SyntaxKind[node.kind]) || isInside(node.parent));
  return nodes.some((node) => node.kind === SyntaxKind.ThisKeyword && !isInside(node));
}

function describe({ start, end, chain }: TypeFault, { unit, request }: BlockContext): Finding {
  const [head] = chain;
  const blamed = unit.text.slice(start, end);
  // The innermost reason says most, and of overloads the one that misses a name.
  const reason = chain.find(({ text }) => /does not exist|known properties/.test(text)) ?? chain.at(-1) ?? head;
  const folder = request.own?.folder ?? dirname(request.path);
  const said = [...new Set([head, reason])].map(({ text }) => {
    const plain = text.replaceAll(`${folder}/`, "./").replace(/"[^"]*\/node_modules\//g, '"');
    return plain.replace(/'[^']{100,}'/g, (type) => `${shorten(type, 90)}'`);
  });
  const about = /^[\w$]+$/.test(blamed) ? blamed : `TS${head.code}`;
  return { row: rowAt(unit, start), about, message: `${said.join(" ").replace(/\.$/, "")} (TS${head.code})` };
}
