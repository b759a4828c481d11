import { escapeRegExp, shellQuote, stripTerminalCodes } from "../model/text.js";

/** A shorter line of a many-line secret, such as a lone brace, would mask unrelated text. */
const SHORTEST_LINE = 4;

/** Masks whole texts, never chunks, so a secret that was printed in pieces is found too. */
export class Secrets {
  /** The variables whose values are secret. */
  readonly names: string[];
  private readonly spellings = new Set<string>();
  private pattern?: RegExp;

  /** Starts with the values that the named variables have in mdrun's environment and in the config. */
  constructor({ secrets = [], env = {} }: { secrets?: string[]; env?: Record<string, string> } = {}) {
    this.names = secrets;
    for (const name of secrets) for (const value of [process.env[name], env[name]]) this.add(value);
  }

  add(value: string | undefined): void {
    const secret = value?.trim();
    if (!secret || this.spellings.has(secret)) return;
    const lines = secret.split("\n").map((line) => line.trim());
    // As JSON, as `set -x` and as a URL would print it.
    const encoded = [
      JSON.stringify(secret).slice(1, -1),
      shellQuote(secret).replace(/^'|'$/g, ""),
      encodeURIComponent(secret.toWellFormed()),
    ];
    for (const spelling of [secret, ...encoded, ...lines.filter(({ length }) => length >= SHORTEST_LINE)])
      this.spellings.add(spelling);
    this.pattern = new RegExp(
      [...this.spellings]
        .sort((a, b) => b.length - a.length)
        .map(escapeRegExp)
        .join("|"),
      "g",
    );
  }

  mask(text: string, replacement = "***"): string {
    if (!this.pattern) return text;
    const masked = text.replace(this.pattern, replacement);
    // Colour codes inside a secret would hide it here, and then be stripped for display.
    const plain = stripTerminalCodes(masked);
    return plain !== masked && plain.search(this.pattern) >= 0 ? plain.replace(this.pattern, replacement) : masked;
  }

  /** Masks every text in a part of a report, but for the fields whose values are mdrun's own words. */
  maskAll<T>(value: T): T {
    if (!this.pattern) return value;
    const isOwn = /^(version|status|executor|type|setup|teardown)$/;
    const text = JSON.stringify(value, (key, field: unknown) =>
      typeof field === "string" && !isOwn.test(key) ? this.mask(field) : field,
    );
    return JSON.parse(text) as T;
  }
}
