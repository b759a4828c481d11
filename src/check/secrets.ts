import { stripTerminalCodes } from "../model/text.js";
import { asOnTerminal } from "./output/terminal.js";
import { credentialsIn } from "./secrets/credentials.js";
import { spellingsOf } from "./secrets/spellings.js";
import { TextSet } from "./secrets/text-set.js";

export const MASK = "***";

/** Masks whole texts, never chunks, so a secret that was printed in pieces is found too. */
export class Secrets {
  /** The variables whose values are secret. */
  readonly names: string[];
  private readonly values: Set<string>;
  private readonly spellings: TextSet;

  /**
   * Starts with the values that the named variables have in mdrun's environment and in the config.
   * It shares all values, those learned later too, with the secrets of the whole `run`.
   */
  constructor({ secrets = [], env = {} }: { secrets?: string[]; env?: Record<string, string> } = {}, run?: Secrets) {
    this.names = secrets;
    this.values = run?.values ?? new Set();
    this.spellings = run?.spellings ?? new TextSet();
    for (const name of secrets) for (const value of [process.env[name], env[name]]) this.add(value);
  }

  /** Nobody has listed the secrets for a document that was not written as a test. */
  addInherited(): this {
    for (const value of credentialsIn(process.env)) this.add(value);
    return this;
  }

  add(value: string | undefined): void {
    const secret = value?.trim();
    if (!secret || this.values.has(secret)) return;
    this.values.add(secret);
    for (const spelling of spellingsOf(secret)) this.spellings.add(spelling);
  }

  mask(text: string, replacement = MASK): string {
    if (this.spellings.isEmpty) return text;
    let masked = this.spellings.replaceIn(text, replacement);
    // Colour codes or backspaces inside a secret would hide it here, and then be gone when it is shown.
    for (const show of [stripTerminalCodes, asOnTerminal]) {
      const shown = show(masked);
      const hidden = shown === masked ? shown : this.spellings.replaceIn(shown, replacement);
      if (hidden !== shown) masked = hidden;
    }
    return masked;
  }

  /** Masks every text in a part of a report, but for the fields whose values are mdrun's own words or name a file. */
  maskAll<T>(value: T): T {
    if (this.spellings.isEmpty) return value;
    const isOwn = /^(version|status|executor|type|setup|teardown|path|runbook|kind|state|confined)$/;
    const text = JSON.stringify(value, (key, field: unknown) =>
      typeof field === "string" && !isOwn.test(key) ? this.mask(field) : field,
    );
    return JSON.parse(text) as T;
  }
}
