import { expect, test } from "vitest";
import { fence, statuses } from "../../support/markdown.js";
import { GEM } from "../../languages/ruby/support.js";
import { NODE, project, ROOT } from "../../support/project.js";
import { lacks, lacksEngine } from "../../support/tools.js";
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

test.skipIf(lacksEngine() || lacks("ruby"))(
  "Ruby finds the gem in a container, and a compiler is missed once",
  async () => {
    const twice = (language, code) => fence(language, code).repeat(2);
    const folder = project({
      ...GEM,
      "doc.md": fence("ruby", "Pot.steep(1) # => 60") + twice("go", "println(1)") + twice("rust", "assert!(true);"),
    });
    const where = 'puts RbConfig::CONFIG.values_at("rubylibdir", "rubyarchdir").map { |path| "#{path}=#{path}" }';
    const libraries = (await folder.spawn("ruby", ["-e", where])).stdout.trim().split("\n");
    const image = ["mdrun-test:ruby", "ruby", ...libraries];
    expect((await folder.spawn(`${ROOT}/scripts/make-image.sh`, image)).exitCode).toBe(0);
    const flags = "--image mdrun-test:ruby --network none --blocks examples --lang ruby,go,rust";
    const report = await folder.json(`sandbox ${flags} doc.md`);
    expect(statuses(report)).toBe("passed failed skipped failed skipped");
    expect(report.steps[1].error).toContain('"go" was not found on the image');
  },
);
