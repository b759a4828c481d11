// Runs a document's JavaScript blocks one after another, under `node -e`. See LiveProcess for the protocol.
// Each block is a module of its own, so it may declare a name again; its top-level names become globals for the next.
(() => {
  const fs = require("node:fs");

  const net = require("node:net");

  const { inspect } = require("node:util");

  const settings = JSON.parse(process.env.MDRUN_KERNEL);
  // Blocks may shadow any global.
  const {
    process: process_,
    Buffer: Buffer_,
    setImmediate: later,

    clearTimeout: cancel,
  } = globalThis;

  const { parse, stringify } = JSON;
  const ownFiles = new Set([settings.hooks]);
  const requireFile = require;
  const requirePart = (path) => (ownFiles.add(path), requireFile(path));
  const modules = requirePart(settings.modules);
  const { scratch, lacksHooks, evaluate } = modules;

  if (lacksHooks && !process.execArgv.includes("--experimental-import-meta-resolve")) {
    const args = ["--experimental-import-meta-resolve", ...process.execArgv];
    process.exit(require("node:child_process").spawnSync(process.execPath, args, { stdio: "inherit" }).status ?? 1);
  }
  delete process.env.MDRUN_KERNEL;
  // child_process.fork would pass `-e` and this text on.
  process.execArgv = [];
  // Node's own frames can fill the usual ten, and leave none that names the block.
  Error.stackTraceLimit = 30;
  process.setSourceMapsEnabled?.(true);

  function format(error) {
    const advice = modules.unbuiltAdvice(error);
    if (advice) return `${advice}\n`;
    const isKernels = (line) =>
      /^\s+at /.test(line) &&
      (/\[eval\]|node:internal/.test(line) || [...ownFiles].some((file) => line.includes(file.slice(scratch.length))));
    const lines = inspect(error)
      .replace(/ imported from \S*\/\.mdrun-[^/]+\/\d+\.\w+/, "")
      .split("\n");
    return `${lines.flatMap((line) => (isKernels(line) ? (line.endsWith("{") ? "{" : []) : line)).join("\n")}\n`;
  }

  if (settings.only) {
    return evaluate(settings.only).catch((error) => {
      process_.stderr.write(format(error));
      process_.exit(1);
    });
  }

  for (const stream of [process.stdout, process.stderr]) stream._handle?.setBlocking?.(true);
  const { openSync, writeSync } = fs;
  const statusPipe = openSync(settings.status, "a");
  const control = new net.Socket({ fd: openSync(settings.control, "r"), writable: false });
  const EXIT = Symbol("exit");
  const timers = new Set();
  const late = [];
  const noteSecret = settings.secrets ? watchSecrets(settings.secrets) : undefined;
  let current;

  /** In small writes, since on macOS a large one to a named pipe may never wake its reader. */
  function say(message) {
    const line = `${settings.token} ${message}\n`;
    for (let at = 0; at < line.length; at += 4096) writeSync(statusPipe, line.slice(at, at + 4096));
  }

  function answer(status, where, report) {
    say(`done ${status & 255} where=${where} report=${Buffer_.from(stringify(report)).toString("base64url")}`);
  }

  function watchSecrets({ names, file }) {
    const notes = openSync(file, "a");
    const note = (value) => {
      if (!["string", "number", "bigint"].includes(typeof value)) return;
      writeSync(notes, `${Buffer_.from(`${value}`).toString("base64")}\n`);
    };
    process_.env = new Proxy(process_.env, {
      set(env, name, value) {
        if (names.includes(name)) note(value);
        return Reflect.set(env, name, value);
      },
    });
    return note;
  }

  function finish(status, where = "") {
    if (!current) return;
    const { report, watcher, examples, intervals } = current;
    if (examples && (status !== 0 || report.held)) kernel.examples.forgetUnset(current.needs);
    for (const name of settings.secrets?.names ?? []) noteSecret(process_.env[name]);
    for (const timer of intervals) cancel(timer);
    current.leaveTerminal?.();
    current = undefined;
    process_.exitCode = undefined;
    control.ref();
    answer(status, where, { ...report, results: watcher?.results() });
  }

  /** Ends a block early. A script's timers would die with it. */
  function abort(status, where) {
    for (const timer of timers) cancel(timer);
    finish(status, where);
  }

  function fail(error) {
    if (error === EXIT || current?.isExiting) return;
    if (!current) return void late.push(format(error));
    process_.stderr.write(format(error));
    if (current.guards) current.report.error = kernel.describe(error);
    abort(1);
  }

  /** Unwinds the block. Until that is done, its handlers are passed over and nothing that it prints is shown. */
  function exit(status, report = {}) {
    const order = current;
    if (order && !order.isExiting) {
      const where = new Error().stack.match(/(?<=\/)\d+\.\w+:\d+/g)?.join();
      Object.assign(order.report, report);
      order.isExiting = true;
      for (const timer of timers) cancel(timer);
      const mayCapture = !process_.hasUncaughtExceptionCaptureCallback();
      if (mayCapture) process_.setUncaughtExceptionCaptureCallback(fail);
      later(() => {
        if (mayCapture) process_.setUncaughtExceptionCaptureCallback(null);
        abort(status, where);
      });
    }
    throw EXIT;
  }

  process.exit = (code) => {
    const status = Number(code ?? process_.exitCode ?? 0);
    if (!current && status !== 0) fail(new Error(`process.exit(${status})`));
    exit(status, status === 0 ? {} : { error: { names: ["SystemExit"], message: "" } });
  };
  globalThis.__mdrun_stay_exited = () => current?.isExiting && exit();
  globalThis.__mdrun_unless_exited = (handler) =>
    typeof handler === "function" ? (...args) => (current?.isExiting ? exit() : handler(...args)) : handler;
  globalThis.__mdrun_hear = (what, line, value, shown) => {
    if (current?.isExiting) exit();
    if (what === "secret") noteSecret(value);
    else if (current?.watcher) return current.watcher[what](line, value, shown);
    // Code of an earlier block has no result to show any more.
    else if (what === "threw") throw value;
    return value;
  };

  process.on("uncaughtException", (error) => process_.listenerCount("uncaughtException") > 1 || fail(error));
  // A block has ended when Node would: with nothing left to wait for.
  process.on("beforeExit", () => {
    if (current && !current.isSettled) fail(new Error("a top-level await never settled"));
    else if (current && !current.wasIdle) {
      // Other listeners, such as node:test's, get their turn and may set the status.
      current.wasIdle = true;
      later(() => undefined);
    } else {
      if (current?.isLast) runExitListeners();
      if (!current?.isExiting) finish(Number(process_.exitCode ?? 0));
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
        // An example that never clears its interval is meant to be stopped by its reader.
        if (name === "setInterval" && current?.guards && !current.clearsIntervals && isCalledByBlock()) {
          current.intervals.push(timer);
          return timer.unref();
        }
        if (timer.hasRef()) timers.add(timer);
        return timer;
      },
    });
  }
  const isCalledByBlock = () => new Error().stack.split("\n")[3]?.includes(scratch);

  const [writeOutput, writeError] = [process.stdout.write, process.stderr.write];
  function write(stream, original, args) {
    if (current?.isExiting) return true;
    current?.watcher?.printed(args[0]);
    return original.apply(stream, args);
  }
  process.stdout.write = (...args) => write(process_.stdout, writeOutput, args);
  process.stderr.write = (...args) =>
    current?.mergesStreams ? process_.stdout.write(...args) : write(process_.stderr, writeError, args);

  /** What the parts that are loaded on demand may use. */
  const kernel = {
    ...modules,
    settings,
    guards: () => current?.guards,
    hold: (kind, why) => exit(0, { held: { kind, why } }),
    describe(error) {
      const names = [error?.name];
      for (let one = error; one instanceof Object; one = Object.getPrototypeOf(one)) names.push(one.constructor?.name);
      const message = typeof error === "string" ? error : `${error?.message ?? inspect(error)}`;
      return { names: [...new Set(names.filter(Boolean))], message, missing: kernel.examples?.missingIn(error) };
    },
  };

  function watchOutput(stream) {
    const original = stream.write;
    stream.write = (...args) => write(stream, original, args);
  }

  async function run(order) {
    if (order.terminal) order.leaveTerminal = requirePart(order.terminal.part)(order.terminal, watchOutput);
    if (order.guards) kernel.isGuarded ??= requirePart(order.guards.part)(kernel);
    if (order.examples) {
      kernel.examples ??= requirePart(order.examples.part)(kernel);
      if (order.needs && !(await kernel.examples.prepare(order))) return;
    }
    if (order.observer) order.watcher = requirePart(order.observer)(kernel);
    await evaluate(order);
  }

  require("node:readline")
    .createInterface({ input: control })
    .on("line", (line) => {
      const sent = parse(line);
      if (sent.ends) return answer(0, "", { late });
      const order = { ...(sent.from ? parse(fs.readFileSync(sent.from, "utf8")) : sent), report: {}, intervals: [] };
      current = order;
      timers.clear();
      control.unref();
      run(order).then(() => (order.isSettled = true), fail);
    });
  say(`pid ${process.pid}`);
})();
