import { describe, expect, test } from "vitest";
import { fence, statuses } from "../support/markdown.js";
import { atTerminal } from "../support/person.js";
import { project } from "../support/project.js";
import { lacks } from "../support/tools.js";

const ASKED = "[q]uit: ";

async function review(p, answers, args = "try --review") {
  const person = atTerminal(p, args);
  for (const [shown, keys] of answers) {
    await person.waitFor(shown);
    await person.answer(ASKED, keys);
  }
  return person.end();
}

test("--review needs a terminal", async () => {
  expect((await project({ "README.md": "" }).expect(2, "try --review")).stderr).toContain("needs a terminal");
});

describe.skipIf(lacks("python3"))("on a terminal", () => {
  const RESULTS = [
    "1 + 1; //=> 3",
    "2 + 2; //=> FOUR",
    "3 + 3; //=> 7",
    "process.env.POT; //=> 'mine'",
    "4 + 4; //=> 8",
  ];

  test("each failure is updated, accepted, declared to vary, skipped or left", async () => {
    const text = `${fence("js", ...RESULTS)}- Then:\n\n  \`\`\`sh\n  false\n  \`\`\`\n`;
    const p = project({ "README.md": text });
    const { status, screen } = await review(p, [
      ["README.md:2", "u\n"],
      ["README.md:3", "a\n"],
      ["README.md:4", "l\n"],
      ["README.md:5", "v\n"],
      ["README.md:12", "s\n"],
    ]);
    expect(status, screen).toBe(1);
    expect(p.read("README.md")).toBe(text.replace("=> 3", "=> 2").replace("  ```sh", "  <!-- mdrun: skip -->\n$&"));
    const report = await p.json("try", { env: { POT: "another" } });
    expect(statuses(report)).toBe("failed skipped");
    expect(report.steps[0].assertions.map(({ matched, known }) => matched || (known && "known"))).toEqual([
      true,
      "known",
      undefined,
      "known",
      true,
    ]);
  });

  test("a failure that is left stays red, though all else in its block is accepted", async () => {
    const p = project({ "README.md": fence("js", RESULTS[1], RESULTS[2], RESULTS[4]) });
    await review(p, [
      ["README.md:2", "a\n"],
      ["README.md:3", "l\n"],
    ]);
    expect((await p.json("try")).steps[0].failure.line).toBe(3);
  });

  test("known ones are offered too, and a quit keeps the answers so far", async () => {
    const p = project({ "README.md": fence("js", RESULTS[0], RESULTS[2], RESULTS[4]) });
    await p.expect(0, "try --accept");
    const { status, screen } = await review(p, [
      ["KNOWN README.md:2", "u\n"],
      ["KNOWN README.md:3", "q\n"],
    ]);
    expect(status, screen).toBe(0);
    expect(screen).not.toContain("[a]ccept");
    expect(p.read("README.md")).toBe(fence("js", "1 + 1; //=> 2", RESULTS[2], RESULTS[4]));
  });

  test.each([
    ["a comment of mdrun's", "<!-- mdrun: timeout=9s -->\n```sh\nfalse\n```\n"],
    ["a list's first line", "- ```sh\n  false\n  ```\n"],
    ["a quote", "> Run:\n> ```sh\n> false\n> ```\n"],
    ["no fence", "Run:\n\n    $ false\n"],
  ])("a block with %s can be skipped", async (_, block) => {
    const p = project({ "README.md": fence("sh", "true") + block });
    expect((await review(p, [["FAIL", "s\n"]])).status).toBe(0);
    expect(statuses(await p.json("try")), p.read("README.md")).toBe("passed skipped");
    expect(p.has("mdproof.baseline")).toBe(false);
  });

  test("a block that shows a file is written anew, and Ctrl-C writes nothing", async () => {
    const text = fence("sh", "true") + fence("js same-as=pour.js", "pour(2);");
    const p = project({ "README.md": text + fence("sh", "false"), "pour.js": "pour(3);\n" });
    expect(
      (
        await review(p, [
          ["FAIL", "s\n"],
          ["FAIL README.md:6", "\x03"],
        ])
      ).status,
    ).toBe(130);
    expect(p.read("README.md")).toBe(text + fence("sh", "false"));
    p.write("README.md", text);
    expect((await review(p, [["FAIL README.md:6", "u\n"]])).status).toBe(0);
    expect(p.read("README.md")).toContain("pour(3);");
  });
});
