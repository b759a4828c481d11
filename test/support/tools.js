import { existsSync } from "node:fs";
import { join } from "node:path";

/** True where tests that need these programs must skip. In CI a missing one is an error. */
export function lacks(...programs) {
  const missing = programs.filter(
    (program) => !process.env.PATH.split(":").some((folder) => existsSync(join(folder, program))),
  );
  return skipFor(missing.join(", "));
}

export function lacksEngine() {
  return skipFor(process.env.MDRUN_TEST_ENGINE ? "" : "the engine of scripts/with-engine.sh");
}

function skipFor(missing) {
  if (missing && process.env.CI) throw new Error(`CI lacks ${missing}`);
  return missing !== "";
}

export const IMAGES = { bash: "mdrun-test:bash", sh: "mdrun-test:sh", dash: "mdrun-test:dash" };
