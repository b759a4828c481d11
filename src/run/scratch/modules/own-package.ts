import { mkdirSync, symlinkSync, unlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { isWithin } from "../../../files/folders.js";
import { ancestorsOf } from "../../../files/project-root.js";
import type { Layout } from "../layout.js";
import type { Needs } from "../needs.js";
import { jsonIn, statsOf } from "../tree.js";

/** Lets a file that a step writes import the project's package by its name, as the reader's file would. */
export function linkOwnPackage(needs: Needs, { mirror, modules }: Layout): void {
  const folder = needs.ask(({ project: { root, documentFolder } }) =>
    ancestorsOf(documentFolder).find((one) => isWithin(root, one) && statsOf(join(one, "package.json"))),
  );
  const name = folder === undefined ? undefined : nameIn(join(folder, "package.json"));
  if (folder === undefined || name === undefined) return;
  const link = join(modules, name);
  mkdirSync(dirname(link), { recursive: true });
  // A link to an installed version of the package may be there.
  if (statsOf(link)) unlinkSync(link);
  symlinkSync(join(mirror, folder), link);
}

function nameIn(manifest: string): string | undefined {
  const { name } = jsonIn(manifest);
  return typeof name === "string" && /^(?:@\w[\w.-]*\/)?\w[\w.-]*$/.test(name) ? name : undefined;
}
