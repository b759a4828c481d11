#!/usr/bin/env node
// Starts the bundle from V8's code cache. V8 ignores a cache that another version made, and then compiles as usual.
const { readFileSync } = require("node:fs");
const { Script } = require("node:vm");

function load(cachedData) {
  const filename = `${__dirname}/cli.cjs`;
  const script = new Script(`(function (module, require) {${readFileSync(filename, "latin1")}\n})`, {
    filename,
    cachedData,
  });
  const bundle = {};
  script.runInThisContext()(bundle, require);
  return { script, main: bundle.exports.main };
}

function readCache() {
  try {
    return readFileSync(`${__dirname}/cli.cache`);
  } catch {
    return undefined;
  }
}

/**
 * Node 20 optimises code that runs once a step, which costs more than it saves and takes a core from the steps.
 * A changed flag voids the code cache of Node's own modules, so this waits until they are loaded.
 */
function optimiseLess() {
  if (!process.versions.v8.startsWith("11.")) return;
  setTimeout(() => require("node:v8").setFlagsFromString("--interrupt-budget=10000000"), 200).unref();
}

if (require.main === module) {
  optimiseLess();
  load(readCache()).main(process.argv.slice(2)).then(process.exit);
} else module.exports = { load };
