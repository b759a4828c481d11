import { readlinkSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { realPath } from "../../../files/project-root.js";
import { KIB } from "../../../model/units.js";
import { statsOf, textIn } from "../tree.js";

/** pnpm's commands are shell scripts that end in `exec node "$basedir/../NAME/cli.js" "$@"`, quoted in several ways. */
const SHIM_TARGET = /^\s*exec .*\$basedir\w*["'/]+(\.\.\/[^"']+)["'] +"\$@"/m;
const LARGEST_SHIM = 64 * KIB;

/** The real file that a command in `.bin` runs. It need not exist, as a step may yet build it. */
export function targetOfCommand(path: string): string {
  const stats = statsOf(path);
  const shimTarget = () => (stats && stats.size <= LARGEST_SHIM ? SHIM_TARGET.exec(textIn(path))?.[1] : undefined);
  const named = stats?.isSymbolicLink() ? readlinkSync(path) : shimTarget();
  return realPath(named === undefined ? path : resolve(realPath(dirname(path)), named));
}

/** `way` leads from the script's folder to the target. */
export function withShimTarget(script: string, way: string): string {
  const named = SHIM_TARGET.exec(script)?.[1];
  return named === undefined ? script : script.replaceAll(named, () => way);
}
