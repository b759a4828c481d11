// TypeProf cannot follow what comes from JSON or from Ripper, so rbs also checks the kernel's types while it runs.

import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fence, statuses } from "../../support/markdown.js";
import { ROOT } from "../../support/project.js";
import { lacks } from "../../support/tools.js";
import { GEM, tryRuby } from "./support.js";

const KERNEL = join(ROOT, "src/languages/ruby/kernel");
const SIGNATURES = fs.readFileSync(join(KERNEL, "program.rbs"), "utf8");
const ENV = {
  RUBYOPT: "-rrbs/test/setup",
  RBS_TEST_TARGET: "Mdrun::*",
  RBS_TEST_OPT: "-I sig",
  RBS_TEST_LOGLEVEL: "error",
};

const TEXT =
  fence("ruby", "{ a: [1] } # => {a: [1]}", "Object.new # => #<Object>", "1 / 0 # => ZeroDivisionError: divided by 0") +
  fence("ruby", "class Cup < Hash; end", "<<~A", "  1 # => 2", "A", '# => "1 # => 2\\n"') +
  fence("irb", ">> puts Pot.steep(1)", "60", "=> nil") +
  fence("ruby", "class Cup < Array; end", 'File.write("a", `echo`)', "at_exit {}") +
  fence("ruby", "class Mug", "  handle Pot::Cold", "end") +
  fence("ruby", "@cup.size") +
  fence("ruby", 'require "no_such"') +
  fence("ruby", 'File.read("menu.txt")') +
  fence("ruby", "Pot.brew(Water)");

function runWith(signatures) {
  const files = { ...GEM, "sig/program.rbs": signatures, "mdproof.json": { secrets: ["KEY"], timeout: "90s" } };
  return tryRuby(TEXT, files, "", { env: ENV });
}

describe("the Ruby kernel's signatures", () => {
  test("name each of its methods", () => {
    const namesIn = (text) => new Set(text.match(/(?<=^ *def (?:self\.)?)(?!self\.|on_)\w+\??/gm));
    const sources = fs
      .readdirSync(join(KERNEL, "program"))
      .map((name) => fs.readFileSync(join(KERNEL, "program", name)));
    expect(namesIn(SIGNATURES)).toEqual(namesIn(sources.join("\n")));
  });

  test.skipIf(lacks("ruby"))("hold for each call, where a wrong one does not", async () => {
    expect(statuses(await runWith(SIGNATURES))).toBe(
      "passed passed passed passed skipped skipped skipped skipped failed",
    );
    const wrong = await runWith(SIGNATURES.replace("def literal?: () -> bool", "def literal?: () -> String"));
    expect(wrong.steps[0].stderr).toContain("ReturnTypeError");
  });
});
