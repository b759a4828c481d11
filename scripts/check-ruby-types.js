// Checks Ruby's kernel against its signatures with TypeProf, which comes with Ruby:
//   scripts/with-conda.sh ruby=4.0.6 node scripts/check-ruby-types.js [--update]
// TypeProf 0.31 takes an untyped argument for a wrong one, hardly narrows types, and has no comment to silence it. So the
// complaints that come of that stand in a list, and any other fails. --update writes the list again: read its diff.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";

const KERNEL = "src/languages/ruby/kernel";
const KNOWN = "scripts/check-ruby-types.txt";

/** An entry has its line's text and no number, so that it outlasts edits elsewhere. */
function complaints() {
  const files = readdirSync(`${KERNEL}/program`).map((name) => `program/${name}`);
  const typeprof = ["-e", 'load Gem.bin_path("typeprof", "typeprof")', "--", "--show-errors", "program.rbs", ...files];
  const printed = execFileSync("ruby", typeprof, { cwd: KERNEL, encoding: "utf8" });
  return printed
    .split(/^# (?=program\/)/m)
    .slice(1)
    .flatMap((section) => {
      const [file] = section.split("\n", 1);
      const lines = readFileSync(`${KERNEL}/${file}`, "utf8").split("\n");
      return [...section.matchAll(/^# \((\d+),(\d+)\)-\(\d+,\d+\):(.*)/gm)].map(([, row, column, message]) => ({
        place: `${KERNEL}/${file}:${row}`,
        entry: `${file}: ${message} | ${lines[row - 1].slice(Number(column)).trim()}`,
      }));
    });
}

const found = complaints();
if (process.argv.includes("--update"))
  writeFileSync(
    KNOWN,
    `${found
      .map(({ entry }) => entry)
      .sort()
      .join("\n")}\n`,
  );
const known = readFileSync(KNOWN, "utf8").trimEnd().split("\n");
const faults = found.flatMap(({ place, entry }) => {
  const at = known.indexOf(entry);
  if (at < 0) return `${place}: ${entry}`;
  known.splice(at, 1);
  return [];
});
faults.push(...known.map((entry) => `${KNOWN} has a complaint that is gone, so run with --update: ${entry}`));
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
