import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { ROOT } from "./project.js";

export const IDENTITY = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];

/** A new repository of mdrun's files as they now are, committed or not. The caller removes it. */
export async function sourceRepository() {
  const source = fs.mkdtempSync(join(tmpdir(), "mdrun-source-"));
  const files = (await execa("git", ["ls-files", "-zco", "--exclude-standard"], { cwd: ROOT })).stdout.split("\0");
  for (const file of files.filter((name) => name && fs.existsSync(join(ROOT, name))))
    fs.cpSync(join(ROOT, file), join(source, file));
  for (const args of [["init"], ["add", "."], [...IDENTITY, "commit", "-m", "all"]])
    await execa("git", args, { cwd: source });
  return source;
}
