import type * as Re2 from "re2js";
import { InputError, reasonOf } from "../model/errors.js";

export type Regex = Re2.RE2JS;

/** RE2 takes time linear in the text, whatever the pattern. */
export function compileRegex(pattern: string, line?: number): Regex {
  // Loaded on first use: many documents have no pattern.
  const { RE2JS } = require("re2js") as typeof Re2;
  try {
    return RE2JS.compile(pattern, RE2JS.MULTILINE);
  } catch (error) {
    const reason = reasonOf(error)
      .replace(/^error parsing regexp: /, "")
      .replace("(?m)", "");
    throw new InputError(
      `this is not a valid pattern (${reason}); use RE2 syntax, which has no lookaround or backreferences`,
      line,
    );
  }
}
