import { expect, test } from "vitest";
import { fence, runbook, statuses } from "../../support/markdown.js";
import { project } from "../../support/project.js";

test("the status of a shell's first command reaches its second", async () => {
  await project({ "doc.md": fence("console", "$ sh -c 'exit 3'", "[3]", "$ echo $?", "3") }).expect(0, "doc.md");
});

test("a first command that signals its shell fails, and the next step runs", async () => {
  const signals = ["HUP", "INT", "QUIT", "PIPE", "ALRM", "TERM", "USR1", "USR2", "KILL"];
  const documents = signals.map((name) => [`${name}.md`, runbook(`sh -c 'kill -${name} $PPID'`, "echo next")]);
  const reports = await project(Object.fromEntries(documents)).json(documents.map(([name]) => name));
  expect(reports.map(statuses)).toEqual(signals.map(() => "failed passed"));
});

test.for([
  ["an exported function", "stop() { exit 3; }; export -f stop"],
  ["a start-up file", `echo 'stop() { exit 3; }' > start.sh; export BASH_ENV=$PWD/start.sh`],
])("a command may be a function from %s", async ([, setup]) => {
  const p = project({ "doc.md": runbook("cd ..", "stop", ["ls", "work"]) });
  const report = JSON.parse((await p.spawn("bash", ["-c", `${setup}; mdrun doc.md --report json`])).stdout);
  expect(statuses(report)).toBe("passed failed passed");
  expect(report.steps[1].warnings).toBeUndefined();
});
