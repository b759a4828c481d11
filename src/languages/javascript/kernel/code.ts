// What the Node kernel is told of a block.

import type { RunOrder } from "../../../model/kernel/messages.js";
import type { ScriptNeeds } from "../needs.js";

/** The name by which a block's code reaches the kernel. It is as long as `import`, whose place it takes. */
export const BRIDGE = "$mdrun";

export type ScriptOrder = RunOrder<ScriptCode>;

export interface ScriptCode extends Body {
  isTypeScript: boolean;
  /** The results by their number in the calls to the bridge. */
  results: { line: number; nth?: number }[];
  /** The imports that TypeScript dropped as unused. A later block may use them. */
  unusedImports: Import[];
  /** A later block clears its intervals. */
  intervalsOutlast: boolean;
  clearsIntervals: boolean;
  /** Under the rule `examples`. */
  needs?: Omit<ScriptNeeds, "members"> & { members: (ScriptNeeds["members"][number] & { place: string })[] };
}

/** A block as the body of a function. Its first line is the second of the block's file. */
export interface Body {
  source: string;
  isModule: boolean;
  isStrict: boolean;
  /** What it declares at the top level. */
  names: string[];
  imports: Import[];
}

export interface Import {
  specifier: string;
  attributes: Record<string, string>;
  /** As `file:line`. */
  place: string;
  bindings: Binding[];
}

export interface Binding {
  /** Nothing in `export { a } from`. */
  local?: string;
  /** Nothing for `* as name`. */
  imported?: string;
  place: string;
}
