import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { fence } from "../../support/markdown.js";
import { NODE, project } from "../../support/project.js";
import { lacks } from "../../support/tools.js";
import { outcomes } from "./support.js";

// Should a guard fail, each call fails by itself: nothing can be made under a file, the program is not there, and the
// host's name is too long to be looked up.
const NAMES = `path = ${JSON.stringify(`${NODE}/a`)}; command = "/nowhere/gem install tea"; host = "t" * 2000`;

const CALLS = {
  system: [
    ...["write", "binwrite"].flatMap((name) => [`File.${name}(path, "")`, `IO.${name}(path, "")`]),
    ...["File.delete", "File.unlink", "Dir.mkdir", "Dir.rmdir", "Dir.delete", "Dir.unlink"].map(
      (name) => `${name}(path)`,
    ),
    ...["rename", "link", "symlink"].map((name) => `File.${name}("a", path)`),
    'File.rename(path, "a")',
    "File.truncate(path, 0)",
    "File.chmod(0o600, path)",
    "File.chown(nil, nil, path)",
    'File.open(path, "w") rescue nil',
    'File.open(path, mode: "a")',
    'File.new(path, "r+")',
    "File.open(path, File::RDWR)",
    'open(path, "w")',
    'require "pathname"; File.delete(Pathname.new(path))',
    'File.write("link/a", "")',
  ],
  install: [
    ...["system", "spawn", "exec"].flatMap((name) => [`${name}(command)`, `Kernel.${name}(*command.split)`]),
    ...["Process.spawn", "Process.exec", "IO.popen"].map((name) => `${name}(command)`),
    "`#{command}`",
  ],
  publish: [
    'require "socket"; TCPSocket.new(host, 80)',
    "UDPSocket.new.connect(host, 80)",
    'UDPSocket.new.send("", 0, host, 80)',
    ...["getaddrinfo", "tcp", "udp"].map((name) => `Addrinfo.${name}(host, 80)`),
    "Addrinfo.ip(host)",
    "IPSocket.getaddress(host)",
    ...["tcp", "getaddrinfo"].map((name) => `Socket.${name}(host, 80)`),
    ...["sockaddr_in", "pack_sockaddr_in"].map((name) => `Socket.${name}(80, host)`),
  ],
};

/** For each call, the kind of its hold, or else its status. */
async function kindsOf(calls, flags = "", env = {}) {
  const folder = project({ "doc.md": [NAMES, ...calls].map((code) => fence("ruby", code)).join("") });
  fs.symlinkSync(NODE, folder.path("link"));
  const report = await folder.json(`--blocks examples --lang ruby ${flags} doc.md`, { env });
  const kinds = outcomes(report).map((one) => one.replace(/^\((\w+)\).*/s, "$1"));
  return calls.map((code, at) => [code, kinds[at + 1]]);
}

describe.skipIf(lacks("ruby"))("Ruby's guards", () => {
  test("stop each way to write outside the project, to install and to reach another host", async () => {
    const rows = Object.entries(CALLS).flatMap(([kind, calls]) => calls.map((code) => [code, kind]));
    expect(await kindsOf(rows.map(([code]) => code))).toEqual(rows);
  });

  test("watch sockets that were loaded before the first block", async () => {
    const [call] = CALLS.publish;
    expect(await kindsOf([call], "", { RUBYOPT: "-rsocket" })).toEqual([[call, "publish"]]);
  });

  test("let a kind pass that is allowed", async () => {
    const calls = [
      "Dir.mkdir(path) # => Errno::ENOTDIR",
      "spawn(command) # => Errno::ENOENT",
      `${CALLS.publish[0]} # => ArgumentError`,
    ];
    expect(await kindsOf(calls, "--allow system,install,publish")).toEqual(calls.map((code) => [code, "passed"]));
  });
});
