import { expect, test } from "vitest";
import { statuses } from "../../support/markdown.js";
import { NODE, project, ROOT } from "../../support/project.js";
import { lacksEngine } from "../../support/tools.js";
import { FILES } from "../languages/mixed-blocks.js";

test.skipIf(lacksEngine())("blocks and results work in a container", async () => {
  const folder = project(FILES);
  const python = "/usr/bin/python3";
  const library = (await folder.spawn(python, ["-c", "import os; print(os.path.dirname(os.__file__))"])).stdout.trim();
  const image = ["mdrun-test:kernels", "bash", NODE, python, `${library}=${library}`];
  expect((await folder.spawn(`${ROOT}/scripts/make-image.sh`, image)).exitCode).toBe(0);
  const report = await folder.json("sandbox --image mdrun-test:kernels --network none --blocks examples doc.md");
  expect(statuses(report)).toBe("passed passed passed passed failed");
});
