// Installs published packages, and runs mdrun on their documents with no network and stand-ins for the installers.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { join, resolve } from "node:path";

const MDRUN = resolve(import.meta.dirname, "../../dist/mdrun.cjs");
const INSTALLERS = "npm npx pnpm yarn bun deno bower jspm component pip pip3 brew apt apt-get sudo git curl wget";

export function install(root, specs) {
  fs.writeFileSync(join(root, "package.json"), "{}");
  const flags = ["--ignore-scripts", "--no-audit", "--prefer-offline", "--loglevel=error"];
  if (specs.length > 0) execFileSync("npm", ["install", ...flags, ...specs], { cwd: root });
}

export const readmeIn = (folder) => fs.readdirSync(folder).find((entry) => /^readme\.(md|markdown)$/i.test(entry));

/** Gives a function that runs `mdrun try`. `real` names the programs that need no stand-in. */
export function offlineRunner(root, { real = [], path = [] } = {}) {
  fs.mkdirSync(join(root, "bin"));
  const standIn = `#!/bin/sh\necho "\${0##*/} $*" >>"${root}/calls"\n`;
  for (const name of INSTALLERS.split(" ").filter((name) => !real.includes(name)))
    fs.writeFileSync(join(root, "bin", name), standIn, { mode: 0o755 });
  fs.writeFileSync(join(root, "calls"), "");
  fs.chmodSync(join(root, "calls"), 0o666);

  const unshare = ["-n", "-rn"].find((flag) => spawnSync("unshare", [flag, "true"]).status === 0);
  if (!unshare) console.warn("`unshare -n` does not work here, so the documents run with the network.");
  const offline = unshare ? ["unshare", unshare, "sh", "-c", 'ip link set lo up 2>/dev/null; exec "$@"', "sh"] : [];
  const PATH = [join(root, "bin"), ...path, process.env.PATH].join(":");
  return (folder, args, { env, through = [] } = {}) => {
    const [program, ...rest] = [...offline, ...through, process.execPath, MDRUN, "try", "--report", "json", ...args];
    const { status, stdout, stderr } = spawnSync(program, rest, {
      cwd: folder,
      env: { ...process.env, PATH, MDRUN_ALLOW_EXECUTE: "1", ...env },
      encoding: "utf8",
      maxBuffer: 1e8,
    });
    if (!/^[[{]/.test(stdout)) throw new Error(`mdrun gave no report for ${folder}: ${stderr}`);
    const documents = [JSON.parse(stdout)].flat();
    return { status, steps: documents.flatMap(({ path, steps = [] }) => steps.map((step) => ({ ...step, path }))) };
  };
}

export function installsStarted(root) {
  const calls = fs.readFileSync(join(root, "calls"), "utf8").split("\n");
  return calls.filter((call) => /^(sudo|npx) |^\S+ (-\S+ )*(install|i|ci|add|clone|push|publish)\b/.test(call));
}

export const share = (part, whole) => `${part} of ${whole} (${((100 * part) / (whole || 1)).toFixed(1)}%)`;
