// Measures mdrun beside bare bash, cram and bats in one run, and prints a Markdown table of ratios.
// It needs hyperfine, cram3, bats, dash, python3, jq, go, cargo and GNU time. Under scripts/with-engine.sh it measures containers too.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { execaSync } from "execa";
import { goRows } from "./go.js";
import { rustRows } from "./rust.js";
import { siteRows } from "./site-rows.js";
import { site } from "./site.js";
import {
  builtinEchoes,
  echoes,
  expansions,
  flood,
  jqChecks,
  jsResults,
  publishedReadmes,
  pythonExamples,
  transcripts,
  withModules,
} from "./work.js";

const root = mkdtempSync(join(tmpdir(), "mdrun-bench-"));
process.on("exit", () => rmSync(root, { recursive: true }));
// NODE_EXTRA_CA_CERTS slows every start of Node.
const env = { NODE_EXTRA_CA_CERTS: undefined, MDRUN_ALLOW_EXECUTE: "1" };
const mdrun = (args) => `node ${resolve("dist/mdrun.cjs")} ${args}`;
const only = new RegExp(process.argv[2] ?? "");

/** Median seconds of each command. The commands take turns, so that a busy moment does not fall on one alone. */
function time(rounds, ...commands) {
  const times = commands.map(() => []);
  for (let round = 0; round < rounds; round++) {
    const results = join(root, "results.json");
    execaSync("hyperfine", ["-N", "--runs", "1", "--export-json", results, ...commands], { env });
    JSON.parse(readFileSync(results, "utf8")).results.forEach(({ median }, at) => times[at].push(median));
  }
  return times.map((all) => all.sort((a, b) => a - b)[Math.floor(rounds / 2)]);
}

/** One run's seconds, and the most memory that any of its processes had. */
function once(command) {
  const { stderr } = execaSync("/usr/bin/time", ["-f", "%e %M", ...command.split(" ")], { env, stdout: "ignore" });
  const [seconds, kilobytes] = stderr.trim().split("\n").at(-1).split(" ").map(Number);
  return { seconds, peak: `${Math.round(kilobytes / 1000)} MB` };
}

const times = (a, b) => `${(a / b).toFixed(2)}×`;
const more = (a, b) => `${Math.round((a - b) * 1000)} ms more`;
/** On bash, cram does the same work as mdrun. Its own choice is /bin/sh. */
const cram = (work) => [`cram3 --shell=/bin/bash ${work}`, `cram3 --shell=/bin/dash ${work}`];
const toCram = (own, [bash, dash]) => `${times(own, bash)} cram (${times(own, dash)} on dash)`;

/** Each gives mdrun's command, its seconds, how that compares, and its memory if that is known. */
const ROWS = {
  "1 file, 10 steps"() {
    const work = echoes(root, 1, 10);
    const [own, node, bats, ...crams] = time(21, mdrun(work), "node -e 0", `bats ${work}`, ...cram(work));
    return [mdrun(work), own, `${toCram(own, crams)}, ${times(own, node)} \`node -e 0\`, ${times(own, bats)} bats`];
  },
  "1 file, 10 steps, `--confine`"() {
    const work = echoes(root, 1, 10);
    const [confined, script] = [mdrun(`--confine ${work}`), `bash ${work}/1.sh`];
    const [own, plain, supervised, bash] = time(41, confined, mdrun(work), underLandstrip(script), script);
    return [
      confined,
      own,
      `${more(own, plain)} than unconfined; landstrip alone takes ${more(supervised, bash)} than bash`,
    ];
  },
  "1 file, 10 steps of bash's own `echo`, `--confine`"() {
    const work = builtinEchoes(root, 10);
    const [own, plain] = time(41, mdrun(`--confine ${work}`), mdrun(work));
    return [mdrun(`--confine ${work}`), own, `${more(own, plain)} than unconfined`];
  },
  "a site of 67 pages, `--jobs 1 --confine`"() {
    const pages = `--jobs 1 ${site(join(root, "confined"), 67)}/docs`;
    const [own, plain] = time(5, mdrun(`try --confine ${pages}`), mdrun(`try ${pages}`));
    return [mdrun(`try --confine ${pages}`), own, `${times(own, plain)} unconfined`];
  },
  "1 file, 1,000 steps": () => besideBash(echoes(root, 1, 1000)),
  "1 file, 1,000 steps with an expansion": () => besideBash(expansions(root, 1000)),
  "100 files of 10 steps, `--jobs 2`"() {
    const work = echoes(root, 100, 10);
    const command = mdrun(`--jobs 2 ${work}`);
    const twoAtOnce = `sh -c 'ls ${work}/*.sh | xargs -P2 -n1 bash'`;
    const [own, bash, ...crams] = time(5, command, twoAtOnce, ...cram(work));
    return [command, own, `${toCram(own, crams)}, ${times(own, bash)} bash two at a time`];
  },
  "1,000 commands in transcripts": () => besideBash(echoes(root, 1, 1000), transcripts(root, 1000)),
  "1,000 `>>>` examples"() {
    const work = pythonExamples(root, 1000);
    const command = mdrun(`--blocks examples ${work}`);
    const [own, doctest, few] = time(15, command, `python3 -m doctest ${work}`, mdrun(echoes(root, 1, 10)));
    return [command, own, `${times(own, doctest + few)} doctest plus the 10 steps, ${times(own, doctest)} doctest`];
  },
  "1,000 results in JS comments"() {
    const command = mdrun(`--blocks examples ${jsResults(root, 1000)}`);
    const [own, few] = time(15, command, mdrun(echoes(root, 1, 10)));
    return [command, own, `${times(own, few)} the 10 steps`];
  },
  "`try --dry-run` on 1,000 published READMEs": () =>
    alone(mdrun(`try --dry-run ${publishedReadmes(root, 1000).join(" ")}`)),
  "1 file, 10,000 steps": () => scaling("", echoes(root, 1, 10_000), echoes(root, 1, 1000)),
  "1,000 files of 10 steps, `--jobs 2`": () => scaling("--jobs 2", echoes(root, 1000, 10), echoes(root, 100, 10)),
  "10,000 commands in transcripts": () => scaling("", transcripts(root, 10_000), transcripts(root, 1000)),
  "10,000 `>>>` examples": () => scaling("--blocks examples", pythonExamples(root, 10_000), pythonExamples(root, 1000)),
  "10,000 results in JS comments": () => scaling("--blocks examples", jsResults(root, 10_000), jsResults(root, 1000)),
  "100 steps with a `jq:` check"() {
    const work = jqChecks(root, 100);
    const [own, jq] = time(5, mdrun(work), `bash ${work}/1.sh`);
    return [mdrun(work), own, `${times(own, jq)} calling jq 100 times`];
  },
  "a step that prints 50 MB": () => alone(mdrun(flood(root))),
  "`--coverage` on 1,000 files": () => alone(mdrun(`--coverage ${echoes(root, 1000, 10)}`)),
  "`--scratch` beside 30,000 files in node_modules"() {
    const work = withModules(root, 1000, 30);
    const [own, plain] = time(9, mdrun(`--scratch ${work}`), mdrun(work));
    return [mdrun(`--scratch ${work}`), own, `${(own - plain).toFixed(2)} s more than without`];
  },
  ...siteRows({ root, env, mdrun, time, times, once }),
  ...goRows({ root, mdrun, time, times }),
  ...rustRows({ root, mdrun, time, times }),
  ...(process.env.MDRUN_TEST_ENGINE && {
    "1,000 steps in a container"() {
      const [few, many] = [echoes(root, 1, 10), echoes(root, 1, 1000)];
      const inside = (work) => mdrun(`sandbox --image mdrun-test:bash --network none ${work}`);
      const [start, own, hostStart, host] = time(3, inside(few), inside(many), mdrun(few), mdrun(many));
      const perStep = (all, first) => `${(((all - first) * 1000) / 990).toFixed(2)} ms`;
      return [inside(many), own, `${perStep(own, start)} a step, against ${perStep(host, hostStart)} on the host`];
    },
  }),
};

/** With the least policy that lets a program write. */
function underLandstrip(command) {
  const policy = join(root, "policy.json");
  writeFileSync(policy, JSON.stringify({ filesystem: { allowWrite: [root] } }));
  const binary = resolve(`node_modules/@landstrip/landstrip-${process.platform}-${process.arch}/bin/landstrip`);
  return `${binary} run --policy ${policy} -- ${command}`;
}

function besideBash(work, document = work) {
  const [own, bash, ...crams] = time(7, mdrun(document), `bash ${work}/1.sh`, ...cram(work));
  return [mdrun(document), own, `${times(own, bash)} bash, ${toCram(own, crams)}`];
}

function scaling(flags, work, tenth) {
  const [large, small] = [work, tenth].map((path) => mdrun(`${flags} ${path}`.trim()));
  const [{ seconds, peak }, ofTenth] = [once(large), once(small)];
  return [large, seconds, `${times(seconds, ofTenth.seconds)} a tenth of the work`, peak];
}

function alone(command) {
  return [command, time(3, command)[0], ""];
}

console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}\n`);
console.log("| work | mdrun | compared with | peak memory |\n|---|---|---|---|");
for (const [name, measure] of Object.entries(ROWS).filter(([name]) => only.test(name))) {
  const [command, seconds, comparison, peak = once(command).peak] = measure();
  console.log(`| ${name} | ${seconds.toFixed(2)} s | ${comparison} | ${peak} |`);
}
