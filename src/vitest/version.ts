import { createRequire } from "node:module";
import { join } from "node:path";
import { realPath } from "../files/project-root.js";

/** As in `peerDependencies`, which not every package manager enforces. */
const OLDEST = "3.2.0";

/** Before 3.1 vitest passes over the plugin's hook, and is green without a document. 3.1 cannot cancel a test. */
export function checkVersion(root: string): void {
  const version = [process.argv[1] ?? root, join(root, "package.json")].map(vitestSeenFrom).find(Boolean);
  if (!version || version.localeCompare(OLDEST, "en", { numeric: true }) >= 0) return;
  const message = `mdrun's plugin needs vitest ${OLDEST} or later, and this is ${version}; upgrade vitest, or run the mdrun command`;
  throw Object.assign(new Error(message), { stack: "" });
}

function vitestSeenFrom(file: string): string | undefined {
  try {
    return (createRequire(realPath(file))("vitest/package.json") as { version: string }).version;
  } catch {
    return undefined;
  }
}
