// The part of the Node kernel that stops an unmarked example before it reaches beyond the project. It is no sandbox.
const childProcess = require("node:child_process");
const fs = require("node:fs");
const { syncBuiltinESMExports } = require("node:module");
const net = require("node:net");
const { homedir, tmpdir } = require("node:os");
const { basename, dirname, join, resolve } = require("node:path");
const { fileURLToPath } = require("node:url");

const LOOPBACK = /^(localhost|.*\.localhost|127\.[\d.]+|0\.0\.0\.0|\[?::1?\]?|::ffff:127\.[\d.]+)$/i;
const ONE_PATH = "appendFile chmod chown createWriteStream mkdir mkdtemp rm rmdir truncate unlink utimes writeFile";
/** Which arguments of each function name what it changes. */
const WRITES = {
  ...Object.fromEntries(ONE_PATH.split(" ").map((name) => [name, ([path]) => [path]])),
  ...Object.fromEntries(["copyFile", "cp", "link", "symlink"].map((name) => [name, ([, path]) => [path]])),
  rename: ([from, to]) => [from, to],
  open: ([path, flags]) => ((typeof flags === "string" ? /[wa+]/.test(flags) : flags & 3) ? [path] : []),
};

module.exports = ({ guards, hold, own, settings, scratch }) => {
  const { temporary, home } = guards();
  const freshHome = homedir() === home ? [] : [homedir()];
  const project = [settings.startFolder, own?.folder, repositoryOf(settings.startFolder)].filter(Boolean);
  const roots = [...project, ...temporary, tmpdir(), scratch, ...freshHome].map(realPath);
  const forbids = (kind) => guards()?.allow.includes(kind) === false;

  before(net.Socket.prototype, "connect", (args) => {
    const [first, second] = args.flat();
    const host = typeof first === "object" ? !first.path && first.host : second;
    if (typeof host === "string" && !LOOPBACK.test(host) && forbids("publish"))
      hold("publish", `it makes a request to ${host}`);
  });

  const checkPath = (path) => {
    if (!forbids("system") || !(typeof path === "string" || path instanceof URL)) return;
    const real = realPath(resolve(path instanceof URL ? fileURLToPath(path) : path));
    if (/^\/dev\//.test(path) || roots.some((root) => `${real}/`.startsWith(`${root}/`))) return;
    hold("system", `it writes to ${path}, outside the project`);
  };
  for (const [name, pathsIn] of Object.entries(WRITES)) {
    const check = (args) => pathsIn(args).forEach(checkPath);
    before(fs, name, check);
    before(fs, `${name}Sync`, check);
    before(fs.promises, name, check);
  }

  const checkCommand = (words) => {
    const command = words
      .flat()
      .filter((word) => typeof word === "string")
      .join(" ");
    for (const [kind, pattern] of guards()?.commands ?? [])
      if (new RegExp(pattern).test(command)) hold(kind, `it runs ${command.replace(/^\S*sh -c /, "").slice(0, 60)}`);
  };
  before(childProcess.ChildProcess.prototype, "spawn", ([{ args }]) => checkCommand(args));
  for (const name of ["spawnSync", "execSync", "execFileSync"]) before(childProcess, name, checkCommand);
  syncBuiltinESMExports();
  return true;
};

function before(owner, name, check) {
  if (!owner[name]) return;
  owner[name] = new Proxy(owner[name], {
    apply(original, self, args) {
      check(args);
      return Reflect.apply(original, self, args);
    },
  });
}

function realPath(path) {
  try {
    return fs.realpathSync(path);
  } catch {
    return path === dirname(path) ? path : join(realPath(dirname(path)), basename(path));
  }
}

function repositoryOf(folder) {
  if (fs.existsSync(join(folder, ".git"))) return folder;
  return folder === dirname(folder) ? undefined : repositoryOf(dirname(folder));
}
