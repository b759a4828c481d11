// Starts the planner, which is built once for each version of itself and of Go.

import { createHash } from "node:crypto";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { shellQuote } from "../../model/text.js";
import type { BuildOutcome, BuildPlace } from "../build.js";
import type { Job } from "./messages.js";
import block from "./planner/block.go?raw";
import build from "./planner/build.go?raw";
import hazards from "./planner/hazards.go?raw";
import instrument from "./planner/instrument.go?raw";
import main from "./planner/main.go?raw";
import module from "./planner/module.go?raw";
import names from "./planner/names.go?raw";
import packages from "./planner/packages.go?raw";
import program from "./planner/program.go?raw";
import render from "./planner/render.go?raw";
import uses from "./planner/uses.go?raw";

const SOURCES = [block, build, hazards, instrument, main, module, names, packages, program, render, uses];
const VERSION = createHash("sha256").update(SOURCES.join()).digest("hex").slice(0, 12);
const NOT_BUILT = 90;
const IS_IN_MODULE = 'until [ -f go.mod ]; do [ "$PWD" != / ] && cd .. || exit; done';
export const FAILURE = "the Go code does not build";

/** If it succeeds, its stdout holds its replies. */
export async function runPlanner(job: Job, place: BuildPlace): Promise<BuildOutcome> {
  const write = (extension: string, text: string) => shellQuote(place.write(extension, [{ text, line: 0 }]));
  const start = `exec "$planner" ${write("json", JSON.stringify(job))} "$root"`;
  const planned = await place.build(`${setUp(place)}\n[ -x "$planner" ] || exit ${NOT_BUILT}\n${start}`, FAILURE);
  if (planned.status !== NOT_BUILT) return planned;
  const files = SOURCES.map((source) => write("go", source)).join(" ");
  const compile = `GOOS= GOARCH= go build -gcflags=-lang=go1.19 -o "$planner.$$" ${files}`;
  // Another run may be building it too. build.go says why it is tried twice.
  const make = `{ ${compile} 2>/dev/null || ${compile}; } && mv "$planner.$$" "$planner"`;
  return place.build(`${setUp(place)}\n${make} && ${start}`, FAILURE);
}

function setUp({ cache, scratch, folder, documentFolder, isCopy }: BuildPlace): string {
  const own = shellQuote(cache ?? scratch);
  const toDocument = `cd ${shellQuote(documentFolder)}`;
  const [goPath = ""] = (process.env.GOPATH ?? "").split(delimiter);
  const downloads = shellQuote(join(goPath || join(homedir(), "go"), "pkg/mod"));
  return [
    // The module is the document's, unless a step has moved to another.
    `if [ . -ef ${shellQuote(folder)} ] && (${toDocument} && ${IS_IN_MODULE}); then ${toDocument}; fi`,
    "export GOPROXY=off",
    // A confined step may not write to the user's cache.
    cache && `{ [ -n "\${GOCACHE-}" ] && true >>"$GOCACHE/README"; } 2>/dev/null || export GOCACHE=${own}/build`,
    // The throw-away home has no modules, unless a step has downloaded some.
    isCopy && `[ -d "$HOME/go/pkg/mod" ] || export GOMODCACHE=\${GOMODCACHE:-${downloads}}`,
    "settings=$(go env GOVERSION GOROOT) || exit",
    "version=${settings%%\n*} root=${settings#*\n}",
    `case $version in go1.1[0-8] | go1.1[0-8].* | "") echo "mdrun needs Go 1.19 or later" >&2; exit 1;; esac`,
    `planner=${own}/planner-${VERSION}-\${version%% *}`,
  ]
    .filter(Boolean)
    .join("\n");
}
