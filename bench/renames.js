// In packages that ship their types, renames what the README uses, and counts the renames that turn a baseline red.
// It also counts the READMEs that have a false finding as they stand.
// Usage: npm run bench:documents -- --renames [--verbose] [NAME...]
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { join, resolve } from "node:path";
import { PACKAGES, REAL_FAULTS, TOOLS } from "./renames-list.js";
import { codeFilesOf, rename, usedNames } from "./renames-names.js";

const MDRUN = resolve(import.meta.dirname, "../dist/mdrun.cjs");
/** Of each kind in each package, so that no large README outweighs the rest. */
const MOST = 3;

/** `root` is an empty folder. */
export function measureRenames(root, only, isVerbose) {
  const names = Object.keys(PACKAGES).filter((name) => only.length === 0 || only.includes(name));
  const specs = Object.entries({ ...PACKAGES, ...TOOLS }).filter(([name]) => names.includes(name) || name in TOOLS);
  const flags = ["--ignore-scripts", "--no-audit", "--prefer-offline", "--legacy-peer-deps"];
  fs.writeFileSync(join(root, "package.json"), "{}");
  execFileSync("npm", ["install", ...flags, ...specs.map((spec) => spec.join("@"))], { cwd: root });
  report(names.map((name) => measure(name, join(root, "node_modules", name), isVerbose)));
}

function measure(name, folder, isVerbose) {
  const file = fs.readdirSync(folder).find((entry) => /^readme\.md$/i.test(entry));
  const run = (...args) => {
    const command = [MDRUN, "try", "--confine", "--timeout", "5s", ...args, file];
    const { status, stdout, stderr } = spawnSync(process.execPath, command, { cwd: folder, encoding: "utf8" });
    return { isRed: status === 1, stdout, output: stdout + stderr };
  };
  const { checks = [] } = JSON.parse(run("--report", "json").stdout);
  const findings = checks.filter(({ status }) => status !== "passed").map(({ line }) => line);
  const falseFindings = findings.filter((line) => !REAL_FAULTS[name]?.[line]);
  const unchanged = [run("--accept"), run("--no-run")].find(({ isRed }) => isRed);
  if (unchanged) console.warn(`${name} is red with no rename:\n${unchanged.output}`);

  const files = codeFilesOf(folder);
  const used = usedNames(fs.readFileSync(join(folder, file), "utf8"), files);
  const renames = Object.entries(used).flatMap(([kind, all]) =>
    spread(all).map((word) => {
      const undo = rename(word, files);
      // Red for another reason, such as a step that is slow this time, does not count.
      const catches = ({ isRed, output }) => !unchanged && isRed && output.includes(word);
      const isStatic = catches(run("--no-run"));
      const isCaught = isStatic || catches(run());
      undo();
      return { kind, word, isStatic, isCaught };
    }),
  );
  const missed = renames.filter(({ isCaught }) => !isCaught);
  console.log(`${name}: ${renames.length - missed.length} of ${renames.length} caught, ${falseFindings.length} false`);
  if (isVerbose) for (const { kind, word } of missed) console.log(`  missed the ${kind} ${word}`);
  if (isVerbose) for (const line of falseFindings) console.log(`  false finding at line ${line}`);
  return { renames, falseFindings };
}

/** At even distances through the list. */
function spread(list) {
  const count = Math.min(list.length, MOST);
  return Array.from({ length: count }, (_, at) => list[Math.floor(((at + 0.5) * list.length) / count)]);
}

function report(packages) {
  const renames = packages.flatMap((one) => one.renames);
  const row = (label, all, test) => {
    const part = all.filter(test).length;
    console.log(`${label.padEnd(32)} ${part} of ${all.length} (${((100 * part) / (all.length || 1)).toFixed(1)}%)`);
  };
  console.log();
  row("renames caught", renames, ({ isCaught }) => isCaught);
  for (const kind of ["export", "method", "option"]) {
    const ofKind = renames.filter((one) => one.kind === kind);
    row(`  of ${kind}s`, ofKind, ({ isCaught }) => isCaught);
  }
  row("  with nothing run", renames, ({ isStatic }) => isStatic);
  row("READMEs with a false finding", packages, ({ falseFindings }) => falseFindings.length > 0);
}
