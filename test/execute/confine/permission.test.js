import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fence, runbook, statuses } from "../../support/markdown.js";
import { atTerminal } from "../../support/person.js";
import { project, ROOT } from "../../support/project.js";
import { lacks } from "../../support/tools.js";
import { lacksLandlock, withoutPermission } from "./victims.js";

const README = fence("sh", "true") + fence("sh", "sh harm.sh");
const harmful = (files) =>
  project({ "package.json": {}, "README.md": README, "harm.sh": 'touch "$PROJECT_DIR/harm"', ...files });

/** Puts a script in the place of landstrip, or without one removes the package. */
function standIn(p, script) {
  fs.mkdirSync(join(p.root, "stand-in/bin"), { recursive: true });
  fs.writeFileSync(join(p.root, "stand-in/bin/landstrip"), `#!/bin/bash\n${script}`, { mode: 0o755 });
  const found = script ? `return "${p.root}/stand-in/package.json"` : 'throw new Error("not found")';
  return withoutPermission(
    p,
    `const Module = require("module"), resolve = Module._resolveFilename;
    Module._resolveFilename = (name, ...rest) => { if (name.startsWith("@landstrip/")) ${found}; return resolve(name, ...rest); };`,
  );
}

const LANDSTRIP = join(ROOT, `node_modules/@landstrip/landstrip-linux-${process.arch}/bin/landstrip`);
/** The real one, under a policy that a jq filter has weakened. */
const weakened = (filter) => `jq '${filter}' "$3" >"$3.weak"; exec ${LANDSTRIP} run --policy "$3.weak" "\${@:4}"`;
const NOTHING = 'until [ "$1" = -- ]; do shift; done; shift; exec "$@"';

describe.skipIf(lacksLandlock())("try", () => {
  test.each([
    ["without permission", "try", {}, "fully"],
    ["as saved by an earlier release", "README.md", { blocks: "examples", scratch: true }, "fully"],
    ["with the flag", "try --strict=false", {}, undefined],
    ["with the key", "try", { strict: false }, undefined],
    ["with permission and confine", "try --confine", { strict: false }, "fully"],
  ])("%s", async (_, args, config, confined) => {
    const p = harmful({ "mdproof.json": config });
    const report = await p.json(args, { env: withoutPermission(p) });
    expect([report.status, report.confined, p.has("harm")]).toEqual(["passed", confined, !confined]);
  });

  test.each([
    ["try --strict", {}, '"strict" is set'],
    ["try --confine=false", {}, "mdrun --confine PATH"],
    ["try --scratch=false", {}, "mdrun --confine PATH"],
    ["README.md", {}, "mdrun --confine PATH"],
    ["try", { build: "touch harm" }, "the build hook is never confined"],
  ])("%s with %j is refused", async (args, config, why) => {
    const p = harmful({ "mdproof.json": config, "README.md": fence("sh exec", "sh harm.sh") });
    expect((await p.expect(1, args, { env: withoutPermission(p) })).all).toContain(why);
    expect(p.has("harm")).toBe(false);
  });

  test.skipIf(lacks("python3"))("in a container is confined only on a terminal", async () => {
    const p = harmful();
    const env = withoutPermission(p, 'fs.existsSync = (path) => path === "/.dockerenv" || existsSync(path);');
    const { status, screen } = await atTerminal(p, "try", { env }).end();
    expect([status, screen.includes("[y/N]"), p.has("harm")]).toEqual([0, false, false]);
    await p.expect(0, "try", { env });
    expect(p.has("harm")).toBe(true);
  });

  test.skipIf(lacks("python3"))("asks about a build hook, and the steps stay confined", async () => {
    const p = harmful({ "mdproof.json": { build: "touch built" } });
    const person = atTerminal(p, "try", { env: withoutPermission(p) });
    await person.answer("The build hook is not confined", "y\n");
    expect([(await person.end()).status, p.has("built"), p.has("harm")]).toEqual([0, true, false]);
  });

  test.each([
    [{}, true],
    [{ confine: { ports: [1] } }, { ports: [1] }],
    [{ strict: false }, undefined],
  ])("--save over %j stores confine as %j", async (config, saved) => {
    const p = harmful({ "mdproof.json": config });
    await p.expect(0, "try --save", { env: withoutPermission(p) });
    expect(JSON.parse(p.read("mdproof.json")).confine).toEqual(saved);
    await p.expect(0, "", { env: withoutPermission(p) });
  });

  test("--save stores no confine for a run that had permission", async () => {
    const p = harmful();
    await p.expect(0, "try --save");
    expect(JSON.parse(p.read("mdproof.json"))).not.toHaveProperty("confine");
  });

  test("a runbook needs no permission with --confine", async () => {
    const p = project({ "a-proof.md": runbook("touch cup") });
    await p.expect(0, "--confine a-proof.md", { env: withoutPermission(p) });
    expect(p.has("cup")).toBe(true);
  });
});

describe.skipIf(lacksLandlock() || lacks("jq"))("where the probe finds a gap", () => {
  test.each([
    [undefined, /the optional package @landstrip\/\S+ is not installed/, "not"],
    ["exit 1", /cannot run a confined program/, "not"],
    [NOTHING, /write to your files, read your keys, connect .* hosts, connect to your sockets, and signal/, "not"],
    [weakened(".filesystem.denyRead = []"), /lets a confined step read your keys(?:\.|$)/, "partly"],
    [weakened(".network.allowAllUnixSockets = true"), /step connect to your sockets(?:\.|$)/, "partly"],
    [
      weakened(".network.allowLocalBinding = true"),
      /step connect to your servers and to other hosts(?:\.|$)/,
      "partly",
    ],
  ])("%#: it is named, and permission is needed", async (script, gap, confined) => {
    const p = harmful();
    const env = standIn(p, script);
    const refused = await p.json("try", { env });
    expect([refused.errors[0].message, p.has("harm")]).toEqual([expect.stringMatching(gap), false]);
    const report = await p.json("try --confine --strict=false", { env });
    expect([report.confined, report.warnings[0].message]).toEqual([confined, expect.stringMatching(gap)]);
    expect(p.has("harm")).toBe(confined === "not");
  });

  test.skipIf(lacks("python3"))("a terminal is told and asked, and the rest is enforced", async () => {
    const p = harmful();
    const person = atTerminal(p, "try", { env: standIn(p, weakened(".filesystem.denyRead = []")) });
    await person.waitFor("only partly confined: this system lets a confined step read your keys");
    await person.answer("[y/N]", "y\n");
    expect([(await person.end()).status, p.has("harm")]).toEqual([0, false]);
  });

  test("what was left to the system is held back again", async () => {
    const p = harmful({ "README.md": fence("sh", "true --url=http://tea.invalid") + fence("sh", "true") });
    expect(statuses(await p.json("try --confine"))).toBe("passed passed");
    const env = standIn(p, NOTHING);
    expect(statuses(await p.json("try --confine --strict=false", { env }))).toBe("skipped passed");
  });

  test("without perl, the probe opens its sockets with Node", async () => {
    const p = harmful();
    const withoutPerl = (filter) =>
      `perl() { return 127; }; export -f perl; set -- "\${@/#-pc/-c}"; ${weakened(filter)}`;
    for (const [filter, confined] of Object.entries({ ".": "fully", ".network.allowAllUnixSockets = true": "partly" }))
      expect((await p.json("try --confine --strict=false", { env: standIn(p, withoutPerl(filter)) })).confined).toBe(
        confined,
      );
  });
});
