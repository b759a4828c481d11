import { listFolder } from "../../files/walk.js";
import { InputError } from "../../model/errors.js";
import type { RunOptions } from "../../run/options.js";
import { hasPermission } from "../../run/strict.js";
import { Loader } from "../../suite/load.js";
import type { Handler } from "../handler.js";
import { saveSettings } from "../save.js";
import { test } from "./test.js";

export const tryExamples: Handler = (args, terminal) => {
  const paths = args.run.paths.length > 0 ? args.run.paths : [findReadme()];
  const run = { ...args.run, paths, config: { blocks: "examples" as const, scratch: true, ...args.run.config } };
  if (args.save) terminal.err.say(saveSettings({ ...run, config: { ...confinementToSave(run), ...run.config } }));
  return test({ ...args, run, rerun: ["try", ...args.rerun] }, terminal);
};

/** With it, CI needs no permission. A run with permission was not confined, and a bare `mdrun` must do the same. */
function confinementToSave(run: RunOptions): { confine?: true } {
  const { confine, strict } = new Loader(run).configs.for(".").config;
  return confine === undefined && !hasPermission({ strict: run.config?.strict ?? strict }) ? { confine: true } : {};
}

function findReadme(): string {
  const { markdown, pages } = listFolder(".");
  const readme = [...markdown, ...pages].find((name) => /^readme\.\w+$/i.test(name));
  if (!readme) throw new InputError("there is no README.md here; name a document, as in `mdrun try docs/guide.md`");
  return readme;
}
