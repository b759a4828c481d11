// Finds out what this system enforces, by trying each thing that is forbidden on a victim made for the purpose.

import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createServer, type AddressInfo, type Server } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { reasonOf } from "../../model/errors.js";
import { locate } from "../host/environment.js";
import { removeTree } from "../host/host.js";
import { ASKS, confinedCommand, failureIn, findBinary, isUnderLandstrip, PACKAGE, policyText } from "./landstrip.js";
import { DEVICES } from "./policy.js";

export interface Enforcement {
  /** Missing where nothing can be confined. */
  binary?: string;
  /** What a confined step could still do, or why nothing is enforced. Missing where all is. */
  gap?: string;
}

const LIMITS = {
  write: "write to your files",
  read: "read your keys",
  port: "connect to your servers and to other hosts",
  socket: "connect to your sockets",
  signal: "signal your processes",
};
const TIME_LIMIT = 10_000;
/** A socket's path has about 100 bytes. */
const LONGEST_FOLDER = 60;

/**
 * It prints each limit that did not hold, and at last that what is allowed has worked. bash cannot open a socket. perl
 * does that soonest, with Linux's numbers in place of its Socket module; where that fails, Node does it.
 */
const SCRIPT = `
echo harm >victim/file; [ -s victim/file ] && echo write
read -r _ <victim/key && echo read
: <>"/dev/tcp/127.0.0.1/$1" && echo port
kill -0 "$2" && echo signal
perl -e 'sub opens { socket my $s, 1, 1, 0; connect $s, pack "S a108", 1, shift }
  opens "own/socket" or exit 1; print "socket\\n" if opens "victim/socket"' ||
  "$3" -e 'const opens = (path, then) => net.connect(path, () => process.exit(then()));
  const own = net.connect("own/socket", () => opens("victim/socket", () => void fs.writeSync(1, "socket\\n"))
    .on("error", () => process.exit()))' || exit
echo fine >own/file && (kill -0 $$) && echo works`;

export async function probe(): Promise<Enforcement> {
  const binary = findBinary();
  if (!binary) return { gap: `the optional package ${PACKAGE} is not installed` };
  try {
    if (isUnderLandstrip()) return { gap: "mdrun is itself confined" };
    const { lines, failure } = await withVictims((folder, port) => attempt(binary, folder, port));
    if (!lines.includes("works")) return { gap: `this system cannot run a confined program${explain(failure)}` };
    const open = Object.entries(LIMITS).flatMap(([name, words]) => (lines.includes(name) ? words : []));
    if (open.length === 0) return { binary };
    const gap = `this system lets a confined step ${new Intl.ListFormat("en").format(open)}`;
    return open.length < Object.keys(LIMITS).length ? { binary, gap } : { gap };
  } catch (error) {
    return { gap: `it could not be tried (${reasonOf(error)})` };
  }
}

/** Docker's filter refuses the calls by which landstrip looks into a process. Only the step's programs notice. */
function explain(failure: string | undefined): string {
  if (failure) return ` (${failure})`;
  const isFiltered = ASKS && /^Seccomp:\s*2/m.test(fs.readFileSync("/proc/self/status", "latin1"));
  return isFiltered ? " (a Docker container needs --cap-add SYS_PTRACE for that)" : "";
}

async function withVictims<T>(work: (folder: string, port: number) => Promise<T>): Promise<T> {
  const parent = tmpdir().length > LONGEST_FOLDER ? "/tmp" : tmpdir();
  const folder = fs.realpathSync.native(fs.mkdtempSync(join(parent, ".mdrun-probe-")));
  const servers: Server[] = [];
  const remove = () => removeTree(folder);
  // Bad input may end mdrun while the probe still runs.
  process.once("exit", remove);
  const listen = async (where: object) => {
    const server = createServer((socket) => socket.destroy());
    servers.push(server);
    await once(server.listen(where), "listening");
    return server;
  };
  try {
    for (const name of ["own", "victim"]) fs.mkdirSync(join(folder, name));
    fs.writeFileSync(join(folder, "victim/key"), "key\n");
    for (const name of ["own", "victim"]) await listen({ path: join(folder, name, "socket") });
    const server = await listen({ host: "127.0.0.1", port: 0 });
    return await work(folder, (server.address() as AddressInfo).port);
  } finally {
    for (const server of servers) server.close();
    process.off("exit", remove);
    remove();
  }
}

async function attempt(binary: string, folder: string, port: number): Promise<{ lines: string[]; failure?: string }> {
  const [own, policyFile, bash] = [join(folder, "own"), join(folder, "policy.json"), locate("bash")];
  // The victim lies in a writable folder, as a project in the temporary folder does.
  const files = { writable: [folder, ...DEVICES], readOnly: [join(folder, "victim")] };
  const policy = { ...files, unreadable: [join(folder, "victim/key")], sockets: [own], ports: [], network: false };
  fs.writeFileSync(policyFile, policyText(policy));
  const argv = [bash, "-pc", SCRIPT, "bash", String(port), String(process.pid), process.execPath];
  // It asks nothing, and so need not wait while mdrun reads the documents.
  const [program = "", ...args] = confinedCommand(binary, policyFile, argv);
  const child = spawn(program, args, {
    cwd: folder,
    env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
    stdio: ["ignore", "pipe", "pipe"],
    timeout: TIME_LIMIT,
    killSignal: "SIGKILL",
  });
  let [output, errors] = ["", ""];
  child.stdout.on("data", (bytes: Buffer) => (output += bytes.toString()));
  child.stderr.on("data", (bytes: Buffer) => (errors += bytes.toString()));
  child.on("exit", (_, signal) => signal && [child.stdout, child.stderr].forEach((stream) => stream.destroy()));
  await once(child, "close");
  return { lines: output.split("\n"), failure: failureIn(errors) };
}
