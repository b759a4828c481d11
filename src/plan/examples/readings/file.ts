import { languageNamed } from "../../../languages/table.js";
import type { Block } from "../../../model/document.js";
import { isShell } from "../../../model/languages.js";
import type { Decision } from "../../decision.js";
import type { Around } from "./reading.js";

const PATH =
  /^(?:~\/|\/)?(?:[\w@.+[\]-]+\/)*(?:[\w@+[\]-][\w@.+[\]-]*\.[a-z][a-z\d]{0,9}|\.[\w.-]*[a-z]\w*|(?:Make|Docker|Container|Proc|Gem|Rake|Just|just)file|LICENSE|CODEOWNERS)$/;
const PRODUCT =
  /^(?:Node|Vue|Next|Nuxt|React|Express|Ember|Angular|Three|D3|Nest|Solid|Alpine|Chart)\.js$|\.(?:com|org|net|io|dev)$/;
const JSON_FILES = /\.\w*json\w*$|rc$|\.webmanifest$/;
const SHELL_FILES = /\.(?:\w*sh|env|conf)$|(?:^|\/)\.[\w.-]+$/;

/** Whether a word names a file that this block could be the text of. */
export function isFileFor({ language, transcript, session, code }: Block, word: string | undefined): word is string {
  if (word === undefined || word.length > 200 || transcript?.length || session || /^(diff|patch)$/.test(language))
    return false;
  if (code[0]?.text.startsWith("#!") && /^[\w./~-]+$/.test(word) && /[./]/.test(word)) return true;
  return PATH.test(word) && !PRODUCT.test(word) && (filesOf(language)?.test(word) ?? true);
}

function filesOf(language: string): RegExp | undefined {
  if (isShell(language)) return SHELL_FILES;
  return language === "json" ? JSON_FILES : languageNamed(language)?.files;
}

/** Outside a throw-away copy, a guess must not cost the user a file. */
export function asFile(path: string, appends: boolean, { project }: Around): Decision {
  return { state: "written", file: { path, appends, onlyIfMissing: !project?.isDisposable } };
}
