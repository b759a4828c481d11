// V8 caches only the functions that have run, so the command does some work before its caches are saved.
const { writeFileSync } = require("node:fs");
const { load, loaded } = require("../dist/mdrun.cjs");

/** The libraries that many runs load. */
const LIBRARIES = ["acorn", "unbash", "yaml"].map((name) => `vendor/${name}`);

const save = (name) => writeFileSync(`dist/${name}.cache`, loaded.get(name).script.createCachedData());

async function warmUp() {
  const { main } = load("cli");
  for (const confine of ["--confine=false", "--confine"])
    await main(["--strict=false", confine, `${__dirname}/warm-up.md`]);
  save("cli");
  LIBRARIES.forEach(load);
  await main(["--dry-run", `${__dirname}/warm-up-libraries.md`]);
  LIBRARIES.forEach(save);
}

warmUp();
