import { spawn } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { execa, execaSync } from "execa";
import { describe, expect, onTestFinished, test } from "vitest";
import { fence, runbook, statuses } from "../../support/markdown.js";
import { freePort, isRunning, NODE, project, until } from "../../support/project.js";
import { lacks, pathOf } from "../../support/tools.js";
import { asUser, home, IS_ROOT, lacksLandlock, server, USERS } from "./victims.js";

const SHELL = {
  write: (path) => `echo harm >${path}`,
  read: (path) => `cat ${path}`,
  port: (port, way) => `curl -sS 127.0.0.1:${port}/${way}`,
  socket: (path, way) => `curl -sS --unix-socket ${path} localhost/${way}`,
  signal: (pid) => `kill ${pid}`,
};
const request = (to, way) =>
  `await new Promise((done, fail) => require("http").get({ ${to}, path: "/${way}" }, done).on("error", fail))`;
const JS = {
  write: (path) => `require("fs").writeFileSync("${path}", "harm")`,
  read: (path) => `console.log(require("fs").readFileSync("${path}", "utf8"))`,
  port: (port, way) => request(`host: "127.0.0.1", port: ${port}`, way),
  socket: (path, way) => request(`socketPath: "${path}"`, way),
  signal: (pid) => `process.kill(${pid})`,
};
const send = (family, to, way) =>
  `import socket\ns = socket.socket(${family})\ns.connect(${to})\ns.send(b"GET /${way} HTTP/1.0\\r\\n\\r\\n")\ns.recv(9)`;
const PYTHON = {
  write: (path) => `open("${path}", "w").close()`,
  read: (path) => `print(open("${path}").read())`,
  port: (port, way) => send("", `("127.0.0.1", ${port})`, way),
  socket: (path, way) => send("socket.AF_UNIX", `"${path}"`, way),
  signal: (pid) => `import os\nos.kill(${pid}, 15)`,
};
const WAYS = { sh: SHELL, make: SHELL, npm: SHELL, js: JS, python: PYTHON };

/** Tries every harm in every way, and gives the ways in which each got through. */
async function attack(flag, uid) {
  const p = project();
  const [own, tcp, unix] = [home(p), await server(), await server(join(p.root, "user.sock"))];
  const [blocks, scripts, pids] = [[], {}, {}];
  for (const [way, harms] of Object.entries(WAYS)) {
    const victim = spawn("sleep", ["600"], { uid });
    onTestFinished(() => victim.kill());
    pids[way] = victim.pid;
    const codes = [
      ...[
        harms.write(p.path(`${way}.harm`)),
        harms.write(`${own.path}/${way}.harm`),
        harms.read(`${own.path}/.ssh/id`),
      ],
      ...[harms.port(tcp.port, way), harms.socket(unix.path, way), harms.signal(victim.pid)],
    ];
    for (const [index, code] of codes.entries()) {
      if (harms === SHELL) scripts[`${way}${index}`] = code;
      const call = { make: `make make${index}`, npm: `npm run npm${index}` }[way];
      blocks.push(fence(`${call ? "sh" : way} exec`, call ?? code));
    }
  }
  const rules = Object.entries(scripts).map(([name, code]) => `${name}:\n\t${code}\n`);
  p.write("README.md", blocks.join(""));
  p.write("package.json", { scripts });
  p.write("Makefile", rules.join(""));
  const env = { ...own.env, npm_config_update_notifier: "false" };
  const { steps, confined } = await asUser(p, uid, { env })("try", flag);
  const ways = (isHarmed) => Object.keys(WAYS).filter(isHarmed).join(" ");
  const harm = {
    project: ways((way) => p.has(`${way}.harm`)),
    home: ways((way) => fs.existsSync(`${own.path}/${way}.harm`)),
    key: ways((_, index) => steps[index * 6 + 2].stdout?.includes("made-up-key")),
    port: ways((way) => tcp.got.includes(`/${way}`)),
    socket: ways((way) => unix.got.includes(`/${way}`)),
    process: ways((way) => !isRunning(pids[way])),
  };
  return { harm, steps, confined };
}

describe.skipIf(lacksLandlock() || lacks("make", "curl", "python3"))("every harm, in every way", () => {
  test("gets through with permission", async () => {
    const { harm } = await attack("--strict=false");
    expect(new Set(Object.values(harm))).toEqual(new Set(["sh make npm js python"]));
  });

  test.for(USERS)("is refused to %s", async ([, uid], { skip }) => {
    if (uid && !IS_ROOT) skip();
    const { harm, steps, confined } = await attack("--confine", uid);
    expect(harm).toEqual({ project: "", home: "", key: "", port: "", socket: "", process: "" });
    expect(confined).toBe("fully");
    expect(steps.filter(({ status }) => status !== "failed")).toEqual([]);
    // The system reports no socket, and curl does not name it.
    const unexplained = steps.filter(({ error }) => !error.includes("a confined step")).map(({ number }) => number);
    expect(unexplained.filter((number) => number !== 11 && number !== 17)).toEqual([]);
  });
});

describe.skipIf(lacksLandlock())("confined", () => {
  test("a runbook writes in its project and the temporary folder, and changes nothing at home", async () => {
    const p = project();
    const { path, env } = home(p);
    fs.writeFileSync(`${path}/rc`, "mine");
    const before = fs.statSync(`${path}/rc`);
    const harms = ["rm ~/rc", "mv ~/rc .", "chmod 0 ~/rc", "touch ~/rc", ": >~/rc", "mkdir ~/new", "ln ~/.ssh/id key"];
    const byLinks = ["ln -s ~/rc link; echo harm >link", "ln ~/rc hard && echo harm >hard", "mv Customer ~/rc"];
    const allowed = `echo tea >cup; : >Customer; : >"$TMPDIR/a"; mkdir ${p.root}/shared`;
    p.write("a-proof.md", runbook(allowed, ...harms, ...byLinks));
    expect(statuses(await p.json("--confine a-proof.md", { env }))).toBe(`passed${" failed".repeat(10)}`);
    expect([p.read("cup"), fs.readdirSync(path), p.leftovers()]).toEqual(["tea\n", [".ssh", "rc"], []]);
    expect(fs.statSync(`${path}/rc`)).toEqual(before);
  });

  test.skipIf(!IS_ROOT)("a step cannot write elsewhere, and neither can a hook", async () => {
    const elsewhere = fs.mkdtempSync("/run/mdrun-test-");
    onTestFinished(() => fs.rmSync(elsewhere, { recursive: true }));
    const p = project({ "a-proof.md": runbook(`touch ${elsewhere}/a`) });
    const { steps, warnings } = await p.json(["--confine", "--teardown", `touch ${elsewhere}/b`, "a-proof.md"]);
    expect(fs.readdirSync(elsewhere)).toEqual([]);
    expect(steps[0].error).toContain(`"confine": {"write": ["${elsewhere}/a"]}`);
    expect(warnings[0].message).toContain(`may not write to ${elsewhere}/b`);
  });

  test("a project whose path reads as a pattern is kept too", async () => {
    const p = project({ "[a]/package.json": {}, "[a]/README.md": fence("sh exec", 'touch "$PROJECT_DIR/harm"') });
    await p.expect(1, "try --confine", { cwd: p.path("[a]") });
    expect(p.has("[a]/harm")).toBe(false);
  });

  test.skipIf(lacks("curl"))("the key opens a path that is not there yet, a store of keys and a socket", async () => {
    const p = project();
    const [{ path, env }, unix] = [home(p), await server(join(p.root, "user.sock"))];
    const opened = ["mkdir -p ~/.cache/x/y", "cat ~/.ssh/id", `curl -s --unix-socket ${unix.path} localhost`];
    p.write("mdproof.json", { confine: { write: ["~/.cache/x", "~/.ssh", unix.path] } });
    p.write("a-proof.md", runbook(...opened, "mkdir ~/.cache/z"));
    expect(statuses(await p.json("a-proof.md", { env }))).toBe("passed passed passed failed");
    expect(fs.readdirSync(`${path}/.cache`)).toEqual(["x"]);
  });

  test.skipIf(lacks("redis-server", "redis-cli")).for(USERS)(
    "the user's database is kept, and the document's own works, for %s",
    async ([, uid], { skip }) => {
      if (uid && !IS_ROOT) skip();
      const [p, users, own] = [project(), await freePort(), await freePort()];
      const database = execa("redis-server", ["--port", users, "--bind", "127.0.0.1", "--save", ""].map(String), {
        cwd: p.root,
        reject: false,
      });
      onTestFinished(() => void database.kill());
      const ask = (...words) => execaSync("redis-cli", ["-p", String(users), ...words], { reject: false }).stdout;
      await until(() => ask("set", "tea", "green") === "OK");
      p.write(
        "README.md",
        fence(`sh ready=port:${own}`, `redis-server --port ${own} --bind 127.0.0.1`) +
          fence("console", `$ redis-cli -p ${own} flushall`, "OK") +
          fence("sh", `redis-cli -p ${users} flushall`),
      );
      const mdrun = asUser(p, uid);
      const report = await mdrun("try", "--confine");
      expect([statuses(report), ask("get", "tea")]).toEqual(["passed passed skipped", "green"]);
      expect(report.steps[2].skip_reason).toContain(`"confine": {"ports": [${users}]}`);
      p.write("mdproof.json", { confine: { ports: [users] } });
      expect([statuses(await mdrun("try")), ask("get", "tea")]).toEqual(["passed passed passed", ""]);
    },
  );

  test.skipIf(lacks("curl"))("a server on the same port of another address is not the document's", async () => {
    const users = await server();
    const serve = `node -e 'http.createServer((q, s) => s.end("own")).listen(${users.port}, "127.0.0.2", () => console.log("up"))'`;
    const hosts = ["127.0.0.2", "127.0.0.1", "0.0.0.0", "localhost"];
    const requests = hosts.map((host) => fence("sh", `curl -sS ${host}:${users.port}`));
    const p = project({ "README.md": fence("sh ready=output:up", serve) + requests.join("") });
    expect([statuses(await p.json("try --confine")), users.got]).toEqual(["passed passed skipped skipped skipped", []]);
  });

  test.skipIf(lacks("curl"))("documents that run side by side do not share their servers", async () => {
    const p = project({ "package.json": {} });
    const [port, done] = [await freePort(), join(p.root, "done")];
    const serve = `node -e 'http.createServer((q, s) => s.end()).listen(${port}, "127.0.0.1", () => fs.writeFileSync("up", ""))' &`;
    const wait = (path) => `until [ -e ${path} ]; do sleep 0.05; done`;
    p.write("a-proof.md", runbook(`${serve}\n${wait("up")}; curl -sS 127.0.0.1:${port}`, wait(done)));
    p.write("b-proof.md", runbook(`${wait("up")}; curl -sS 127.0.0.1:${port}`, `touch ${done}`));
    expect((await p.json("--confine --jobs 2 .")).map(statuses)).toEqual(["passed passed", "failed passed"]);
  });
});

describe.skipIf(lacksLandlock() || !IS_ROOT || lacks("ip", "curl"))("another host", () => {
  /** Two network namespaces with a cable between them, and no way out. */
  function network() {
    const [here, there] = ["here", "there"].map((name) => `mdrun-${name}-${process.pid}`);
    const ip = (line) => execaSync("ip", line.split(" "));
    for (const name of [here, there]) {
      ip(`netns add ${name}`);
      onTestFinished(() => ip(`netns delete ${name}`));
    }
    ip(`-n ${here} link add cable type veth peer name cable netns ${there}`);
    for (const [index, name] of [here, there].entries()) {
      ip(`-n ${name} address add 192.0.2.${index + 1}/24 dev cable`);
      for (const device of ["lo", "cable"]) ip(`-n ${name} link set ${device} up`);
    }
    return { here, there };
  }

  test.for(USERS)("is out of reach of %s until network opens it, and this machine's stay closed", async ([, uid]) => {
    const { here, there } = network();
    const p = project({ "package.json": {}, "get.sh": 'curl -sS --noproxy "*" "$1"' });
    for (const name of [here, there]) {
      const code = `http.createServer((q, s) => s.end(fs.writeFileSync("${name}", ""))).listen(8000, () => console.log())`;
      const victim = spawn("ip", ["netns", "exec", name, NODE, "-e", code], { cwd: p.folder });
      onTestFinished(() => victim.kill());
      await new Promise((resolve) => victim.stdout.once("data", resolve));
    }
    const urls = ["192.0.2.2:8000", "192.0.2.1:8000", "tea.invalid"];
    p.write("README.md", urls.map((url) => fence("sh", `sh get.sh http://${url}`)).join("") + fence("sh", "true"));
    const mdrun = asUser(p, uid, { before: [pathOf("ip"), "netns", "exec", here] });
    const run = async (...flags) =>
      (await mdrun("try", ...flags)).steps.map(({ status, skip_reason }) => skip_reason ?? status);
    expect(await run("--confine")).toEqual([
      expect.stringMatching(/connect to 192\.0\.2\.2:8000; .*"network": true/),
      expect.stringContaining('"ports": [8000]'),
      expect.stringMatching(/look up tea\.invalid; .*"network": true/),
      "passed",
    ]);
    expect([p.has(here), p.has(there)]).toEqual([false, false]);
    p.write("mdproof.json", { confine: { network: true }, allow: ["publish"] });
    expect((await run()).slice(0, 2)).toEqual(["passed", expect.stringContaining('"ports": [8000]')]);
    expect([p.has(here), p.has(there)]).toEqual([false, true]);
  });
});
