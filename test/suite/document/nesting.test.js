import { expect, test } from "vitest";
import { fence } from "../../support/markdown.js";
import { project } from "../../support/project.js";

/** The count ends the chain, should the guard not. */
const COUNTED = 'echo run >>"$COUNT"; [ "$(wc -l <"$COUNT")" -gt 3 ] ||';

test("a document that starts mdrun on itself is skipped by the inner run, which runs the others", async () => {
  const p = project({
    "mdproof.json": { blocks: "examples", scratch: true, include: ["*.md"] },
    "README.md": fence("sh", "sh test.sh"),
    "other.md": fence("sh", "true"),
    "test.sh": `${COUNTED} mdrun`,
  });
  const [{ steps }] = await p.json("", { env: { COUNT: p.path("../count") } });
  expect(p.read("../count")).toBe("run\n");
  expect(steps[0]).toMatchObject({
    status: "passed",
    stdout: expect.stringMatching(/is being run already[^]*1\/2 passed/),
  });
});

test("a document may run some of its own steps", async () => {
  const p = project({ "doc.md": fence("sh", "echo ran >>log") + fence("sh", "mdrun --steps 1 doc.md") });
  await p.expect(0, "doc.md");
  expect(p.read("log")).toBe("ran\nran\n");
});
