// rustdoc and mdBook are the judges of each block's verdict.

import { describe, expect, test } from "vitest";
import { fence } from "../../support/markdown.js";
import { project } from "../../support/project.js";
import { lacks } from "../../support/tools.js";
import { CRATE, LIBRARY, manifest, TOOLS } from "./crate.js";

const BLOCKS = [
  ["rust", "assert_eq!(tea_pot::steep(2), 120);"],
  ["rust", "# let minutes = 2;", "  # let seconds = 120;", "#", "assert_eq!(minutes * 60, seconds);"],
  ["rust", 'let text = "a', "## b", '```";', 'assert_eq!(text, "a\\n# b\\n```");'],
  ["rust", "// fn main() {}", 'assert_eq!("fn main() {}".len() * 10, 120);'],
  ["rust", "use tea_pot::steep;", "fn main() {", "    assert_eq!(steep(2), 120);", "}"],
  ["rust", 'let n: u32 = "120".parse()?;', "assert_eq!(n, 60 * 2);", "# Ok::<(), std::num::ParseIntError>(())"],
  ["rust", 'let n: u32 = "1".parse()?;'],
  ["rust", "fn main() -> Result<(), u32> {", "    Err(1)", "}"],
  ["rust", "#![deny(unused_variables)]", "let idle = 1;"],
  ["rust", "#![feature(never_type)]"],
  ["rust", "#[macro_use] extern crate tea_pot;", "assert_eq!(cups!() * 60, 120);"],
  ["rust", 'assert_eq!(env!("CARGO_PKG_VERSION"), "0.3.0");'],
  ["rust", 'assert!(include_str!("Cargo.toml").contains("tea-pot"));'],
  ["rust,no_run", "let n: u8 = 120;", "panic!();"],
  ["rust,no_run", 'let n: u8 = "one";'],
  ["rust,ignore", "nonsense"],
  ["rust,should_panic", "assert_ne!(tea_pot::steep(2), 120);"],
  ["should_panic", "std::process::exit(3);"],
  ["rust,should_panic", 'let n: u8 = "one";'],
  ["rust,compile_fail", "const _: () = assert!(60 * 2 != 120);"],
  ["compile_fail,E0308", 'let n: u8 = "one";'],
  ["rust,edition2015", "let async = 1;"],
  ["rust edition2018", "let async = 1;"],
  ["rust,test_harness", "#[test]", "fn steeps() { assert_eq!(60 * 2, 120); }"],
];
const falsify = (text) => text.replaceAll("120", "121");

/** What a test harness said of each block, by the line of its fence. */
function verdictsIn(printed) {
  const words = { ok: "passed", FAILED: "failed" };
  const found = [...printed.matchAll(/^\s*test .*\(line (\d+)\).* \.\.\. (ok|FAILED)/gm)];
  return Object.fromEntries(found.map(([, line, word]) => [line, words[word]]));
}

function verdictsOf({ steps }) {
  const ran = steps.filter(({ status }) => status !== "skipped");
  return Object.fromEntries(ran.map(({ source, status }) => [source.code_blocks[0].start.line, status]));
}

describe.skipIf(lacks(...TOOLS))("beside rustdoc", () => {
  const text = BLOCKS.map((block) => fence(...block)).join("");

  test.each([
    ["as written", text, 15],
    ["falsified", falsify(text), 6],
  ])("a README %s gets the same verdicts", { timeout: 200_000 }, async (_, readme, passes) => {
    const p = project({ ...CRATE, "README.md": readme });
    const own = verdictsOf(await p.json("--lang rust README.md"));
    const rustdoc = "rustdoc --test README.md --edition 2021 --extern tea_pot=target/debug/libtea_pot.rlib";
    const { stdout } = await p.spawn("sh", ["-c", `cargo build --offline -q && CARGO_PKG_VERSION=0.3.0 ${rustdoc}`]);
    expect(own).toEqual(verdictsIn(stdout));
    expect(Object.values(own).filter((status) => status === "passed").length).toBeGreaterThanOrEqual(passes);
  });

  test("a crate of 2015 is imported without a word, as under cargo test", async () => {
    const p = project({
      "Cargo.toml": manifest("tea-pot", "", "2015"),
      "src/lib.rs": `#![doc = include_str!("../README.md")]\n${LIBRARY}`,
      "README.md": fence("rust", "use tea_pot::steep;", "let async = steep(1);"),
    });
    expect((await p.json("--lang rust README.md")).status).toBe("passed");
    expect((await p.spawn("cargo", ["test", "--doc", "--offline"])).stdout).toContain("1 passed");
  });
});

describe.skipIf(lacks(...TOOLS, "mdbook"))("beside mdBook", () => {
  const listing =
    "fn steep() -> u32 { 60 * 2 }\nfn main() {\n// ANCHOR: a\nassert_eq!(steep(), 120);\n// ANCHOR_END: a\n}\n";
  const chapters = {
    plain: fence("rust,editable", "# let n = 120;", "assert_eq!(n, 60 * 2);"),
    keyword: fence("", "let async = 1;"),
    whole: fence("rust", "{{#include listing.rs}}"),
    hidden: fence("rust", "{{#rustdoc_include listing.rs:a}}"),
    playground: "{{#playground listing.rs should_panic}}\n",
  };

  test.each([
    ["as written", "", (text) => text, "plain keyword whole hidden"],
    ["falsified, in another edition", '[rust]\nedition = "2021"\n', falsify, "playground"],
  ])("a book %s gets the same verdicts", { timeout: 200_000 }, async (_, settings, change, passing) => {
    const names = Object.keys(chapters);
    const p = project({
      "book.toml": settings,
      "src/SUMMARY.md": names.map((name) => `- [${name}](${name}.md)\n`).join(""),
      "src/listing.rs": change(listing),
      ...Object.fromEntries(names.map((name) => [`src/${name}.md`, change(chapters[name])])),
    });
    const reports = await p.json("--lang rust .");
    const underMdbook = [];
    for (const name of names) if (!(await p.spawn("mdbook", ["test", "-c", name])).failed) underMdbook.push(name);
    expect(names.filter((_, at) => reports[at].status === "passed")).toEqual(underMdbook);
    expect(underMdbook.join(" ")).toBe(passing);
  });
});
