// uv builds a project again when the change time of its manifest is not the one that it noted at the install, and a
// copy cannot keep that time. The build would fetch its backend anew, as the copy has a fresh home.

import { statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Copier } from "../copier.js";
import { jsonIn, statsOf } from "../tree.js";

const MANIFESTS = ["pyproject.toml", "setup.py", "setup.cfg"];
const SECOND = 1_000_000_000n;

/** Puts the copy's times in the note of a package that was up to date. `metadata` is its real dist-info folder. */
export function keepUvCurrent(metadata: string, copier: Copier): void {
  const note = join(metadata, "uv_cache.json");
  const { url } = statsOf(note) ? jsonIn(join(metadata, "direct_url.json")) : {};
  if (typeof url !== "string" || !url.startsWith("file:///")) return;
  const source = fileURLToPath(url);
  const [real, copied] = [timesIn(source), timesIn(copier.relocator.path(source))];
  copier.relocator.file(note, copier.inCopy(note), (text) =>
    text
      .replace(`"timestamp":${real.changed}`, `"timestamp":${copied.changed}`)
      .replace(`"src":${real.sourcesMade}`, `"src":${copied.sourcesMade}`),
  );
}

function timesIn(folder: string): { changed: string; sourcesMade: string } {
  const stats = (name: string) => statSync(join(folder, name), { bigint: true, throwIfNoEntry: false });
  const changed = MANIFESTS.map((name) => stats(name)?.ctimeNs ?? 0n).reduce((a, b) => (a > b ? a : b));
  return { changed: asJson(changed), sourcesMade: asJson(stats("src")?.birthtimeNs ?? 0n) };
}

function asJson(time: bigint): string {
  return `{"secs_since_epoch":${time / SECOND},"nanos_since_epoch":${time % SECOND}}`;
}
