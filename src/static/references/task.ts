/** A package script or a make target that a command names. */
export interface Task {
  kind: "script" | "target";
  name: string;
  /** The folder that an option gives, from the one that the command runs in. */
  folder?: string;
  /** The file that would have it, for a message. */
  file: string;
  lookIn(folder: string): Lookup;
}

/** What is `unsure` is not there to be seen, and the command may still work. */
export type Lookup = { is: "there" } | { is: "missing" | "unsure"; others: string[] };

/** Sorts a command's words into options, of which `valued` take the next word, and operands. It stops at `--`. */
export function splitWords(words: string[], valued: RegExp): { options: Map<string, string>; operands: string[] } {
  const options = new Map<string, string>();
  const operands: string[] = [];
  const rest = words.slice(0, words.includes("--") ? words.indexOf("--") : undefined);
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, name = word, value] = /^(--[^=]+)=(.*)$/s.exec(word) ?? /^(-[CfF])(.+)$/s.exec(word) ?? [];
    if (!word.startsWith("-")) operands.push(word);
    else options.set(name, value ?? (valued.test(name) ? (rest.shift() ?? "") : ""));
  }
  return { options, operands };
}

/** Not a placeholder, a variable or a pattern. */
export function isPlainName(word: string | undefined): word is string {
  return word !== undefined && /^\w[\w:.@/+-]*$/.test(word) && !word.includes("...");
}
