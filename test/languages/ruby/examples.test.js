import { describe, expect, test } from "vitest";
import { fence, lineOf, statuses } from "../../support/markdown.js";
import { project } from "../../support/project.js";
import { lacks } from "../../support/tools.js";
import { GEM, outcomes, tryRuby } from "./support.js";

const blocks = (...codes) => codes.map((code) => fence("ruby", code)).join("");
/** `gem` itself may be another Ruby's. */
const GEM_COMMAND = "ruby -rrubygems/gem_runner -e 'Gem::GemRunner.new.run(ARGV)' --";
const lacking = (name) => `(fragment): it uses ${name}, which no block that ran defines`;

/** Runs each piece of code as a block, and expects the outcome beside it. */
async function expectOutcomes(rows, files = GEM) {
  const found = outcomes(await tryRuby(blocks(...rows.map(([code]) => code)), files));
  expect(rows.map(([code], at) => [code, found[at]])).toEqual(rows);
}

describe.skipIf(lacks("ruby"))("Ruby's examples", () => {
  test("are held back for what they lack, and so are those that build on them", () =>
    expectOutcomes([
      ["cups = 2\nclient = Client.new", lacking("Client")],
      ["client.pour", lacking("client")],
      ["cups.succ", "passed"],
      ["class User\n  has_many :cups\n  def name = 1\nend", lacking("has_many")],
      ["User.new.name", lacking("User")],
      ["@user.name", lacking("@user")],
      ['ENV.fetch("NO_SUCH")', lacking('ENV["NO_SUCH"]')],
      ["Pot.steep(1).should == 60", lacking("should")],
      ['gem "pot", "~> 1.0"', "(fragment): it belongs in a Gemfile"],
      ['require "no_such_gem"', "(fragment): it imports no_such_gem, which is not installed"],
      ['File.read("menu.txt")', "(fragment): it needs menu.txt, a file that the document does not give"],
      ["def steep(", expect.stringContaining("does not parse")],
      ["nil.succ", "failed"],
      ['Time.parse("2020-01-01")', lacking("parse")],
      ["[1].to_json", lacking("to_json")],
      ["2.days", lacking("days")],
      ["2.cups", "failed"],
      ["Pot::Cold.new.to_json", "failed"],
      ["hash.fetch(:tea)", lacking("hash")],
      ["hash = {}", "passed"],
      ["hash.fetch(:tea)", "failed"],
    ]));

  test("are red for what the gem has lost, also in a fragment", () =>
    expectOutcomes([
      ["Pot.steep(1)", "passed"],
      ["Pot.brew(1)", "failed"],
      ["Pot::Kettle.new", "failed"],
      ['require "pot/kettle"', "failed"],
      ["Pot.brew(water)", "failed"],
      ["water.boil\nPot::Kettle.new", "failed"],
      ["water.boil\ndef Pot.brew = 1\nPot.brew", lacking("water")],
      ["class Green\n  extend Pot::Brewing\n  degrees 80\nend", "failed"],
    ]));

  test("are red where the gem no longer loads, or has lost its name", async () => {
    await expectOutcomes([["Pot.steep(1)", "failed"]], { ...GEM, "lib/pot.rb": "module Pot\n" });
    await expectOutcomes([["Pot.steep(1)", "failed"]], { ...GEM, "lib/pot.rb": "module Kettle; end\n" });
    await expectOutcomes([["Pot.steep(1)", "failed"]], { ...GEM, "lib/pot.rb": 'require_relative "pot/gone"\n' });
  });

  test("say once that the gem needs another Ruby, if it does not load in this one", async () => {
    const gemspec = { "pot.gemspec": 'Gem::Specification.new { |s| s.required_ruby_version = ">= 99" }' };
    const text = blocks('require "pot"', "Pot.steep(1)");
    expect(outcomes(await tryRuby(text, { ...GEM, ...gemspec }))).toEqual(["passed", "passed"]);
    const report = await tryRuby(text, { ...gemspec, "lib/pot.rb": "def pot(%)" });
    expect(outcomes(report)).toEqual(["failed", expect.stringContaining("needs Ruby >= 99")]);
    expect(report.steps[0].stderr).toContain("needs Ruby >= 99");
  });

  test("find the gem by its gemspec's paths, from a folder below it", async () => {
    const folder = project({
      "tea-pot.gemspec": 'Gem::Specification.new { |s| s.require_paths = ["src"] }',
      "src/tea/pot.rb": "class Integer; def cups = self * 2; end",
      "docs/use.md": blocks("2.cups # => 4"),
    });
    expect((await folder.json("try --lang ruby docs/use.md")).results.checked).toBe(1);
  });

  test("start anew with exec, and keep the gem and the variables where --allow lifts a hold", async () => {
    const held = (info) =>
      blocks("cups = 2") + fence(info, "def gem(_) = 1", 'gem "pot"', "p defined?(cups), defined?(Pot)");
    const printed = async (text, flags) =>
      (await project({ ...GEM, "README.md": text }).json(`try --lang ruby ${flags}`.trim())).steps[1].stdout;
    expect(await printed(held("ruby exec"), "")).toBe("nil\nnil");
    expect(await printed(held("ruby"), "--allow fragment")).toBe('"local-variable"\n"constant"');
  });

  test("get the gems that the user has installed, in a confined copy", async () => {
    const folder = project({
      ...GEM,
      "lib/pot.rb": 'require "cup"\nmodule Pot; SIZE = Cup::SIZE; end',
      "README.md": blocks("Pot::SIZE # => 2"),
      "../cup/cup.gemspec":
        'Gem::Specification.new("cup", "1") { |s| s.summary = s.author = "a"; s.files = ["lib/cup.rb"] }',
      "../cup/lib/cup.rb": "module Cup; SIZE = 2; end",
    });
    const env = { HOME: `${folder.root}/home`, XDG_DATA_HOME: undefined };
    const install = `cd ../cup && ${GEM_COMMAND} build cup.gemspec && ${GEM_COMMAND} install --local --user-install cup-1.gem`;
    const { exitCode, stderr } = await folder.spawn("sh", ["-c", install], { env });
    expect(exitCode, stderr).toBe(0);
    expect(await folder.json("try --confine", { env })).toMatchObject({ status: "passed", results: { checked: 1 } });
  });

  test("do not replace a file of the gem", async () => {
    const text = blocks("# lib/pot.rb\nmodule Pot; end", "Pot.steep(1) # => 60");
    expect(outcomes(await tryRuby(text, GEM))).toEqual([expect.stringContaining("the reader's lib/pot.rb"), "passed"]);
  });

  test("start a class anew where they say again what it is made from", () =>
    expectOutcomes([
      ["class Cup < Hash\n  def full? = true\nend", "passed"],
      ["class Cup\n  def hot? = full?\nend\nCup.new.hot? # => true", "passed"],
      ["class Cup < Array\nend\nCup.new.respond_to?(:full?) # => false", "passed"],
      ["class Mug\n  include Pot::Brewing\n  SIZE = 1\nend", "passed"],
      ["class Mug\n  include Comparable\nend\nMug.constants # => [:SIZE]", "passed"],
      ["class Mug\n  include Pot::Brewing\nend\nMug.constants # => []", "passed"],
    ]));

  test("are stopped before they install, write outside the project or reach another host", async () => {
    const text = blocks(
      'system "gem", "install", "--help"',
      'File.open("#{ENV["OUTSIDE"]}/a", "w") rescue nil',
      'File.write("#{ENV["OUTSIDE"]}/a", "")',
      'require "socket"\nAddrinfo.getaddrinfo("tea.invalid", 80, nil, nil, nil, Socket::AI_NUMERICHOST)',
      'File.write("a", `echo 1`, mode: "a")\nFile.open("a", mode: "r", &:read)\nTCPServer.open("127.0.0.1", 0) { |one| TCPSocket.new("127.0.0.1", one.addr[1]); Socket.tcp("127.0.0.1", one.addr[1]) }',
    );
    // Nothing can be made under a file, should the guard fail.
    const report = await tryRuby(text, {}, "", { env: { OUTSIDE: process.execPath } });
    expect(outcomes(report).map((one) => one.split(":")[0])).toEqual([
      "(install)",
      "(system)",
      "(system)",
      "(publish)",
      "passed",
    ]);
  });
});

describe.skipIf(lacks("ruby"))("Ruby's process", () => {
  test("blames the line of an earlier block's method, and shows none of its own frames", async () => {
    const text = blocks('def steep\n  raise "cold"\nend', "steep");
    const { steps } = await tryRuby(text);
    expect(steps[1].failure.line).toBe(lineOf(text, "cold"));
    expect(steps[1].stderr.match(/[\w./-]+:\d+/g)).toEqual(["doc.md:3", "doc.md:8"]);
  });

  test("outlives exit and a timeout, which names its line", async () => {
    const text = blocks("cups = 2\nexit", "abort") + fence("ruby timeout=2s", "cups += 1", "sleep") + blocks("p cups");
    const report = await tryRuby(text);
    expect(statuses(report)).toBe("passed failed failed passed");
    expect([report.steps[2].failure.line, report.steps[3].stdout]).toEqual([lineOf(text, "sleep"), "3"]);
  });

  test("runs blocks as the main script, with no library that they did not require", async () => {
    const code =
      'require_relative "cup"\n[__FILE__ == $0, CUP, defined?(JSON), defined?(Socket), local_variables, Object.ancestors.all?(&:name)]';
    const report = await tryRuby(blocks(`${code} # => [true, 1, nil, nil, [], true]`), { "cup.rb": "CUP = 1" });
    expect([report.status, report.results.checked]).toEqual(["passed", 1]);
  });

  test("runs what is left for the program's end after the last block", async () => {
    const report = await tryRuby(blocks('at_exit { puts "end"; exit 3 }', "puts 1"));
    expect(report.steps.map(({ status, stdout = "" }) => [status, stdout])).toEqual([
      ["passed", ""],
      ["failed", "1\nend"],
    ]);
  });

  test("masks a secret that a block makes", async () => {
    const files = { "mdproof.json": { secrets: ["token", "KEY"] } };
    const text = blocks('token = "ab" * 4\nputs token', 'ENV["KEY"] = "cd" * 4\nsystem "echo $KEY"\nENV.delete("KEY")');
    const { steps } = await tryRuby(text, files);
    expect(steps.map(({ stdout }) => stdout)).toEqual(["***", "***"]);
  });

  test("goes on a terminal and back, and serves in the background", async () => {
    const text =
      fence("ruby answers=mint", 'print "Tea? "', "tea = gets.chomp", "puts $stdout.tty? # => true") +
      blocks('puts "#{tea} #{$stdout.tty?}" # => mint false') +
      fence("ruby background ready=output:up", 'puts "up"', "sleep");
    const report = await tryRuby(text);
    expect([statuses(report), report.results.checked]).toEqual(["passed passed passed", 2]);
  });

  test("is not that of a block with exec, or with a runner in the config", async () => {
    const twice = (info) => fence(info, "cups = 2") + fence(info, "p defined?(cups), ARGV");
    const folder = project({ "doc.md": twice("ruby exec") });
    expect((await folder.json("doc.md")).steps[1].stdout).toBe("nil\n[]");
    folder.write("doc.md", twice("ruby"));
    folder.write("mdproof.json", { runners: { ruby: "ruby {file} own" } });
    expect((await folder.json("--lang ruby doc.md")).steps[1].stdout).toBe('nil\n["own"]');
  });
});
