import { project } from "../../support/project.js";

export const GEM = {
  "pot.gemspec": 'Gem::Specification.new { |s| s.name = "pot" }\n',
  "lib/pot.rb": [
    "module Pot",
    "  class Cold < StandardError; end",
    "  module Brewing",
    "    def minutes(count) = count",
    "  end",
    "  def self.steep(minutes) = minutes * 60",
    "end",
    "",
  ].join("\n"),
};

/** Runs a document as `try` would, with Ruby asked for. */
export async function tryRuby(text, files = {}, flags = "", options = undefined) {
  const folder = project({ "doc.md": text, ...files });
  return { folder, ...(await folder.json(`--blocks examples --lang ruby ${flags} doc.md`, options)) };
}

/** For each step, why it was held back, or else its status. */
export function outcomes({ steps }) {
  return steps.map(({ status, skip_reason }) => skip_reason?.replace(/^held back |; run it.*/g, "") ?? status);
}

export function verdicts({ steps }) {
  return steps.flatMap(({ assertions = [] }) => assertions.map(({ matched }) => matched));
}
