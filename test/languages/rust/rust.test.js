import { execaSync } from "execa";
import { describe, expect, test } from "vitest";
import { fence, lineOf, statuses } from "../../support/markdown.js";
import { project } from "../../support/project.js";
import { lacks } from "../../support/tools.js";
import { CRATE, LIBRARY, manifest, RUSTUP, TOOLS } from "./crate.js";

const rust = (...code) => fence("rust", ...code);
const TRY = "try --lang rust README.md";
/** It has no 2024 edition, says more after a failed glob, and writes among its downloads. CI runs these tests with the newest Rust too. */
const isOld = Number(execaSync("rustc", ["-V"], { reject: false }).stdout?.split(".")[1]) < 85;
const outcomes = ({ steps }) => steps.map((step) => step.skip_reason ?? step.failure?.line ?? step.status);

describe.skipIf(lacks(...TOOLS))("Rust", { timeout: 120_000 }, () => {
  test("a failure is at its line, whatever rustdoc adds and wherever the panic is", async () => {
    const text = [
      rust(
        "",
        "#![allow(dead_code)]",
        "",
        "extern crate tea_pot;",
        "",
        "# let n = 1;",
        "",
        "assert!(n > 1); // a",
        "let m = n;",
      ),
      rust("fn main() {", "    let n = 1;", "", "    tea_pot::spill(); // b", "}"),
      rust("let n = 1;", "assert_eq!(n, true); // c"),
      rust('let text = include_str!("Cargo.toml");', "assert!(text.is_empty()); // d"),
    ].join("");
    const report = await project({ ...CRATE, "README.md": text }).json(TRY);
    expect(outcomes(report)).toEqual([..."abcd"].map((mark) => lineOf(text, `// ${mark}`)));
    expect(report.steps[0].stderr).toContain(`README.md:${lineOf(text, "// a")}:`);
    expect(report.steps[1].stderr).toMatch(/spilt/);
    expect(report.steps[1].stderr).not.toContain("stack backtrace");
  });

  test("a program that aborts shows only its own words", async () => {
    const { steps } = await project({ "README.md": rust('eprintln!("spilt");', "std::process::abort();") }).json(TRY);
    expect(steps[0]).toMatchObject({ status: "failed", exit_code: 134, stderr: expect.stringMatching(/^spilt\n?$/) });
  });

  test("output is checked, but not of a block that is only compiled", async () => {
    const prints = (info, shown) => fence(info, 'println!("{}", 1 + 1);') + fence("text", shown);
    const report = await project({
      "README.md": prints("rust", "2") + prints("rust", "3") + prints("rust,no_run", "2"),
    }).json(TRY);
    expect(statuses(report)).toBe("passed failed passed");
    expect(report.results).toMatchObject({ checked: 2 });
  });

  test("what nothing defines makes a fragment, and what the crate has lost is red", async () => {
    const fragments = {
      kettle: "kettle.boil(tea_pot::steep(1))?;",
      Kettle: "use tea_pot::steep; let k = Kettle::new();",
      leaf: "use tea_pot::*; steep(leaf);",
      path: "use tea_pot::*; steep(path);",
      serde: "use serde::Serialize;",
      "leaves code out": "let n = ...;",
      signature: "fn steep(minutes: u32) -> u32;",
    };
    const lost = [
      "tea_pot::brew(1);",
      "use tea_pot::Brew;",
      "tea_pot::brew(kettle);",
      "tea_pot::steep(kettle, 2);",
      "tea_pot::brew!();",
      "#[macro_use] extern crate tea_pot; mugs!();",
    ];
    const text =
      [...Object.values(fragments), ...lost].map((code) => rust(code)).join("") + fence("rust exec", "kettle.pour();");
    expect(outcomes(await project({ ...CRATE, "README.md": text }).json(TRY))).toEqual([
      ...Object.keys(fragments).map((word) => expect.stringMatching(`fragment.*${word}`)),
      ...[...lost, "kettle.pour();"].map((code) => lineOf(text, code)),
    ]);
  });

  test.skipIf(isOld)("a function that a glob of the crate no longer brings is red", async () => {
    const p = project({
      ...CRATE,
      "README.md": rust("use tea_pot::*;", "brew(1);") + rust("use std::io::*;", "brew(1);"),
    });
    expect(outcomes(await p.json(TRY))).toEqual([3, expect.stringContaining("fragment")]);
  });

  test("what is meant for the reader's files leaves the crate alone, and is compiled", async () => {
    const text = [
      "Add this to your `Cargo.toml`:\n\n",
      fence("toml", "[dependencies]", 'tea-pot = "0.3"'),
      rust("// src/main.rs", "fn main() { assert_eq!(tea_pot::steep(1), 61); }"),
      rust("tea_pot::steep(1);"),
    ].join("");
    const p = project({ ...CRATE, "Cargo.toml": manifest("tea-pot", "[dependencies]"), "README.md": text });
    expect(outcomes(await p.json(TRY))).toEqual([expect.stringContaining("reader's"), lineOf(text, "61"), "passed"]);
  });

  test("a block that needs an optional feature gets it, and the others do not", async () => {
    const p = project({
      "Cargo.toml": manifest("tea-pot", "[features]\nmilk = []"),
      "src/lib.rs": '#[cfg(feature = "milk")] pub fn pour() {}\npub const MILK: bool = cfg!(feature = "milk");',
      "README.md": rust("tea_pot::pour();") + rust("assert!(!tea_pot::MILK);") + rust("tea_pot::stir();"),
    });
    const report = await p.json(TRY);
    expect(statuses(report)).toBe("passed passed failed");
    expect(JSON.stringify(report)).toContain("off by default");
  });

  test("a crate of procedural macros works, and a block that hangs is ended", async () => {
    const macro = `#[proc_macro] pub fn cups(_: proc_macro::TokenStream) -> proc_macro::TokenStream { "2".parse().unwrap() }`;
    const p = project({
      "Cargo.toml": manifest("tea-pot", "[lib]\nproc-macro = true"),
      "src/lib.rs": macro,
      "README.md":
        rust("assert_eq!(tea_pot::cups!(), 2);") + fence("rust should_panic timeout=1s", "std::thread::park();"),
    });
    const report = await p.json(TRY);
    expect(statuses(report)).toBe("passed failed");
    expect(await p.processes()).toEqual([]);
  });

  test("a build that was cut short is not the next block's", async () => {
    const once = `fn main() {
      let mark = std::path::Path::new(&std::env::var("OUT_DIR").unwrap()).join("tried");
      if !mark.exists() { std::fs::write(mark, "").unwrap(); loop { std::thread::park() } }
    }`;
    const p = project({ ...CRATE, "build.rs": once, "README.md": rust("tea_pot::steep(1);").repeat(2) });
    const { steps } = await p.json(`${TRY} --timeout 6s`);
    expect(steps.map(({ status, error }) => error ?? status)).toEqual([expect.stringContaining("timed out"), "passed"]);
  });

  test("a crate that does not build fails the blocks that need it", async () => {
    const text =
      rust("tea_pot::steep(1);") + fence("rust,compile_fail", "tea_pot::steep(true);") + rust("assert!(true);");
    const report = await project({ ...CRATE, "src/lib.rs": "pub fn steep(", "README.md": text }).json(TRY);
    expect(statuses(report)).toBe("failed failed passed");
    expect(report.steps[0].stderr).toContain("src/lib.rs:1");
  });

  test("a workspace's libraries and their dependencies for tests are there, under their own names", async () => {
    const p = project({
      "Cargo.toml": '[workspace]\nmembers = ["pot", "tray"]\nexclude = ["cup"]\n',
      "pot/Cargo.toml": manifest("tea-pot", '[dev-dependencies]\nmug = { package = "cup", path = "../cup" }'),
      "tray/Cargo.toml": manifest("tea-tray", '[lib]\nname = "tray"\ndoctest = false'),
      "cup/Cargo.toml": manifest("cup"),
      ...Object.fromEntries(["pot", "tray", "cup"].map((name) => [`${name}/src/lib.rs`, LIBRARY])),
      "README.md": rust("tea_pot::steep(tray::steep(mug::steep(1)));"),
    });
    expect(outcomes(await p.json(TRY))).toEqual(["passed"]);
  });

  test("a member of a workspace has its siblings, and a crate has what is vendored or lies beside the project", async () => {
    const cup = (folder) => ({ [`${folder}/Cargo.toml`]: manifest("cup"), [`${folder}/src/lib.rs`]: LIBRARY });
    const pot = (folder, source) => ({
      [`${folder}/Cargo.toml`]: manifest("tea-pot", `[dependencies]\ncup = ${source}`),
      [`${folder}/src/lib.rs`]: "pub use cup::steep;",
      [`${folder}/README.md`]: rust("assert_eq!(tea_pot::steep(1), 60);") + rust("tea_pot::brew(kettle);"),
    });
    const workspace = { "Cargo.toml": '[workspace]\nmembers = ["pot", "cup"]\n', ...cup("cup") };
    const vendored = {
      ".cargo/config.toml": '[source.crates-io]\nreplace-with = "own"\n[source.own]\ndirectory = "vendor"\n',
      "vendor/cup/.cargo-checksum.json": { files: {}, package: null },
      ...cup("vendor/cup"),
    };
    for (const [files, document] of [
      [{ ...workspace, ...pot("pot", '{ path = "../cup" }') }, "pot/README.md"],
      [{ ...vendored, ...pot(".", '"0.3"') }, "README.md"],
      [{ ...cup("../cup"), ...pot(".", '{ path = "../cup" }') }, "README.md"],
    ]) {
      const { steps } = await project(files).json(`try --confine --lang rust ${document}`);
      expect(steps.map(({ status, error }) => error ?? status)).toEqual(["passed", expect.stringContaining("brew")]);
    }
  });

  test("a dependency for tests that is not on the machine holds back only the blocks that use it", async () => {
    const p = project({
      ...CRATE,
      "Cargo.toml": manifest("tea-pot", '[dev-dependencies]\nmdrun-no-such-crate = "1"'),
      "README.md": rust("tea_pot::steep(1);") + rust("use mdrun_no_such_crate::Cup;"),
    });
    expect(outcomes(await p.json(TRY))).toEqual(["passed", expect.stringContaining("cargo fetch")]);
  });

  test.skipIf(isOld)(
    "confined, a crate gets what cargo has downloaded, and a failure is not laid to a refusal",
    async () => {
      const p = project({ "../cup/Cargo.toml": manifest("cup"), "../cup/src/lib.rs": LIBRARY, ...CRATE });
      p.write("Cargo.toml", manifest("tea-pot", `[dependencies]\ncup = { git = "file://${p.root}/cup" }`));
      p.write("README.md", rust("assert_eq!(cup::steep(1), 61);") + rust("assert_eq!(cup::steep(1), 60);"));
      const env = { HOME: `${p.root}/home`, CARGO_HOME: `${p.root}/home/.cargo`, ...RUSTUP };
      const commit = "git init -q && git add . && git -c user.name=t -c user.email=t@example.invalid commit -qm x";
      const fetched = await p.spawn("sh", ["-c", `(cd ../cup && ${commit}) && cargo fetch && rm -rf ../cup`], { env });
      expect(fetched.exitCode, fetched.stderr).toBe(0);
      const { steps } = await p.json(`${TRY} --confine`, { env });
      expect(steps.map(({ status, error }) => error ?? status)).toEqual([
        "the command ended with status 101",
        "passed",
      ]);
    },
  );

  test.skipIf(isOld)("blocks of the 2024 edition are one program, unless that would change a verdict", async () => {
    const binary = 'eprintln!("{:?}", std::env::current_exe().unwrap().file_name());';
    const text = rust(binary) + rust(binary, "", "tea_pot::spill();") + fence("rust,standalone_crate", binary);
    const p = project({ ...CRATE, "Cargo.toml": manifest("tea-pot", "", "2024"), "README.md": text });
    const report = await p.json(TRY);
    expect(outcomes(report)).toEqual(["passed", lineOf(text, "spill"), "passed"]);
    const [first, second, third] = report.steps.map(({ stderr }) => stderr.split("\n")[0]);
    expect([second === first, third === first]).toEqual([true, false]);
    p.write("README.md", rust("#![no_std]", "fn main() { let v = Vec::<u8>::new(); }") + rust("assert!(true);"));
    expect(statuses(await p.json("--lang rust README.md"))).toBe("failed passed");
  });

  test("the crate is built once for all documents and runs, and never in the project", async () => {
    const stamp = 'fn main() { println!("cargo:rustc-env=BUILT={:?}", std::time::SystemTime::now()); }';
    const text = rust('println!("{}", tea_pot::BUILT);');
    const p = project({
      ...CRATE,
      "build.rs": stamp,
      "src/lib.rs": 'pub const BUILT: &str = env!("BUILT");',
      "a.md": text,
      "b.md": text,
    });
    const reports = [...(await p.json("try --lang rust a.md b.md")), await p.json("try --lang rust a.md")];
    const stamps = reports.map(({ steps }) => steps[0].stdout);
    expect(stamps).toEqual(Array(3).fill(expect.stringContaining("SystemTime")));
    expect(new Set(stamps).size).toBe(1);
    expect([p.has("target"), p.has("Cargo.lock")]).toEqual([false, false]);
  });

  test("a block that has changed, or only moved, is not taken for what an earlier run kept", async () => {
    const p = project({});
    const verdictOf = async (text) => (p.write("README.md", text), outcomes(await p.json(TRY)));
    expect(await verdictOf(rust("assert!(true);"))).toEqual(["passed"]);
    expect(await verdictOf(rust("assert!(false);"))).toEqual([2]);
    expect(await verdictOf(`Tea.\n\n${rust("assert!(false);")}`)).toEqual([4]);
  });

  test("a copy leaves out target, unless a step may need it", async () => {
    const p = project({ ...CRATE, "target/CACHEDIR.TAG": "" });
    const counts = rust(
      'println!("{}", std::fs::read_dir(".").unwrap().flatten().any(|one| one.path().join("CACHEDIR.TAG").exists()));',
    );
    const isCopied = async (text) => {
      p.write("README.md", counts + text);
      return (await p.json(TRY)).steps[0].stdout;
    };
    expect(await isCopied(fence("sh", "cargo add tea-pot"))).toBe("false");
    expect(await isCopied(fence("sh", "true"))).toBe("true");
    expect(await isCopied(rust('let _ = "target/debug/pot";'))).toBe("true");
  });

  test("a step's change to the crate is seen by later blocks, and by no later run", async () => {
    const steeps = (seconds) => rust(`assert_eq!(tea_pot::steep(1), ${seconds});`);
    const change = fence("sh", "sed s/60/61/ src/lib.rs >new && mv new src/lib.rs");
    const p = project({ ...CRATE, "README.md": steeps(60) + change + steeps(61) });
    for (const run of ["first", "second"]) expect(statuses(await p.json(TRY)), run).toBe("passed passed passed");
  });

  test("a block is skipped on the targets that it names, and --build-only runs none", async () => {
    const system = process.platform === "darwin" ? "apple" : process.platform;
    const p = project({
      "doc.md": fence(`rust,ignore-${system}`, "panic!();") + fence("rust,ignore-wasm32", "panic!();"),
    });
    expect(statuses(await p.json("--lang rust doc.md"))).toBe("skipped failed");
    expect(statuses(await p.json("--lang rust --build-only doc.md"))).toBe("skipped passed");
  });
});
