// The parts of the built command that are loaded on demand, each through the launcher's own loader.
import fs from "node:fs";
import { expect, test } from "vitest";
import { fence } from "../support/markdown.js";
import { NODE, project, ROOT } from "../support/project.js";

const TEXT = `---\nmdrun: { timeout: 9s }\n---\n${fence('bash title="&eacute;"', "false && true", "echo done")}`;

test.each([
  ["its code caches", () => {}],
  ["no caches", (path) => fs.rmSync(path)],
  ["caches that V8 refuses", (path) => fs.writeFileSync(path, "another version's")],
])("the command works with %s", async (_, change) => {
  const p = project({ "a.md": TEXT });
  fs.cpSync(`${ROOT}/dist`, p.path("dist"), { recursive: true });
  const caches = fs.readdirSync(p.path("dist"), { recursive: true }).filter((name) => name.endsWith(".cache"));
  expect(caches.length).toBeGreaterThan(1);
  for (const name of caches) change(p.path(`dist/${name}`));
  const { stdout } = await p.spawn(NODE, ["dist/mdrun.cjs", "--report", "json", "a.md"]);
  expect(JSON.parse(stdout).steps).toMatchObject([{ status: "passed", stdout: "done" }]);
});

test("a chapter's title may hold an HTML entity", async () => {
  const p = project({
    "book.toml": "",
    "src/SUMMARY.md": "- [Caf&eacute;](a.md)\n",
    "src/a.md": fence("bash exec", "touch ran"),
  });
  await p.expect(0, "--chapter Café .");
});
