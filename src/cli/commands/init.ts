import { lstatSync } from "node:fs";
import { CONFIG_NAME, ConfigFiles } from "../../config/load.js";
import { writeAtomically } from "../../files/write.js";
import { enforcement, replacesPermission, wantsConfinement } from "../../run/confinement.js";
import { refusesHost } from "../../run/strict.js";
import type { Handler } from "../handler.js";

const RUNBOOK = `# A first runbook

Each numbered step runs in one shell, and the list under it says what must be true afterwards.

### Step 1: Greet

\`\`\`bash
NAME=world
echo "hello, $NAME"
\`\`\`

Expected:

- hello, world
- exit_code: 0

### Step 2: Use what the first step left

\`\`\`bash
echo "{\\"name\\": \\"$NAME\\"}"
\`\`\`

Expected:

- jq: .name == "world"
`;

const RUNBOOK_PATH = "runbooks/hello-proof.md";
const FILES = {
  [CONFIG_NAME]: `${JSON.stringify({ strict: false, timeout: "2m" }, null, 2)}\n`,
  [RUNBOOK_PATH]: RUNBOOK,
};

export const init: Handler = async (_, { out }) => {
  for (const [path, content] of Object.entries(FILES)) {
    const exists = lstatSync(path, { throwIfNoEntry: false }) !== undefined;
    if (!exists) writeAtomically(path, content);
    const note = path === CONFIG_NAME ? ', which lets steps run on this machine ("strict": false)' : "";
    out.say(exists ? `Kept ${path}, which was already there\n` : `Wrote ${path}${note}\n`);
  }
  out.say(`Now run: ${await firstCommand()}\n`);
  return 0;
};

/** A config that was kept may list other documents, or give no permission. */
async function firstCommand(): Promise<string> {
  const { config } = new ConfigFiles().for(".");
  const isConfined = wantsConfinement(config, {}) && replacesPermission(config, await enforcement()) && !config.build;
  const permission = refusesHost(config) && !isConfined ? ["--strict=false"] : [];
  const path = config.include || config.exclude ? [RUNBOOK_PATH] : [];
  return ["mdrun", ...permission, ...path].join(" ");
}
