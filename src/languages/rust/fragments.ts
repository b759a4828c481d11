// Tells from the compiler's errors whether a block is a fragment, or uses something that a crate does not have.

import type { Project } from "./cargo.js";
import type { CompileError } from "./rustc.js";

/** A variable that nothing defines may share its name with a macro, a module or an attribute, as `path` does. */
const VARIABLE = /^(?:cannot find value|expected value, found [a-z -]+) `([a-z_]\w*)`(?: in this scope|$)/;
/** How rustc says, in one version or another, that nothing defines a name. The first group is the name. */
const UNKNOWN = [
  /^cannot find .*`([^`]+)` in (?:this scope|the crate root|the list of imported crates|module `(?:crate|self|super)`|`crate`)/,
  /^failed to resolve: (?:use of un(?:declared|resolved)|.*missing crate|could not find (?=.*(?:crate root|imported crates)))[^`]*`([^`]+)`/,
  /^(?:can't find crate for|file not found for module) `([^`]+)`/,
  VARIABLE,
  /too many leading `(super)` keywords/,
];
const NOT_WHOLE = new Map([
  [/^(?:unexpected token: |expected .*, found )`\.\.\.`|^unknown start of token: \\u\{2026\}/, "it leaves code out"],
  [/^free (?:function|constant item|static item|type alias) without (?:a )?body/, "it only shows a signature"],
]);
/** A path that leads nowhere or to something private, wrong arguments, and a field or method that is not there. */
const MISUSE = /^E0(?:4(?:05|12|22|23|25|32|33)|53[12]|603|624|061|026|560|609|599)$/;
const STANDARD = ["std", "core", "alloc"];

export function unknownNames(errors: CompileError[], { externs }: Project): string[] {
  const crates = [...STANDARD, ...externs.keys()];
  return [...new Set(errors.flatMap((error) => namesIn(error, crates)))];
}

function namesIn({ message, code }: CompileError, crates: string[]): string[] {
  if (code !== "E0432") return UNKNOWN.flatMap((pattern) => pattern.exec(message)?.[1] ?? []);
  return [...message.matchAll(/`(?:::)?(([^`:]+)[^`]*)`/g)].flatMap(([, path = "", root = ""]) => {
    if (crates.includes(root)) return [];
    return ["crate", "self", "super"].includes(root) ? path : root;
  });
}

/** The first wrong use of a crate that is there. It is drift, even in a fragment. */
export function misuseIn(errors: CompileError[], project: Project): CompileError | undefined {
  return errors.find(
    (error) =>
      MISUSE.test(error.code ?? "") &&
      unknownNames([error], project).length === 0 &&
      !isTurnedOff(error) &&
      // A fragment may leave out the import of a trait too.
      !error.remarks.includes("if the trait is in scope"),
  );
}

export function whyFragment(errors: CompileError[], project: Project): string | undefined {
  if (misuseIn(errors, project)) return undefined;
  const names = unknownNames(errors, project);
  if (names.length > 0) return `it uses ${names.slice(0, 3).join(", ")}, which nothing defines`;
  if (errors.some(isTurnedOff)) return "it uses something that this build of the crate leaves out";
  return [...NOT_WHOLE].find(([pattern]) => errors.some(({ message }) => pattern.test(message)))?.[1];
}

function isTurnedOff({ remarks }: CompileError): boolean {
  return remarks.includes("an item that was configured out");
}

export function lacksCrate(errors: CompileError[], project: Project): boolean {
  const aboutCrates = errors.filter(({ message, remarks }) =>
    /(?:missing(?: a)?|unlinked|undeclared|find) crate/.test(message + remarks),
  );
  return unknownNames(aboutCrates, project).length > 0;
}

/** No crate exports a variable. */
export function lacksVariable(errors: CompileError[]): boolean {
  return errors.some(({ message }) => VARIABLE.test(message));
}

/**
 * Whether all the unknown names could have come from the project, by `use own::*` or `#[macro_use]`. `without` are the
 * errors when the project's libraries are taken away: rustc then says nothing of names that their glob might have had.
 */
export function wereImported(errors: CompileError[], without: CompileError[], project: Project): boolean {
  const stillUnknown = unknownNames(without, project);
  const lacksMacros = without.some(
    ({ code, message }) => code === "E0463" && project.own.some((own) => message.includes(`\`${own}\``)),
  );
  const unknown = errors.filter((error) => unknownNames([error], project).length > 0);
  const mayBeImported = (error: CompileError) =>
    unknownNames([error], project).every((name) => !stillUnknown.includes(name)) ||
    (lacksMacros && /^cannot find (?:derive )?macro/.test(error.message));
  return unknown.length > 0 && unknown.every(mayBeImported);
}
