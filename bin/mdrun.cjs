#!/usr/bin/env node
// Starts the bundle from V8's code cache. V8 ignores a cache that another version made, and then compiles as usual.
// This file is in git, so that the command exists where no build ran. The build copies it to dist/.
const fs = require("node:fs");
const { Script } = require("node:vm");

const dist = __dirname.replace(/bin$/, "dist");
const NOT_BUILT =
  "mdrun is not built, as its install ran no scripts: run `npm ci && npm pack` in a clone of mdrun, and install the .tgz file that this makes";
const [OPENING, CLOSING] = ["(function (module, exports, require, __filename) {", "\n})"];

/** The files of dist/ that were loaded from here, by their path less `.cjs`. */
const loaded = new Map();

function load(name) {
  if (loaded.has(name)) return loaded.get(name).exports;
  const filename = `${dist}/${name}.cjs`;
  const script = compile(filename, `${dist}/${name}.cache`);
  const own = { exports: {}, script };
  loaded.set(name, own);
  // Importing node:module would take longer.
  const requireFile = module.constructor.createRequire(filename);
  const requireCached = (path) => {
    const library = /^\.\/(vendor\/[\w-]+)\.cjs$/.exec(path)?.[1];
    return library && isCached(library) ? load(library) : requireFile(path);
  };
  script.runInThisContext()(own, own.exports, Object.assign(requireCached, requireFile), filename);
  return own.exports;
}

const isCached = (name) => loaded.has(name) || fs.existsSync(`${dist}/${name}.cache`);

/** One buffer serves both files, since fresh memory is much of what reading them costs. */
function compile(filename, cache) {
  const [size, cacheSize] = [filename, cache].map((path) => fs.statSync(path, { throwIfNoEntry: false })?.size ?? 0);
  const length = OPENING.length + size + CLOSING.length;
  const buffer = Buffer.allocUnsafeSlow(Math.max(length, cacheSize));
  buffer.write(OPENING);
  readInto(buffer.subarray(OPENING.length, OPENING.length + size), filename);
  buffer.write(CLOSING, OPENING.length + size);
  const source = buffer.toString("latin1", 0, length);
  const cachedData = cacheSize > 0 ? readInto(buffer.subarray(0, cacheSize), cache) : undefined;
  return new Script(source, { filename, cachedData });
}

function readInto(buffer, path) {
  const fd = fs.openSync(path);
  for (let at = 0, size = 1; at < buffer.length && size > 0; at += size) size = fs.readSync(fd, buffer.subarray(at));
  fs.closeSync(fd);
  return buffer;
}

/**
 * Node 20 optimises code that runs once a step, which costs more than it saves and takes a core from the steps.
 * A changed flag voids the code cache of Node's own modules, so this waits until they are loaded.
 */
function optimiseLess() {
  if (!process.versions.v8.startsWith("11.")) return;
  setTimeout(() => require("node:v8").setFlagsFromString("--interrupt-budget=10000000"), 400).unref();
}

function start() {
  if (!fs.existsSync(`${dist}/cli.cjs`)) {
    console.error(NOT_BUILT);
    process.exit(1);
  }
  optimiseLess();
  load("cli").main(process.argv.slice(2)).then(process.exit);
}

if (require.main === module) start();
else module.exports = { load, loaded };
