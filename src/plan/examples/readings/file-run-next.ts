import { languageNamed } from "../../../languages/table.js";
import { textOf } from "../../../model/document.js";
import { readResults } from "../../../parse/results/results.js";
import { commandsIn, parseShell, wordsOf } from "../../../parse/shell/syntax.js";
import { isShellCode } from "../../choose.js";
import { asFile, isFileFor } from "./file.js";
import type { Reading } from "./reading.js";

const SAYS_TO_RUN = /^\W*(?:\d+\W+)?(?:run(?:ning)?|try|execute)\b/i;

/** A whole script, after which the reader is told to run a file of its language, as in `node example.js`. */
export const fileRunNext: Reading = (block, around) => {
  const { next } = around;
  const script = languageNamed(block.language)?.examples?.script;
  if (!script || block.output || !next || !isShellCode(next)) return undefined;
  if (next.heading !== block.heading && !SAYS_TO_RUN.test(next.heading?.text ?? "")) return undefined;
  const text = textOf(block.code);
  if (!(/^#!/m.test(text) || script.isWhole.test(text)) || readResults(block.language, block.code).length > 0)
    return undefined;
  const [first] = commandsIn(parseShell(textOf(next.transcript?.[0]?.code ?? next.code)));
  const words = (first ? wordsOf(first) : []).map((word) => word.replace(/^\.\//, ""));
  // A file in a folder is the project's own, and has to be there.
  const path = words.slice(0, 4).find((word) => script.file.test(word) && isFileFor(block, word));
  const [program = "", second] = words;
  const isRun = program === path || second === path || program === "chmod" || script.startedBy.test(program);
  return path !== undefined && isRun ? asFile(path, false, around) : undefined;
};
