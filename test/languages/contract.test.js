// What every language must do, whether it has a live process or builds programs.

import { describe, expect, test } from "vitest";
import { canonicalLanguage, LANGUAGES } from "../../src/languages/table.ts";
import { fence, lineOf, statuses } from "../support/markdown.js";
import { project } from "../support/project.js";
import { lacks } from "../support/tools.js";

/**
 * Each folder's sample.js says the same few things in its language, and exports them under the language's name.
 * `tools` must be installed, and `print` prints 3 after `define`. `attributes` make blocks share their names, where they
 * do not by default, and `env` is what the tools need when HOME moves.
 */
const SAMPLES = Object.assign({}, ...Object.values(import.meta.glob("./*/sample.js", { eager: true })));

describe.each(LANGUAGES)("$name", (language) => {
  const { name, aliases, program } = language;
  const sample = SAMPLES[name];
  const { attributes = "", env } = sample;
  const block = (...code) => fence(`${name} ${attributes}`, ...code);

  function prepare(text) {
    const folder = project({ "doc.md": text });
    // Compilers keep their caches under HOME.
    const run = (flags = "") => folder.json(`--lang ${name} ${flags} doc.md`, { env: { HOME: folder.root, ...env } });
    return { folder, run };
  }

  test("its labels are its own, and its sample shows all that it offers", () => {
    for (const label of [name, ...aliases]) expect(canonicalLanguage(label.toUpperCase())).toBe(name);
    expect(["result", "session", "fragment"].map((key) => key in sample)).toEqual(
      ["results", "session", "examples"].map((key) => key in language),
    );
  });

  describe.skipIf(lacks(...sample.tools))("its blocks", () => {
    test("share their names, own their output, and fail at their line", async () => {
      const text =
        block(sample.define) +
        fence(`${aliases[0] ?? name} ${attributes}`, sample.print) +
        fence("output", "3") +
        block(sample.print, sample.fail);
      const report = await prepare(text).run();
      expect(statuses(report)).toBe("passed passed failed");
      expect(report.steps.map(({ stdout = "" }) => stdout.match(/^3$/gm)?.length ?? 0)).toEqual([0, 1, 1]);
      expect(report.steps[2].failure.line).toBe(lineOf(text, sample.fail));
      expect(`${report.steps[2].stdout}${report.steps[2].stderr}`).toContain("too hot");
    });

    test("name the line that does not parse, and with single see no other's names", async () => {
      const text =
        block(sample.define, sample.broken) +
        fence(`${name} name=a`, sample.define) +
        fence(`${name} name=a single`, sample.print);
      const report = await prepare(text).run();
      expect(statuses(report)).toBe("failed passed failed");
      expect(report.steps[0].failure.line).toBe(3);
    });

    test("say which program is missing", async () => {
      const { steps } = await prepare(fence("bash", "PATH=/nowhere") + fence(name, sample.define)).run();
      expect([steps[1].status, steps[1].error]).toEqual(["failed", expect.stringContaining(program)]);
    });

    const shows = [
      ...(sample.result ? [["a comment", (shown) => [sample.result(shown)]]] : []),
      ...(sample.session ? [["a session", sample.session]] : []),
    ];
    for (const [form, show] of shows)
      test(`have the result in ${form} checked at its line, and corrected`, async () => {
        const textWith = (shown) => block(sample.define) + block(...show(shown));
        const { folder, run } = prepare(textWith("4"));
        expect((await run("--blocks examples")).steps[1].failure.line).toBe(lineOf(textWith("4"), "4"));
        await run("--blocks examples --update");
        expect(folder.read("doc.md")).toBe(textWith("3"));
        expect(await run("--blocks examples")).toMatchObject({ status: "passed", results: { checked: 1 } });
      });

    if (sample.fragment)
      test("are held back as examples if they use a name that nothing defines", async () => {
        const { steps } = await prepare(fence(name, sample.define) + fence(name, sample.fragment)).run(
          "--blocks examples",
        );
        expect(steps.map(({ status, skip_reason }) => skip_reason ?? status)).toEqual([
          "passed",
          expect.stringMatching(/fragment.*kettle/),
        ]);
      });
  });
});
