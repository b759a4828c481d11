// The READMEs that guided mdrun's guesses, as they stand and with their results falsified.
import fs from "node:fs";
import { join } from "node:path";
import { falsify, shownResults } from "./falsify.js";
import { install, installsStarted, offlineRunner, readmeIn, share } from "./offline.js";
import { PACKAGES, REAL_DRIFT } from "./tuned-list.js";

/** `root` is an empty folder. */
export function measureTuned(root, only, isVerbose) {
  const names = Object.keys(PACKAGES).filter((name) => only.length === 0 || only.includes(name));
  install(
    root,
    names.map((name) => `${name}@${PACKAGES[name]}`),
  );
  const run = offlineRunner(root);
  // Confinement would keep a stand-in from recording its call.
  const tryIn = (folder, file) => run(folder, ["--timeout", "20s", "--confine=false", file]);
  const documents = names.map((name) => measure(name, join(root, "node_modules", name), tryIn, isVerbose));
  report(documents, installsStarted(root));
}

function measure(name, folder, run, isVerbose) {
  const file = readmeIn(folder);
  const text = fs.readFileSync(join(folder, file), "utf8");
  const shown = shownResults(text);
  const { status, steps } = run(folder, file);
  fs.writeFileSync(join(folder, file), falsify(text, shown));
  const falsified = shown.length > 0 ? run(folder, file).steps : [];

  const confirmed = shown.filter(({ line }) => linesThat(true, steps).has(line));
  const caught = confirmed.filter(({ line }) => linesThat(false, falsified).has(line));
  const red = steps.filter((step) => step.status === "failed");
  const falseReds = red.filter(({ failure }) => !REAL_DRIFT[name]?.[failure.line]);
  const ran = steps.filter((step) => step.status !== "skipped");
  console.log(`${name}: ${caught.length} of ${shown.length} results caught, ${red.length} of ${ran.length} steps red`);
  if (isVerbose) {
    const list = (label, lines) =>
      lines.forEach((line) => console.log(`  ${label} ${line}: ${text.split("\n")[line - 1]}`));
    list(
      "not confirmed",
      shown.filter((one) => !confirmed.includes(one)).map(({ line }) => line),
    );
    list(
      "not caught",
      confirmed.filter((one) => !caught.includes(one)).map(({ line }) => line),
    );
    list(
      "red",
      falseReds.map(({ failure }) => failure.line),
    );
  }
  return { shown, confirmed, caught, ran, red, falseReds, green: status === 0 ? [name] : [] };
}

function linesThat(matched, steps) {
  const results = steps.flatMap(({ assertions = [] }) => assertions).filter(({ type }) => type === "result");
  return new Set(results.filter((one) => one.matched === matched).map(({ source }) => source.start.line));
}

function report(documents, installs) {
  const count = (key) => documents.flatMap((one) => one[key]).length;
  console.log(`
results confirmed                        ${share(count("confirmed"), count("shown"))}
falsified results caught at their line   ${share(count("caught"), count("shown"))}
confirmed, and not caught once falsified ${count("confirmed") - count("caught")}
documents green                          ${share(count("green"), documents.length)}
red steps that are real drift            ${count("red") - count("falseReds")}
false reds, of the steps that ran        ${share(count("falseReds"), count("ran"))}
installs started                         ${installs.length}`);
  for (const call of installs) console.log(`  ${call}`);
}
