// Shell code that has cargo write in mdrun's cache, and neither in the project nor in the user's home.

import { createHash } from "node:crypto";
import { utimesSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, relative, resolve } from "node:path";
import { shellQuote } from "../../model/text.js";
import type { BuildPlace } from "../build.js";
import { writeText } from "./tools.js";

const UNUSED_DAYS = 30;

/**
 * Sets CARGO_HOME to a folder with links to the user's downloads and settings. A copy's fresh home has none, and in the
 * real one cargo would take locks, which a confined step may not. A home into which steps have downloaded stays.
 */
export function chooseHome({ cache }: BuildPlace): string {
  if (cache === undefined) return "";
  const real = resolve(process.env.CARGO_HOME || join(homedir(), ".cargo"));
  const linked = folderFor(cache, real);
  return `real=${shellQuote(real)} used=\${CARGO_HOME:-$HOME/.cargo}
    if [ "$used" = "$real" ] || [ ! -d "$used/registry" ]; then
      { [ -d ${linked} ] || mkdir -p ${linked}; } && touch ${linked} && export CARGO_HOME=${linked}
      for name in registry git config config.toml; do
        [ ! -e "$real/$name" ] || [ -L ${linked}/$name ] || { rm -rf ${linked}/$name; ln -s "$real/$name" ${linked}; } 2>/dev/null
      done
    fi`;
}

/**
 * Sets CARGO_TARGET_DIR to the folder that all copies of the project share. cargo tells fresh from stale by files'
 * times, so it would take what was built from a changed copy for the project's own. Such a copy gets its own folder.
 */
export function chooseTarget(place: BuildPlace, root: string): string {
  const { cache, scratch, isCopy } = place;
  const own = shellQuote(`${scratch}/cargo-target`);
  if (cache === undefined) return `export CARGO_TARGET_DIR=${own}`;
  const shared = folderFor(cache, originalOf(root, place));
  const removeUnused = `find ${shellQuote(cache)} -mindepth 1 -maxdepth 1 -mtime +${UNUSED_DAYS} -exec rm -rf {} +`;
  const usual = `export CARGO_TARGET_DIR=${shared}
    [ -d ${shared} ] || { mkdir -p ${shared} && ${removeUnused}; }
    touch ${shared} || CARGO_TARGET_DIR=${own}`;
  if (!isCopy) return usual;
  const start = writeText(place, "time", "");
  utimesSync(start, new Date(), new Date(performance.timeOrigin));
  const others = "-name .git -o -name target -o -name node_modules -o -name Cargo.lock";
  return `${usual}
    if [ -n "$(find ${shellQuote(root)} \\( ${others} \\) -prune -o -type f -newer ${shellQuote(start)} -print -quit)" ]; then
      [ -d ${own} ] || cp -pR ${shared} ${own}; CARGO_TARGET_DIR=${own}
    fi`;
}

export function originalOf(path: string, { document, documentFolder, isCopy }: BuildPlace): string {
  return isCopy ? resolve(dirname(document), relative(documentFolder, path)) : path;
}

function folderFor(cache: string, path: string): string {
  return shellQuote(join(cache, createHash("sha256").update(path).digest("hex").slice(0, 16)));
}
