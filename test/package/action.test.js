import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { runbook } from "../support/markdown.js";
import { project, ROOT } from "../support/project.js";

const { runs } = parse(readFileSync(`${ROOT}/action.yml`, "utf8"));

/** Runs the action's steps as GitHub's runner would. */
async function runAction(p, inputs) {
  const fill = (text) => text.replace(/\$\{\{ inputs\.([\w-]+) \}\}/g, (_, name) => inputs[name] ?? "");
  let result;
  for (const { run, env = {} } of runs.steps) {
    const variables = Object.fromEntries(Object.entries(env).map(([name, value]) => [name, fill(value)]));
    const runner = { GITHUB_ACTION_PATH: ROOT, GITHUB_STEP_SUMMARY: p.path("summary") };
    result = await p.spawn("bash", ["-eo", "pipefail", "-c", fill(run)], { env: { ...variables, ...runner } });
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
