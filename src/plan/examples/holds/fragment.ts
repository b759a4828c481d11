import { basename } from "node:path";
import { LANGUAGES } from "../../../languages/table.js";
import { textOf, type Block } from "../../../model/document.js";
import { escapeRegExp } from "../../../model/text.js";
import type { Decision } from "../../decision.js";
import type { Hold } from "./hold.js";

const LEAVES_OUT = /^\s*(?:\/\/|#|\/\*|<!--)?\s*(?:\.\.\.|…),?\s*(?:$|\*\/|-->|(?:other|rest|more|existing)\b)/;

export const fragment: Hold = ({ block, shell, file }, { fragments }) => {
  if (file) return whyPartOfFile(block, file);
  if (!shell) return fragments.get(block);
  // A help text or a listing that is labelled as shell for its colours.
  const notCommand = shell.calls.find(({ path }) => /^-|^[A-Z][a-z]+:$|^[├└│{]|^\/\/$/.test(path));
  if (notCommand) return `"${notCommand.path}" is no command`;
  return shell.errors[0] && `it is not valid shell code (${shell.errors[0].message})`;
};

/** The file belongs in the reader's project. In this one, it would take the place of the package that it uses. */
export const replacesOwnPackage: Hold = ({ block, file }, { project, hasMoved }) => {
  if (!file || !project || hasMoved) return undefined;
  const path = file.path.replace(/^\.\//, "");
  if (LANGUAGES.some(({ examples }) => examples?.isOwnFile?.(path, project)))
    return `it belongs in the reader's ${path}, and not in the project's own`;
  const name = project.package?.name;
  if (file.appends || name === undefined) return undefined;
  const text = textOf(block.code);
  const usesPackage = new RegExp(`(?:from |require\\()["']${escapeRegExp(name)}["']`).test(text);
  const isOtherManifest = path === "package.json" && /"name"\s*:\s*"([^"]*)"/.exec(text)?.[1] !== name;
  const isEntry = /^index\.[cm]?js$/.test(path);
  return isOtherManifest || (isEntry && usesPackage) ? `it would replace the project's own ${path}` : undefined;
};

function whyPartOfFile({ code }: Block, { path, appends }: NonNullable<Decision["file"]>): string | undefined {
  const isPart = `it is only a part of ${path}`;
  if (!path.endsWith(".json"))
    return code.some(({ text }) => LEAVES_OUT.test(text) && !/\.pyi?$/.test(path)) ? isPart : undefined;
  if (appends) return isPart;
  const text = textOf(code).trim();
  // Replacing the project's manifest by a few of its keys would break every later example.
  const isWhole = basename(path) !== "package.json" || /"name"\s*:/.test(text);
  return isWhole && /^[[{]/.test(text) && !code.some((line) => LEAVES_OUT.test(line.text)) ? undefined : isPart;
}
