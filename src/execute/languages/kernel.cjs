// Runs a document's JavaScript blocks one after another, under `node -e`. See LiveProcess for the protocol.
// Each block is a module of its own, so it may declare a name again; its top-level names become globals for the next.
(() => {
  const fs = require("node:fs");
  const Module = require("node:module");
  const net = require("node:net");
  const { pathToFileURL } = require("node:url");
  const { inspect } = require("node:util");

  const settings = JSON.parse(process.env.MDRUN_KERNEL);
  delete process.env.MDRUN_KERNEL;
  // child_process.fork would pass `-e` and this text on.
  process.execArgv = [];
  // Node's own frames can fill the usual ten, and leave none that names the block.
  Error.stackTraceLimit = 30;
  process.setSourceMapsEnabled?.(true);
  const process_ = process;
  const { defineProperty, entries } = Object;
  const { parse } = JSON;
  const bases = [process.cwd(), settings.documentFolder].filter(Boolean).map((folder) => `${folder}/[block].js`);
  const [fromProject, fromDocument = fromProject] = bases.map((base) => Module.createRequire(base));
  let hasHooks = false;

  function load(specifier) {
    try {
      fromProject.resolve(specifier);
    } catch {
      return fromDocument(specifier);
    }
    return fromProject(specifier);
  }
  globalThis.require = Object.assign(load, fromProject);

  if (settings.esbuild) {
    fromProject.extensions[".ts"] ??= (module, sourcefile) => {
      const options = { loader: "ts", format: "cjs", sourcemap: "inline", sourcefile };
      module._compile(require(settings.esbuild).transformSync(fs.readFileSync(sourcefile), options).code, sourcefile);
    };
  }

  globalThis.__mdrun_share = (bindings) => {
    for (const [name, [get, set]] of entries(bindings))
      defineProperty(globalThis, name, { get, set, configurable: true });
  };

  async function evaluate({ file, imports }) {
    if (imports && !hasHooks) {
      const data = { ...settings, bases: bases.map((base) => pathToFileURL(base).href) };
      Module.register?.(pathToFileURL(settings.hooks), { data });
      hasHooks = true;
    }
    if (file.endsWith(".mjs")) return void (await import(pathToFileURL(file)));
    const module = new Module(file);
    module.require = load;
    module.filename = bases[0];
    module.paths = fromProject.resolve.paths("package");
    // So that `require.main === module` holds, as it does in a script.
    process_.mainModule = module;
    module._compile(fs.readFileSync(file, "utf8"), file);
  }

  function print(error) {
    const isKernels = (line) =>
      /^\s+at /.test(line) && (/\[eval\]|node:internal/.test(line) || line.includes(settings.hooks));
    const lines = inspect(error).split("\n");
    process_.stderr.write(
      `${lines.flatMap((line) => (isKernels(line) ? (line.endsWith("{") ? "{" : []) : line)).join("\n")}\n`,
    );
  }

  if (settings.only) {
    return evaluate(settings.only).catch((error) => {
      print(error);
      process_.exit(1);
    });
  }

  for (const stream of [process.stdout, process.stderr]) stream._handle?.setBlocking?.(true);
  const say = (message) => fs.appendFileSync(settings.status, `${settings.token} ${message}\n`);
  const control = new net.Socket({ fd: fs.openSync(settings.control, "r"), writable: false });
  const EXIT = Symbol("exit");
  const timers = new Set();
  let current;

  function finish(status, where = "") {
    if (!current) return;
    current = undefined;
    process_.exitCode = undefined;
    control.ref();
    say(`done ${status & 255} where=${where}`);
  }

  /** Ends a block early. A script's timers would die with it. */
  function abort(status, where) {
    for (const timer of timers) clearTimeout(timer);
    finish(status, where);
  }

  function fail(error) {
    if (error === EXIT || !current) return;
    print(error);
    abort(1);
  }

  process.exit = (status) => {
    abort(Number(status ?? process_.exitCode ?? 0), new Error().stack.match(/(?<=\/)\d+\.\w+:\d+/g)?.join());
    throw EXIT;
  };
  process.on("uncaughtException", (error) => process_.listenerCount("uncaughtException") > 1 || fail(error));
  // A block has ended when Node would: with nothing left to wait for.
  process.on("beforeExit", () => {
    if (current && !current.isSettled) fail(new Error("a top-level await never settled"));
    else if (current && !current.wasIdle) {
      // Other listeners, such as node:test's, get their turn and may set the status.
      current.wasIdle = true;
      setImmediate(() => undefined);
    } else {
      if (current?.isLast) runExitListeners();
      finish(Number(process_.exitCode ?? 0));
    }
  });

  function runExitListeners() {
    try {
      process_.emit("exit", process_.exitCode ?? 0);
    } catch (error) {
      fail(error);
    }
  }

  // A server stays up for later blocks, so it must not keep this one from ending.
  const { listen } = net.Server.prototype;
  net.Server.prototype.listen = function (...args) {
    this.on("connection", (socket) => socket.unref());
    return listen.apply(this, args).unref();
  };
  for (const name of ["setTimeout", "setInterval"]) {
    globalThis[name] = new Proxy(globalThis[name], {
      apply(start, self, args) {
        const timer = start.apply(self, args);
        if (name === "setInterval" && current?.intervalsOutlast) return timer.unref();
        if (timer.hasRef()) timers.add(timer);
        return timer;
      },
    });
  }

  const writeError = process.stderr.write;
  process.stderr.write = function (...args) {
    return current?.mergesStreams ? process_.stdout.write(...args) : writeError.apply(this, args);
  };

  require("node:readline")
    .createInterface({ input: control })
    .on("line", (line) => {
      const order = (current = parse(line));
      timers.clear();
      control.unref();
      evaluate(order).then(() => (order.isSettled = true), fail);
    });
  say(`pid ${process.pid}`);
})();
