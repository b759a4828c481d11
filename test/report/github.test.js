import fs from "node:fs";
import { expect, test } from "vitest";
import { runbook } from "../support/markdown.js";
import { project } from "../support/project.js";

async function report(p, args, { env, ...options } = {}) {
  const summary = `${p.root}/summary`;
  const variables = { GITHUB_STEP_SUMMARY: summary, GITHUB_WORKSPACE: undefined, ...env };
  const { stdout } = await p.expect(1, `${args} --report github`, { ...options, env: variables });
  return { stdout, summary: fs.readFileSync(summary, "utf8") };
}

test("past ten errors or warnings a notice says so, and the summary has them all", async () => {
  const misspelt = (count) => Object.fromEntries(Array.from({ length: count }, (_, at) => [`key${at}`, 1]));
  const p = project({ "a.md": runbook(...Array(10).fill("false")), "mdproof.json": misspelt(10) });
  expect((await report(p, "a.md")).stdout).not.toContain("::notice");
  p.write("a.md", runbook(...Array(11).fill("false")));
  p.write("mdproof.json", misspelt(12));
  const { stdout, summary } = await report(p, "a.md");
  expect(stdout).toContain(
    "::notice title=mdrun::GitHub annotates only 10 of the 11 errors and 10 of the 12 warnings.",
  );
  expect(summary).toMatch(/10 of the 11 errors.*Step 11.*key11/s);
});

test("the summary holds as many failures as GitHub's size limit lets it", async () => {
  const p = project();
  const store = (count) => {
    const steps = Array.from({ length: count }, (_, at) => ({
      step: { number: at + 1, title: "<".repeat(100) },
      status: "failed",
      exit_code: 1,
    }));
    p.write("stored.json", { version: "1", runbook: "a.md", steps });
    fs.rmSync(`${p.root}/summary`, { force: true });
  };
  store(500);
  expect((await report(p, "merge stored.json")).summary).toContain("Step 500");
  store(3000);
  const { summary } = await report(p, "merge stored.json");
  expect(summary).toMatch(/…and \d+ more/);
  expect(Buffer.byteLength(summary)).toBeLessThan(2 ** 20);
});

test.each([
  ["checked out into a folder of the workspace", ["app"], true, "docs/a.md"],
  ["with a submodule", [".", "app"], true, "app/docs/a.md"],
  ["with no workspace", ["app"], false, "docs/a.md"],
])("an annotation's file counts from the root of a repository %s", async (_, repositories, hasWorkspace, file) => {
  const p = project({ "app/docs/a.md": runbook("false") });
  for (const folder of repositories) fs.mkdirSync(p.path(`${folder}/.git`));
  const env = hasWorkspace ? { GITHUB_WORKSPACE: p.folder } : {};
  expect((await report(p, "a.md", { cwd: p.path("app/docs"), env })).stdout).toContain(`::error file=${file},`);
});
