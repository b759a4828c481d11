// Runs `mdrun try` on published documents, as they stand and broken, in a throw-away folder without a network.
// Usage: npm run bench:documents -- [--unseen | --renames] [--verbose] [NAME...]
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { measureTuned } from "./documents/tuned.js";
import { measureUnseen } from "./documents/unseen.js";
import { measureRenames } from "./renames.js";

const flag = { type: "boolean" };
const options = { verbose: flag, unseen: flag, renames: flag };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const measure = values.unseen ? measureUnseen : values.renames ? measureRenames : measureTuned;

const root = fs.mkdtempSync(join(tmpdir(), "mdrun-documents-"));
try {
  measure(root, positionals, values.verbose);
} finally {
  fs.rmSync(root, { recursive: true, force: true });
}
