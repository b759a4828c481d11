import type * as Crypto from "node:crypto";

/** Part of the stored format: the ids of a baseline's entries are made with it. */
export function digest(text: string, length = 12): string {
  // Loading it would cost every run some milliseconds.
  const { createHash } = require("node:crypto") as typeof Crypto;
  return createHash("sha256").update(text).digest("hex").slice(0, length);
}
