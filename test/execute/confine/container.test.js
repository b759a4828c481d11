import { join } from "node:path";
import { execaSync } from "execa";
import { beforeAll, describe, expect, test } from "vitest";
import { fence, statuses } from "../../support/markdown.js";
import { NODE, project, ROOT } from "../../support/project.js";
import { lacksEngine } from "../../support/tools.js";
import { installForAll, lacksLandlock, NOBODY } from "./victims.js";

const IMAGE = "mdrun-test:confine";
const serve = (port) =>
  `net.createServer((socket) => socket.end("tea")).listen(${port}, "127.0.0.1", () => console.log("up"))`;
/** The user's server starts before mdrun does. */
const START = `node -e '${serve(8000)}' | { read -r _; node /mdrun/dist/mdrun.cjs try --confine --report json; kill 0; }`;
const README = [
  fence("sh exec ready=output:up", `node -e '${serve(8001)}'`),
  ...["cat </dev/tcp/127.0.0.1/8001; touch cup", "cat </dev/tcp/127.0.0.1/8000", "touch /work/harm"].map((code) =>
    fence("bash exec", code),
  ),
].join("");

async function tryInContainer(p, ...flags) {
  const { mdrun } = installForAll(p);
  const mounts = ["-v", `${join(mdrun, "../..")}:/mdrun:ro`, "-v", `${p.folder}:/work`, "-w", "/work"];
  const run = ["run", "--rm", "--init", "--network", "none", "--user", String(NOBODY), ...mounts, ...flags];
  const { stdout, stderr } = await p.spawn("docker", [...run, IMAGE, "bash", "-c", START]);
  expect(stdout, stderr).toMatch(/^{/);
  return JSON.parse(stdout);
}

describe.skipIf(lacksLandlock() || lacksEngine())("inside a container, as an ordinary user", () => {
  beforeAll(() => void execaSync(`${ROOT}/scripts/make-image.sh`, [IMAGE, "bash", NODE]), 120_000);

  test("the limits hold where Docker lets landstrip look into a process", async () => {
    const p = project({ "package.json": {}, "README.md": README });
    const report = await tryInContainer(p, "--cap-drop", "ALL", "--cap-add", "SYS_PTRACE");
    expect([report.confined, statuses(report), p.has("harm")]).toEqual(["fully", "passed passed failed failed", false]);
  });

  // Newer engines than Debian's refuse only this one of the calls.
  const REFUSES_GETFD = {
    defaultAction: "SCMP_ACT_ALLOW",
    syscalls: [{ names: ["pidfd_getfd"], action: "SCMP_ACT_ERRNO" }],
  };

  test.each([[[]], [["--security-opt", "seccomp=filter.json"]]])(
    "else the warning names the flag: %j",
    async (flags) => {
      const p = project({ "package.json": {}, "README.md": README, "filter.json": REFUSES_GETFD });
      const { confined, warnings } = await tryInContainer(p, ...flags);
      expect([confined, warnings[0].message]).toEqual(["not", expect.stringContaining("--cap-add SYS_PTRACE")]);
    },
  );
});
