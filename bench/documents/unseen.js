// Documents at first sight, and then against a baseline: as they stand, falsified, and with their package broken.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { falsifyChecks } from "./falsify.js";
import { install, offlineRunner, readmeIn, share } from "./offline.js";
import { NPM, PYTHON, REAL_DRIFT } from "./unseen-list.js";

const RUNS = 10;
const AS_NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"];

/** `root` is an empty folder. */
export function measureUnseen(root, only, isVerbose) {
  const chosen = (table) => Object.entries(table).filter(([name]) => only.length === 0 || only.includes(name));
  fs.chmodSync(root, 0o755);
  const projects = [...fromNpm(join(root, "npm"), chosen(NPM)), ...fromConda(root, chosen(PYTHON))];
  const run = offlineRunner(root, { real: ["curl", "git"], path: [join(root, "python/bin")] });
  if (process.getuid() !== 0) console.warn("Only root can run the documents as another user.");
  report(projects.map((project) => measure(project, run, isVerbose)));
}

/** Its package.json would make one project of all that is below it. */
function fromNpm(root, packages) {
  fs.mkdirSync(root);
  install(
    root,
    packages.map(([name, { version }]) => `${name}@${version}`),
  );
  return packages.map(([name, { pages }]) => {
    const folder = join(root, "node_modules", name);
    const code = fs.readdirSync(folder, { recursive: true, withFileTypes: true }).filter((one) => one.isFile());
    const scripts = code.map((one) => join(one.parentPath, one.name)).filter((path) => /\.[cm]?js$/.test(path));
    const breakPackage = () => overwrite(scripts, 'throw new Error("broken");\n');
    return { name, module: name, folder, pages: pages ?? readmeIn(folder), breakPackage };
  });
}

function fromConda(root, packages) {
  if (packages.length === 0) return [];
  const specs = ["python=3.11", ...packages.map(([name, { version }]) => `${name}=${version}`)];
  const flags = ["--quiet", "--yes", "--always-copy", "--channel", "conda-forge"];
  execFileSync("micromamba", ["create", ...flags, "--prefix", join(root, "python"), ...specs]);
  const installed = join(root, "python/lib/python3.11/site-packages");
  return packages.map(([name, { version, module = name }]) => {
    const folder = join(root, "readmes", name);
    const metadata = fs.readFileSync(
      join(installed, `${name.replace("-", "_")}-${version}.dist-info/METADATA`),
      "utf8",
    );
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(join(folder, "README.md"), metadata.slice(metadata.indexOf("\n\n") + 2));
    fs.writeFileSync(join(folder, "pyproject.toml"), `[project]\nname = "${name}"\nversion = "${version}"\n`);
    const breakPackage = () => overwrite([join(installed, module, "__init__.py")], 'raise OSError("broken")\n');
    return { name, module, folder, pages: "README.md", breakPackage };
  });
}

/** Gives a function that puts the files back, as another package's documents may use them. */
function overwrite(paths, text) {
  const before = paths.map((path) => fs.readFileSync(path));
  for (const path of paths) fs.writeFileSync(path, text);
  return () => paths.forEach((path, at) => fs.writeFileSync(path, before[at]));
}

function measure(project, run, isVerbose) {
  const { name, folder, pages } = project;
  const tryIt = (flags = [], options = {}) =>
    run(options.folder ?? folder, ["--confine", "--timeout", "10s", ...flags, pages], options);
  const first = tryIt();
  const ran = first.steps.filter(({ status }) => status !== "skipped");
  const red = ran.filter(({ status }) => status === "failed");
  const falseReds = red.filter((step) => !REAL_DRIFT[name]?.[placeOf(step)]);
  const isAccepted = tryIt(["--accept"]).status === 0;
  const later = isAccepted ? laterRuns(folder).map((options) => tryIt([], options)) : [];
  const isSteady = isAccepted && later.every(({ status }) => status === 0);
  const results = isAccepted ? falsified(project, later[0], tryIt) : [];
  const blocks = isAccepted ? broken(project, later[0], tryIt) : [];
  const missed = [...results, ...blocks].filter(({ isCaught }) => !isCaught);

  const greens = later.filter(({ status }) => status === 0).length;
  console.log(`${name}: ${red.length} of ${ran.length} steps red, then ${greens} runs green, ${missed.length} missed`);
  if (isVerbose) {
    for (const step of falseReds) console.log(`  red ${placeOf(step)}: ${whyRed(step)}`);
    for (const [at, { steps }] of later.entries())
      for (const step of steps.filter(({ status }) => status === "failed"))
        console.log(`  red in run ${at + 1}, ${placeOf(step)}: ${whyRed(step)}`);
    for (const { place } of missed) console.log(`  still green ${place}`);
  }
  const works = isAccepted || ran.length > red.length;
  const flags = { works, isSteady, isGreen: first.status === 0 };
  return { ...flags, ran, red, falseReds, results, blocks };
}

/** The options of each run after `--accept`. */
function laterRuns(folder) {
  const elsewhere = join(folder, "../../elsewhere", basename(dirname(folder)), basename(folder));
  fs.cpSync(folder, elsewhere, { recursive: true });
  const user = process.getuid() === 0 ? { through: AS_NOBODY, env: { HOME: "/nonexistent", USER: "nobody" } } : {};
  const others = [{ folder: elsewhere }, { env: { TZ: "Asia/Kathmandu" } }, user];
  return [...Array.from({ length: RUNS - others.length }, () => ({})), ...others];
}

const placeOf = ({ path, failure, source }) => `${basename(path)}:${failure?.line ?? source.code_blocks[0].start.line}`;
const whyRed = ({ error, stderr = "", assertions = [] }) =>
  JSON.stringify(assertions.find(({ matched }) => !matched)?.detail ?? `${error} ${stderr}`).slice(0, 300);

function checksThat(matched, { steps }) {
  return steps.flatMap(({ path, assertions = [] }) =>
    assertions
      .filter((one) => one.matched === matched && !one.known)
      .map(({ type, source }) => ({ type, path, line: source.start.line })),
  );
}

/** Changes each confirmed result and output, and says of each whether it is red. */
function falsified({ folder }, accepted, tryIt) {
  const confirmed = checksThat(true, accepted);
  const paths = [...new Set(confirmed.map(({ path }) => path))];
  const texts = paths.map((path) => fs.readFileSync(resolve(folder, path), "utf8"));
  const changed = paths.flatMap((path, at) => {
    const { text, lines } = falsifyChecks(
      texts[at],
      confirmed.filter((one) => one.path === path),
    );
    fs.writeFileSync(resolve(folder, path), text);
    return lines.map((line) => ({ path, line }));
  });
  const red = changed.length > 0 ? checksThat(false, tryIt()) : [];
  paths.forEach((path, at) => fs.writeFileSync(resolve(folder, path), texts[at]));
  return changed.map(({ path, line }) => ({
    place: `${path}:${line}`,
    isCaught: red.some((one) => one.path === path && one.line === line),
  }));
}

/** Makes the package throw as it loads, and says of each passed step that loads it whether it is red. */
function broken({ module, breakPackage }, accepted, tryIt) {
  const name = module.replace(".", "\\.");
  // An indented import may stand in a branch that is not taken.
  const loads = new RegExp(`(?<!^ +)(require\\(|from |import )["']?${name}(?![\\w-])|(^|\\| *)${name} `, "m");
  const working = accepted.steps.filter(
    ({ status, step }) => status === "passed" && !step.writes && loads.test(step.command),
  );
  const mend = breakPackage();
  const { steps } = tryIt();
  mend();
  const isRed = ({ path, step }) =>
    steps.some((one) => one.status === "failed" && one.path === path && one.step.number === step.number);
  return working.map((step) => ({ place: placeOf(step), isCaught: isRed(step) }));
}

function report(documents) {
  const all = (key) => documents.flatMap((one) => one[key]);
  const those = (key) => documents.filter((one) => one[key]).length;
  const stillGreen = (key) => share(all(key).filter(({ isCaught }) => !isCaught).length, all(key).length);
  console.log(`
green at first sight                     ${share(those("isGreen"), documents.length)}
red steps that are real drift            ${all("red").length - all("falseReds").length}
false reds, of the steps that ran        ${share(all("falseReds").length, all("ran").length)}
green in ${RUNS} runs after --accept          ${share(those("isSteady"), those("works"))} in which any step works
confirmed, and green once falsified      ${stillGreen("results")}
working, and green with a broken package ${stillGreen("blocks")}`);
}
