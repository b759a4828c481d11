// Guesses at what a reader would not run, or not without thinking.

import { basename } from "node:path";
import { textOf, type Block, type Document, type Line, type TranscriptCommand } from "../../../model/document.js";
import { isShell } from "../../../model/languages.js";
import type { HeldBack, HoldKind } from "../../../model/plan.js";
import type { Project } from "../../../model/project.js";
import { folderChanges } from "../../../parse/shell/folders.js";
import { withPlainWords } from "../../../parse/tokens.js";
import { shellPreamble } from "../../actions/preamble.js";
import { asksToRun, isMarked } from "../../choose.js";
import type { PlanContext } from "../../context.js";
import type { Decision } from "../../decision.js";
import { findFragments } from "../../fragments/fragments.js";
import { isScript, isShellLike } from "../readings/script.js";
import { shownPath } from "../readings/shown-file.js";
import { readShellCode } from "./calls.js";
import { blocksForElsewhere, elsewhere } from "./elsewhere.js";
import { fragment, replacesOwnPackage } from "./fragment.js";
import type { Candidate, Hold, Knowledge } from "./hold.js";
import { install, isOwnFolder } from "./install.js";
import { findShownPrograms, placeholder } from "./placeholder.js";
import { publish } from "./publish.js";
import { system, writesOutside } from "./system.js";

/** The first kind that fits, and that the key `allow` does not list, holds a block or command back. */
const HOLDS: [HoldKind, Hold][] = [
  ["elsewhere", elsewhere],
  ["install", install],
  ["system", system],
  ["publish", publish],
  ["placeholder", placeholder],
  // To a shell, `a/<name>/b` writes to /b.
  ["system", writesOutside],
  ["fragment", fragment],
  ["fragment", replacesOwnPackage],
];

const HARMFUL: HoldKind[] = ["install", "system", "publish"];

/** Changes the decisions of what is held back. A marked block never is. */
export function holdBack(
  document: Document,
  decisions: Map<Block, Decision>,
  { project, settings, isConfined }: PlanContext,
): HeldBack[] {
  const active = [...decisions].filter(([, { state }]) => state === "run" || state === "written");
  const scripts = active.filter(
    ([block, { state }]) => state === "run" && !block.transcript && (isScript(block) || block.session),
  );
  const knowledge: Knowledge = {
    project,
    isConfined,
    isOffline: isConfined && !(typeof settings.confine === "object" && settings.confine.network),
    variables: new Map(Object.keys(settings.env).map((name) => [name, []])),
    fragments: findFragments(
      scripts.map(([block]) => block),
      project,
    ),
    shownPrograms: findShownPrograms(
      active.map(([block]) => block),
      project,
    ),
    elsewhere: blocksForElsewhere(document, project),
  };
  /** The text of the files that the document makes, by their base names, as a later command may run one. */
  const files = new Map<string, string>();
  const heldBack: HeldBack[] = [];

  const read = (code: Line[]) => readShellCode(withPlainWords(textOf(code), Object.keys(settings.values ?? {})), files);
  const [first] = document.blocks;
  const preamble = first && shellPreamble(first, false, settings);
  for (const [name, words] of preamble ? read(preamble).assigned : []) knowledge.variables.set(name, words);

  function judge(candidate: Candidate, line: number): Decision | undefined {
    const { block, shell, file } = candidate;
    if (isMarked(block)) warnIfLifted(candidate, line);
    for (const [kind, hold] of isMarked(block) ? [] : HOLDS) {
      const why = settings.allow?.includes(kind) ? undefined : hold(candidate, knowledge);
      if (why === undefined) continue;
      knowledge.hasCloned ||= !!shell?.calls.some(({ operands }) => operands.includes("clone"));
      // Another system's install still tells which programs the reader is meant to have.
      const isInstall = kind === "elsewhere" && install(candidate, knowledge) !== undefined;
      const text = shell ? withoutOwnCd(shell.text, project) : (file?.path ?? "");
      if (kind !== "elsewhere" || isInstall) heldBack.push({ line, kind: isInstall ? "install" : kind, text });
      return held(kind, why, file);
    }
    for (const [name, words] of shell?.assigned ?? []) knowledge.variables.set(name, words);
    knowledge.hasMoved ||= !!shell?.calls.some(({ program }) => program === "cd");
    return undefined;
  }

  /** Whoever adds `timeout=` to a block has not said that its `docker push` is to run. */
  function warnIfLifted(candidate: Candidate, line: number): void {
    const { block } = candidate;
    const [key] = block.keys.own;
    if (!key || asksToRun(block) || block.markers.length > 0) return;
    for (const [kind, hold] of HOLDS.filter(([one]) => HARMFUL.includes(one) && !settings.allow?.includes(one))) {
      const why = hold(candidate, knowledge);
      if (why === undefined) continue;
      const message = `the attribute ${key} makes this run, although ${why} (${kind}); add exec if that is meant, or skip`;
      return void block.warnings.push({ message, line });
    }
  }

  for (const [block, decision] of active) {
    const { file } = decision;
    let hold: Decision | undefined;
    if (block.transcript && !file) {
      const holds = new Map<TranscriptCommand, Decision>();
      let heldCd: Decision | undefined;
      for (const command of block.transcript) {
        const shell = read(command.code);
        const line = command.code[0]?.line ?? 0;
        const own = judge({ block, shell }, line) ?? heldCd;
        if (own) holds.set(command, own);
        // The commands after it would run in another folder than they were written for.
        if (own && own.guess !== "install" && folderChanges(command.code).length > 0)
          heldCd ??= held(own.guess as HoldKind, `it follows the cd at line ${line}`, undefined);
        const shown = shownPath(command);
        if (shown) files.set(basename(shown), textOf(command.output));
      }
      decision.heldCommands = holds;
      hold = holds.size === block.transcript.length ? [...holds.values()][0] : undefined;
    } else {
      if (file) files.set(basename(file.path), textOf(block.code));
      // Default attributes can make any of these run, and lift no hold.
      const isShellCode = isShell(block.language) || isShellLike(block) || ["zsh", ""].includes(block.language);
      const shell = isShellCode && !file && !block.session ? read(block.code) : undefined;
      hold = judge({ block, shell, file }, block.span.start);
    }
    if (hold) decisions.set(block, { ...hold, guess: `${decision.guess}, ${hold.guess}` });
  }
  return heldBack;
}

/** The steps are in the project already, so no later one misses a file for want of a `cd` into its clone. */
function withoutOwnCd(code: string, project: Project | undefined): string {
  return code.replace(/\bcd +([\w./-]+)/g, (cd, path: string) => (isOwnFolder(path, project) ? "" : cd));
}

function held(kind: HoldKind, why: string, file: Decision["file"]): Decision {
  const attribute = file ? `${file.appends ? "append" : "write"}=${file.path}` : "the exec attribute";
  const [reason, remedy] = [`held back (${kind}): ${why}`, `${attribute}, or "allow": ["${kind}"]`];
  return { state: "left", reason, remedy, guess: kind, skip: `${reason}; run it with ${remedy}` };
}
