import fs from "node:fs";
import { expect, test } from "vitest";
import { fence } from "../../support/markdown.js";
import { NO_CONTAINER, project } from "../../support/project.js";

const scripts = (...names) => ({ name: "pot", scripts: Object.fromEntries(names.map((name) => [name, "true"])) });
const PROSE = "Run `npm run pour`, and read [this](notes.md) and [that](never.md).\n\n";
const WORKS = fence("sh", "true");

test("a new check warns, unless no other code of the run runs, or there is a baseline", async () => {
  const p = project({ "package.json": scripts(), "README.md": PROSE, "other.md": WORKS });
  const [report] = await p.json("try README.md other.md");
  expect(report.warnings).toMatchObject([{ line: 1, check: "reference" }]);
  expect(report.checks).toMatchObject([{ kind: "reference", status: "skipped" }]);
  expect((await p.json("try README.md")).errors).toMatchObject([{ line: 1, check: "reference" }]);
  await p.expect(0, "try --accept other.md");
  await p.expect(1, "try README.md other.md");
  await p.expect(0, "try --accept README.md other.md");
  expect((await p.json("try README.md other.md"))[0].checks).toMatchObject([{ known: true }]);
});

test("each check is in every report, and a path that never existed is in none", async () => {
  const p = project({ "package.json": scripts("pour"), "README.md": PROSE + WORKS, "notes.md": "" });
  await p.expect(0, "try --accept");
  fs.rmSync(p.path("notes.md"));
  const formats = ["json", "junit", "tap", "html", "plain", "github"];
  await p.expect(1, ["try", ...formats.flatMap((format) => ["--report", `${format}=r.${format}`])]);
  for (const format of formats)
    expect(p.read(`r.${format}`), format).toContain("it worked when the baseline was accepted");
  expect(p.read("r.junit")).toMatch(/name="Check \(reference\): script pour"[^>]*\/>/);
  expect(p.read("r.junit").match(/<(failure|error) /g)).toEqual(["<failure "]);
  expect(p.read("r.tap")).toMatch(/^ok \d - README.md Check \(reference\): script pour\nnot ok/m);
  expect(p.read("r.json") + p.read("mdproof.baseline")).not.toContain("link never.md");
  await p.expect(1, "merge r.json");
});

test("--no-run needs no permission, runs no step or hook, keeps the steps' entries, and is red if nothing held", async () => {
  const p = project({
    "package.json": scripts("pour"),
    "README.md": PROSE + fence("sh exec", 'touch "$MARK"'),
    "../preload.cjs": NO_CONTAINER,
  });
  const env = { MARK: p.path("../ran") };
  await p.expect(0, "try --accept", { env });
  const accepted = p.read("mdproof.baseline");
  fs.rmSync(env.MARK);
  const strict = { env: { ...env, MDRUN_ALLOW_EXECUTE: "", NODE_OPTIONS: `--require ${p.path("../preload.cjs")}` } };
  await p.expect(0, ["try", "--strict", "--no-run", "--accept", "--build", 'touch "$MARK"'], strict);
  expect([p.has("../ran"), p.read("mdproof.baseline")]).toEqual([false, accepted]);
  p.write("README.md", WORKS);
  expect((await p.expect(1, "try --no-run")).stdout).toContain("no check held");
});

test("a confirmed link alone does not make a run of nothing green", async () => {
  await project({ "package.json": scripts("pour"), "README.md": PROSE }).expect(1, "try");
});

test("the dry run and the summary name the blocks that are only checked", async () => {
  const p = project({ "doc.md": fence("ruby same-as=pour.rb", "pour 2"), "pour.rb": "pour 2\n" });
  expect((await p.run("--dry-run doc.md")).stdout).toMatch(/doc.md:1 .*it is only checked \(same-as\)/);
  expect((await p.expect(0, "doc.md")).stdout).toContain("Only checked, and not run: 1 block, at doc.md:1.");
  expect((await p.expect(0, "render doc.md")).stdout).toBe(fence("ruby", "pour 2"));
});
