// V8 caches only the functions that have run, so the command does some work before its caches are saved.
const { copyFileSync, mkdtempSync, rmSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { load, loaded } = require("../dist/mdrun.cjs");

/** The libraries that many runs load. */
const LIBRARIES = ["acorn", "unbash", "yaml"].map((name) => `vendor/${name}`);

const save = (name, cache = name) =>
  writeFileSync(`${__dirname}/../dist/${cache}.cache`, loaded.get(name).script.createCachedData());

async function warmUp() {
  const { main } = load("cli");
  for (const confine of ["--confine=false", "--confine"])
    await main(["--strict=false", confine, `${__dirname}/warm-up.md`]);
  save("cli");
  for (const name of LIBRARIES) load(name);
  await main(["--dry-run", `${__dirname}/warm-up-libraries.md`]);
  for (const name of LIBRARIES) save(name);
  await tryInFolder(main);
  save("cli", "try");
}

/** Here, `try` would copy the whole project. */
async function tryInFolder(main) {
  const folder = mkdtempSync(`${tmpdir()}/mdrun-warm-up-`);
  try {
    copyFileSync(`${__dirname}/warm-up-try.md`, `${folder}/README.md`);
    writeFileSync(`${folder}/package.json`, "{}");
    process.chdir(folder);
    await main(["try", "--strict=false", "--confine", "README.md"]);
  } finally {
    process.chdir(__dirname);
    rmSync(folder, { recursive: true });
  }
}

warmUp();
