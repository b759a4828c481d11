import { readFileSync, rmSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { runbook } from "../support/markdown.js";
import { project, ROOT } from "../support/project.js";
import { sourceRepository } from "../support/source.js";
import { lacks } from "../support/tools.js";

const { runs } = parse(readFileSync(`${ROOT}/action.yml`, "utf8"));

/** Runs the action's steps as GitHub's runner would. */
async function runAction(p, inputs, inherited = {}) {
  const fill = (text) => text.replace(/\$\{\{ inputs\.([\w-]+) \}\}/g, (_, name) => inputs[name] ?? "");
  let result;
  for (const { run, env = {} } of runs.steps) {
    const variables = Object.fromEntries(Object.entries(env).map(([name, value]) => [name, fill(value)]));
    const runner = { GITHUB_ACTION_PATH: ROOT, GITHUB_STEP_SUMMARY: p.path("summary"), ...inherited };
    result = await p.spawn("bash", ["-eo", "pipefail", "-c", fill(run)], {
      env: { ...variables, ...runner },
      timeout: 550_000,
    });
    if (result.exitCode !== 0) break;
  }
  return result;
}

test("the action annotates failures and writes a summary, and its inputs stay text", async () => {
  const name = "a $(touch ran) b-proof.md";
  const p = project({ [name]: runbook("false"), "runbooks/ok-proof.md": runbook("true") });
  expect(await runAction(p, { paths: `${name}\n`, args: "--report=junit=r.xml" })).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining(`::error file=${name},line=4`),
  });
  expect([p.has("ran"), p.has("r.xml")]).toEqual([false, true]);
  expect((await runAction(p, {})).exitCode).toBe(0);
  expect(p.read("summary").match(/^### ./gmu)).toEqual(["### ❌", "### ✅"]);
});

test.skipIf(lacks("git"))("the action builds mdrun where npm runs no scripts", { timeout: 600_000 }, async () => {
  const source = await sourceRepository();
  onTestFinished(() => rmSync(source, { recursive: true }));
  const p = project({ "runbooks/ok-proof.md": runbook("true") });
  const npm = { npm_config_ignore_scripts: "true", npm_config_prefer_offline: "true", NODE_ENV: "production" };
  const { stdout, stderr } = await runAction(p, {}, { GITHUB_ACTION_PATH: source, ...npm });
  expect(stdout, stderr).toContain("1/1 passed");
});
