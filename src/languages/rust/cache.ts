// Shell code that has cargo write in mdrun's cache, and neither in the project nor in the user's home.

import { createHash } from "node:crypto";
import { statSync, utimesSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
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
  const linked = entryFor(cache, real);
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
  const shared = entryFor(cache, originalOf(root, place));
  const usual = `export CARGO_TARGET_DIR=${shared}
    [ -d ${shared} ] || { mkdir -p ${shared} && ${removeUnused(cache)}; }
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

/**
 * Prints what `script` does, which must depend on the key and the program alone, and runs it only once. Without the
 * program's own path, a shim may hide that it has changed.
 */
export function remembered(script: string, key: string, program: string, { cache }: BuildPlace): string {
  const stats = isAbsolute(program) ? statSync(program, { throwIfNoEntry: false }) : undefined;
  if (cache === undefined || !stats) return script;
  const file = entryFor(cache, JSON.stringify([key, program, stats.ctimeMs]));
  return `[ -f ${file} ] || {
      mkdir -p ${shellQuote(cache)} && ${removeUnused(cache)}
      new=$(mktemp ${file}.XXXXXX) || { ${script}; exit; }
      (${script}) >|"$new" && mv "$new" ${file} || exit
    }
    exec cat ${file}`;
}

function removeUnused(cache: string): string {
  return `find ${shellQuote(cache)} -mindepth 1 -maxdepth 1 -mtime +${UNUSED_DAYS} -exec rm -rf {} +`;
}

function entryFor(cache: string, key: string): string {
  return shellQuote(join(cache, createHash("sha256").update(key).digest("hex").slice(0, 16)));
}
