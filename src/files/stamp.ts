import { statSync } from "node:fs";

/** `id` changes whenever the file does. Nothing for what is not a plain file. */
export function stampOf(path: string): { id: string; size: number } | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile()
      ? { id: `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`, size: stats.size }
      : undefined;
  } catch {
    return undefined;
  }
}
