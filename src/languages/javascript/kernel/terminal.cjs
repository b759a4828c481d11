// Puts a Node that is already running on a terminal, for one block.
const fs = require("node:fs");
const { syncBuiltinESMExports } = require("node:module");
const tty = require("node:tty");

const NAMES = ["stdin", "stdout", "stderr"];
let held;

/** Node has no dup2, but a file that is opened gets the lowest free descriptor. */
function reopen(paths, flags) {
  paths.forEach((path, fd) => {
    fs.closeSync(fd);
    fs.openSync(path, flags[fd]);
  });
}

function install(streams) {
  NAMES.forEach((name, fd) =>
    Object.defineProperty(process, name, { configurable: true, enumerable: true, get: () => streams[fd] }),
  );
  [, console._stdout, console._stderr] = streams;
  syncBuiltinESMExports();
}

/** `watch` is called with each new output stream. Gives the function that puts everything back. */
module.exports = function useTerminal({ path, environment, stdout, stderr }, watch) {
  // The pipes' reader must not see them end meanwhile.
  held ??= [stdout, stderr].map((pipe) => fs.openSync(pipe, "w"));
  const streams = NAMES.map((name) => process[name]);
  const variables = Object.keys(environment).map((name) => [name, process.env[name]]);
  Object.assign(process.env, environment);
  reopen([path, path, path], ["r+", "r+", "r+"]);
  const [input, ...outputs] = [new tty.ReadStream(0), new tty.WriteStream(1), new tty.WriteStream(2)];
  // As with Node's own stdin, a paused one lets the program end.
  input.on("pause", () => input.unref()).on("resume", () => input.ref());
  [input, ...outputs].forEach((stream, fd) => (stream.fd = fd));
  outputs.forEach(watch);
  install([input, ...outputs]);
  return () => {
    if (input.isRaw) input.setRawMode(false);
    for (const stream of [input, ...outputs]) stream.destroy();
    reopen(["/dev/null", stdout, stderr], ["r", "w", "w"]);
    install(streams);
    for (const [name, value] of variables) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  };
};
