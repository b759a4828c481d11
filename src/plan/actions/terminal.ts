import type { Settings } from "../../config/settings.js";
import type { Block } from "../../model/document.js";
import type { Tty } from "../../model/plan.js";
import { parseScreenSize } from "../../model/units.js";
import { isShellCode } from "../choose.js";
import { looksInteractive } from "../examples/readings/interactive.js";

/** So wide that no line editor breaks or scrolls an input. */
const REPL_SCREEN = { columns: 500, rows: 24 };

/** A block's attributes win over the config's keys. */
export function ttyOf(block: Block, settings: Settings): Tty | undefined {
  const { attributes, transcript } = block;
  if (block.session?.program) return replTty(block, settings);
  // A service outlasts its step, and a validator runs a program of its own choice.
  if (attributes.tty === false || attributes.background || attributes.validator) return undefined;
  const marked = attributes.interactive ?? settings.interactive;
  const isGuessed = marked === undefined && settings.blocks === "examples" && looksInteractive(block);
  const interactive = block.session
    ? attributes.interactive === true
    : transcript !== undefined && (marked ?? isGuessed);
  const answers = attributes.answers ?? settings.answers ?? [];
  const asked = attributes.tty ?? parseScreenSize(settings.tty ?? false);
  const size = asked ?? parseScreenSize(interactive || answers.length > 0 || attributes.interactive === true);
  return size && { ...size, interactive, answers, isGuessed };
}

function replTty({ attributes }: Block, settings: Settings): Tty {
  const size = attributes.tty || parseScreenSize(settings.tty ?? false) || REPL_SCREEN;
  return { ...size, interactive: true, answers: attributes.answers ?? settings.answers ?? [] };
}

export function isZsh(block: Block, settings: Settings): boolean {
  const { attributes, language } = block;
  if (runsInOwnProcess(block)) return false;
  if (language === "zsh") return attributes.shell !== "bash";
  // The key is for blocks that do not name their shell.
  return isShellCode(block) && (attributes.shell ?? (language === "bash" ? "bash" : settings.shell)) === "zsh";
}

/** termbook's `zsh,exec` gives the code to a new zsh, and other attributes name a program too. */
export function runsInOwnProcess({ language, transcript, commaTags, attributes }: Block): boolean {
  const { cmd, args, file, validator, shell } = attributes;
  if (validator) return true;
  return !transcript && ((cmd ?? args ?? file) !== undefined || (language === "zsh" && !!commaTags && !shell));
}
