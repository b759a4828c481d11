import { expect, test } from "vitest";
import { fence } from "../support/markdown.js";
import { project } from "../support/project.js";

const passes = fence("bash", "true");

async function warnings(p) {
  const reports = [await p.json("docs")].flat();
  return reports.flatMap((report) =>
    (report.warnings ?? []).map(({ path = report.path, line, message }) => `${path}:${line} ${message.split(" ")[0]}`),
  );
}

test("a glob of inputs that matches nothing is a warning at its line, and the config's is said once", async () => {
  const globs = ["src/*.js", "scr/**", "./", "../src", "/src/", "node_modules/tea", "'!nothing'"];
  const p = project({
    "mdproof.json": { inputs: ["src", "lib"] },
    "docs/a.md": passes,
    "docs/b.md": passes,
    "docs/c.md": `---\nmdrun:\n  inputs:\n${globs.map((glob) => `    - ${glob}\n`).join("")}---\n${passes}`,
    "src/a.js": "",
    "node_modules/tea/a.js": "",
  });
  expect(await warnings(p)).toEqual(['mdproof.json:4 "lib"', 'docs/c.md:5 "scr/**"']);
});
