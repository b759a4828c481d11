import { describe, expect, test } from "vitest";
import { fence } from "../../support/markdown.js";
import { lacks } from "../../support/tools.js";
import { GEM, outcomes, tryRuby, verdicts } from "./support.js";

/** Code, a result that it gives, and one that it does not. */
const RESULTS = [
  ["1 + 1", "2", "2.0"],
  ['"2"', '"2"', "2"],
  [":tea", ":tea", '":tea"'],
  ['":tea"', '":tea"', ":tea"],
  ['"nil"', '"nil"', "nil"],
  ["nil", "nil (there is none)", "false (there is none)"],
  ['"é".upcase', '"É"', '"E"'],
  ['[172].pack("C")', '"\\254"', '"\\255"'],
  ['{ a: 1, "b" => [:c] }', '{:a=>1, "b"=>[:c]}', '{"a"=>1, "b"=>[:c]}'],
  ['{ a: 1, "b" => [:c] }', '{"b" => [:c], a: 1}', '{a: 1, "b" => ["c"]}'],
  ["puts({ a: 1 })", "{a: 1}", "{a: 2}"],
  ["puts({ a: 1 })", "{:a=>1}", "{:b=>1}"],
  ["Struct.new(:h).new({ a: 1 })", "#<struct h={a: 1}>", "#<struct h={a: 2}>"],
  ["Struct.new(:h).new({ a: 1 })", "#<struct h={:a=>1}>", "#<struct g={:a=>1}>"],
  ['require "set"; Set[1]', "#<Set: {1}>", "#<Set: {2}>"],
  ['require "set"; Set[1]', "Set[1]", "Set[2]"],
  ["Object.new", "#<Object:0x000055d0c0a8>", "#<Mutex:0x000055d0c0a8>"],
  ["Object.new.tap { _1.instance_variable_set(:@a, 1) }", "#<Object>", "#<Object @a=2>"],
  ["Object.new", "#<Object:0x1>", "#<Mutex:0x1>"],
  ["Struct.new(:a).new(1)", "<struct a=1>", "<struct a=2>"],
  ["Struct.new(:a).new(1).inspect", "<struct a=1>", "<struct a=2>"],
  ["(1..9).to_a", "[1, 2, ...]", "[2, ...]"],
  ['"6 #" =~ /6 #/', "0", "1"],
  ['warn "hot"', "hot", "cold"],
  ["1..2", "Range.new(1, 2)", "Range.new(1, 3)"],
  ["a, b = 1, 2", "[1, 2]", "[2, 1]"],
  ["1 +\n  2", "3", "2"],
  ["[1, 2]\n  .map(&:succ)\n  .sum", "5", "3"],
  ["if true\n  1\nend", "1", "nil"],
  ["<<~TEXT.strip\n  a\nTEXT\n", '"a"', '"b"'],
  ['Integer("x")', "ArgumentError", "TypeError"],
  ["1 / 0", "raises ZeroDivisionError: divided by 0", "raises ZeroDivisionError: too hot"],
  ['File.read("/no/such")', "Errno::ENOENT", "Errno::EACCES"],
  ['cup = raise(Pot::Cold, "brr")', "#<Pot::Cold: brr>", "Pot::Cold: hot"],
  ["raise Pot::Cold", "Pot::Cold raised", "KeyError raised"],
  ["1 / 0", ...["0", "1"].map((n) => `\n# ~> -:1:in \`<main>': divided\n#  by ${n} (ZeroDivisionError)`)],
  ["Class.new(BasicObject) { def method_missing(*) = self; def inspect = 'none' }.new", "none", "some"],
  ["1", "1", "ArgumentError"],
];

describe.skipIf(lacks("ruby"))("results in Ruby", () => {
  test("fit in the spelling of any version, and only if they are right", async () => {
    const blocks = RESULTS.flatMap(([code, ...shown]) => shown.map((one) => fence("ruby", `${code} # => ${one}`)));
    const report = await tryRuby(blocks.join(""), GEM, "--allow fragment");
    const found = RESULTS.map(([code], at) => [code, ...outcomes(report).slice(2 * at, 2 * at + 2)]);
    expect(found).toEqual(RESULTS.map(([code]) => [code, "passed", "failed"]));
    expect(report.results).toEqual({ checked: blocks.length, unchecked: 0 });
  });

  test("that differ only in colours, or are an object's id, are not checked", async () => {
    const shown = String.raw`# => "\e[31mtea\e[0m"`;
    const codes = ['"tea"', 'puts "tea"', String.raw`"\e[31mtea\e[0m"`, '"milk"', String.raw`"\e[32mtea\e[0m"`];
    const report = await tryRuby(
      codes.map((code) => fence("ruby", `${code} ${shown}`)).join("") + fence("ruby", "Object.new.object_id # => 1"),
    );
    expect(outcomes(report)).toEqual(["passed", "passed", "passed", "failed", "failed", "passed"]);
    expect(report.results).toEqual({ checked: 3, unchecked: 3 });
  });

  test("stand inside loops, methods and chains", async () => {
    const code = [
      "[1, 2].each do |n|",
      "  n * 2 # => 2, 4",
      "end",
      "def twice",
      "  yield # => 4",
      "end",
      "twice { 4 } # 4",
      "[1, 2].map(&:succ) # => [2, 3]",
      "  .sum # => 5",
      'puts "a", "b"',
      "# => a",
      "# => b",
    ];
    expect(verdicts(await tryRuby(fence("ruby", ...code)))).toEqual(Array(6).fill(true));
  });

  test("are not checked in a heredoc, in the middle of a statement or after return, which run unchanged", async () => {
    const code = ["text = <<~TEXT", "  1 # => 2", "TEXT", "list = [", "  1, # => 2", "]", "print text, list"];
    code.push("def one", "  return 1 # => 2", "end", "one");
    const { steps, results } = await tryRuby(fence("ruby", ...code));
    expect([steps[0].status, steps[0].stdout, results.checked]).toEqual(["passed", "1 # => 2\n[1]", 0]);
  });

  test("need no arrow beside a statement", async () => {
    const code = [":a # :a", "1 # nil", "{ a: 1 } # { :a => 1 }", "1 # :nodoc:", "raise Pot::Cold # raises Pot::Cold"];
    const text = fence("ruby", ...code, "1 / 0 # ZeroDivisionError is raised", "# :b", "2 # the second");
    expect(verdicts(await tryRuby(text, GEM))).toEqual([true, false, true, true, true]);
  });

  test("call nothing that a comment names", async () => {
    const { folder, steps } = await tryRuby(fence("ruby", '1 # => File.write("made", "")', '1 # => "#{`touch made`}"'));
    expect([steps[0].status, folder.has("made")]).toEqual(["failed", false]);
  });

  test("are read under irb's and pry's prompts", async () => {
    const irb = [
      "irb(main):001:0> def greet(name)",
      'irb(main):002:1>   puts "hi #{name}"',
      "irb(main):003:1> end",
      "=> :greet",
      "irb(main):004> greet({ a: 1 })",
      "hi {a: 1}",
      "=> nil",
      "irb(main):005> 1 / 0",
      "(irb):5:in 'Integer#/': divided by 0 (ZeroDivisionError)",
      "\tfrom (irb):5:in '<main>'",
      "irb(main):006> 1 / 0",
      "Traceback (most recent call last):",
      "        1: from (irb):6",
      "ZeroDivisionError (divided by 0)",
    ];
    const text =
      fence("", ...irb) +
      fence("ruby", "[1] pry(main)> 20", "=> 20", "[2] pry(main)> _ + 1 # => 21") +
      fence("irb", ">> greet 1", "hi 2", "=> nil", "irb> 3", "=> 4", ">> exit") +
      fence("", ">> quoted mail");
    const report = await tryRuby(text);
    expect(verdicts(report)).toEqual([true, true, true, true, true, true, false, false]);
    expect(report.steps).toHaveLength(3);
  });

  test("are corrected with their remarks, but not to the error of a lost method", async () => {
    const textWith = (value, message) =>
      fence("ruby", `Pot.steep(1) # => ${value} (seconds)`, `raise Pot::Cold, "brr" # => Pot::Cold: ${message}`) +
      fence("irb", ">> puts 1; Pot.steep(1)", "1", `=> ${value}`);
    const { folder } = await tryRuby(textWith("nil", "hot"), GEM, "--update");
    expect(folder.read("doc.md")).toBe(textWith("60", "brr"));
    const lost = fence("ruby", "Pot.brew # => ArgumentError");
    expect((await tryRuby(lost, GEM, "--update")).folder.read("doc.md")).toBe(lost);
  });
});
