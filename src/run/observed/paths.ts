import { findProjectRoot } from "../../files/project-root.js";
import type { PlannedDocument } from "../context.js";
import type { Workspace } from "../workspace.js";
import type { PathNames } from "./reviser.js";

/** The folder that a machine's `makeHome` made. */
const THROW_AWAY = /^.*\/mdrun-home-[^/]+/;

/** The folders that are made for a document, and are gone after it. */
export function throwAwayPaths(workspace: Workspace, { plan }: PlannedDocument): PathNames {
  const { HOME = "", TMPDIR = "" } = workspace.facts.environment ?? {};
  const { root } = findProjectRoot(plan.document.source.path);
  const paths: PathNames = [
    [THROW_AWAY.exec(HOME)?.[0] ?? "", "/tmp/mdrun"],
    [TMPDIR, "/tmp"],
    [HOME, "~"],
    [workspace.locate(root), "<project>"],
  ];
  // An mdrun that runs inside a copy has that copy for its real project.
  const isInherited = (path: string) => [root, process.env.HOME, process.env.TMPDIR].includes(path);
  return paths.filter(([path]) => THROW_AWAY.test(path) && !isInherited(path));
}
