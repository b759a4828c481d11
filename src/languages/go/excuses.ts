// Tells an example that failed for want of something outside its document from one that is wrong.

import { basename } from "node:path";
import type { HoldKind } from "../../model/plan.js";

export interface Hold {
  kind: HoldKind;
  why: string;
}

const MISSING_FILE = /\b(?:open|stat) (\S+): no such file or directory/;
const NO_HOST = /\bdial \w+: lookup ([\w.-]+)/;
const TAKEN = /flag redefined: \S+|http: multiple registrations for \S+|pattern .* conflicts with pattern/;

/** `complaint` is the end of what the block printed. `others` is the code of its program's earlier blocks. */
export function excuseFor(complaint: string, code: string, others: string): Hold | undefined {
  const file = MISSING_FILE.exec(complaint)?.[1];
  if (file && isMadeUp(file, code, others))
    return { kind: "fragment", why: `it needs ${basename(file)}, a file that the document does not give` };
  const host = NO_HOST.exec(complaint)?.[1];
  if (host) return { kind: "publish", why: `it connects to ${host}` };
  const taken = TAKEN.exec(complaint)?.[0];
  if (taken && others !== "") return { kind: "fragment", why: `it is an alternative to an earlier block: ${taken}` };
  if (/\bos\.Args\b|\bflag\.N?Arg/.test(code) && /out of range|usage/i.test(complaint))
    return { kind: "fragment", why: "it is a program that needs arguments" };
  return undefined;
}

/** A file in a folder, such as testdata/, is the project's own, and has to be there. */
function isMadeUp(file: string, code: string, others: string): boolean {
  const isPlaceholder = !file.replace(/^\.\//, "").includes("/") || /^\/|\bpath\/to\//.test(file);
  return isPlaceholder && code.includes(file) && !others.includes(file);
}
