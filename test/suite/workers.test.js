import { availableParallelism } from "node:os";
import { describe, expect, test } from "vitest";
import { fence, statuses } from "../support/markdown.js";
import { atTerminal } from "../support/person.js";
import { freePort, project } from "../support/project.js";
import { lacks } from "../support/tools.js";

const WORKER = fence("sh", "sleep 0.3; echo $MDRUN_WORKER");
const workersOf = async (p, args) => new Set((await p.json(args)).map(({ steps }) => steps[0].stdout)).size;

describe.skipIf(process.platform !== "linux" || availableParallelism() < 2)("confined documents in copies", () => {
  test("run side by side, unless they may share something; other runs take one at a time", async () => {
    const p = project({
      "a.md": WORKER,
      "b.md": WORKER,
      "t/a.md": WORKER + fence("sh", "ls /tmp >/dev/null"),
      "t/b.md": WORKER,
    });
    expect(await workersOf(p, "try --confine a.md b.md")).toBe(2);
    expect(await workersOf(p, "try --confine --jobs 1 a.md b.md")).toBe(1);
    expect(await workersOf(p, "try --confine t")).toBe(1);
    expect(await workersOf(p, "try a.md b.md")).toBe(1);
    expect(await workersOf(p, "--confine a.md b.md")).toBe(1);
  });

  test("pass where they want the same ports, in either order, and each step is told once and in order", async () => {
    const ports = [await freePort(), await freePort()];
    const serve = (port, name) => fence(`sh ready=port:${port}`, `node serve.js ${port} ${name}`);
    const ask = (port, name) => fence("console", `$ sleep 0.3; node ask.js ${port}`, name);
    const page = (name, order) =>
      fence("sh", "true") + order.map((port) => serve(port, name) + ask(port, name)).join("");
    const p = project({
      "serve.js":
        "require('http').createServer((_, reply) => reply.end(process.argv[3])).listen(process.argv[2], '127.0.0.1');",
      "ask.js": "fetch(`http://127.0.0.1:${process.argv[2]}`).then((reply) => reply.text()).then(console.log);",
      "a.md": page("a", ports),
      "b.md": page("b", ports.toReversed()),
      "c.md": page("c", ports),
    });
    const { stdout } = await p.expect(0, "try --confine --report json=r.json a.md b.md c.md");
    expect(JSON.parse(p.read("r.json")).map(statuses)).toEqual(Array(3).fill("passed passed passed passed passed"));
    expect(stdout.match(/\w\.md|(?<=Step )\d/g).join("")).toBe("a.md12345b.md12345c.md12345");
    expect(p.leftovers()).toEqual([]);
  });
});

test.skipIf(lacks("python3"))("a terminal shows how many documents are done", async () => {
  const p = project({ "a.md": fence("sh", "true"), "b.md": fence("sh", "sleep 0.5") });
  expect((await atTerminal(p, "a.md b.md", { env: { TERM: "xterm" } }).end()).screen).toContain(
    "1 of 2 documents done  Step 1",
  );
});
