import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Settings } from "../config/settings.js";
import { makeTemporaryFolder } from "../execute/host/host.js";
import { isShell } from "../model/languages.js";
import type { StepResult } from "../model/report.js";
import { shellQuote } from "../model/text.js";

/** Writes a failed document's scripts and output to a folder that stays, and adds the paths to the failed steps. */
export function keepArtifacts(results: StepResult[], settings: Settings, mask: (text: string) => string): string {
  const folder = makeTemporaryFolder("mdrun-session-");
  const write = (name: string, text: string | undefined) => {
    writeFileSync(join(folder, name), text ? `${mask(text)}\n` : "");
    return join(folder, name);
  };
  const session = [
    "#!/usr/bin/env bash",
    "# The hooks and shell steps of the run, in order.",
    "set -a",
    settings.setup,
  ];
  const used = new Set<string>();
  for (const result of results.filter(({ status }) => status !== "skipped")) {
    let name = `step_${result.step.number}`;
    while (used.has(name)) name += "b";
    used.add(name);
    const { pwd = "", home = "", tmpdir = "" } = result.debug?.environment ?? {};
    const paths = {
      script_path: write(`${name}.sh`, result.step.command),
      env_path: write(`${name}_env`, `PWD=${pwd}\nHOME=${home}\nTMPDIR=${tmpdir}`),
      stdout_path: write(`${name}_out`, result.stdout),
      stderr_path: write(`${name}_err`, result.stderr),
    };
    const parts = result.sub_commands?.map(({ command }, index) => write(`${name}_sub_${index}.sh`, command));
    const before = result.step_setup ? [write(`${name}_setup.sh`, settings.step_setup)] : [];
    const after = result.step_teardown ? [write(`${name}_teardown.sh`, settings.step_teardown)] : [];
    const body = parts ?? (isShell(result.step.lang ?? "") ? [paths.script_path] : []);
    session.push(...[...before, ...body, ...after].map((path) => `. ${shellQuote(path)}`));
    if (result.status === "failed") result.debug = { ...paths, ...result.debug };
  }
  write("session.sh", [...session, settings.teardown].filter(Boolean).join("\n"));
  return folder;
}
