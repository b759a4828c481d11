// V8 caches only the functions that have run, so the command tests a small runbook before its cache is saved.
const { writeFileSync } = require("node:fs");
const { load } = require("../dist/mdrun.cjs");

const { script, main } = load();
main(["--strict=false", `${__dirname}/warm-up.md`]).then(() =>
  writeFileSync("dist/cli.cache", script.createCachedData()),
);
