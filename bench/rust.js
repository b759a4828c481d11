// A crate's README of 20 blocks, beside `rustdoc --test` on the same file. It needs cargo, rustc and rustdoc.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execaSync } from "execa";

function writeCrate(folder, edition) {
  const block = (n) => `\`\`\`rust\n# let minutes = ${n};\nassert_eq!(pot::steep(minutes), ${n * 60});\n\`\`\`\n`;
  mkdirSync(join(folder, "src"), { recursive: true });
  writeFileSync(join(folder, "Cargo.toml"), `[package]\nname = "pot"\nversion = "0.1.0"\nedition = "${edition}"\n`);
  writeFileSync(join(folder, "src/lib.rs"), "pub fn steep(minutes: u32) -> u32 { minutes * 60 }\n");
  writeFileSync(join(folder, "README.md"), Array.from({ length: 20 }, (_, n) => block(n)).join("\n"));
  execaSync("cargo", ["build", "--offline"], { cwd: folder });
}

/** Rows for run.js, which lends its folder and its ways to measure. From 2024 on, rustdoc makes one program of all. */
export function rustRows({ root, mdrun, time, times }) {
  const row = (edition, rounds) => () => {
    const folder = join(root, `rust-${edition}`);
    writeCrate(folder, edition);
    const rustdoc = `rustdoc --test README.md --edition ${edition} --extern pot=target/debug/libpot.rlib`;
    const [inPlace, inCopy, theirs] = [mdrun("--lang rust README.md"), mdrun("try --lang rust README.md"), rustdoc].map(
      (command) => `env -C ${folder} TMPDIR=${root} ${command}`,
    );
    // rustdoc gets its crate built, too.
    time(1, inPlace, inCopy);
    const [own, tried, bare] = time(rounds, inPlace, inCopy, theirs);
    return [inPlace, own, `${times(own, bare)} \`rustdoc --test\`; ${times(tried, bare)} under \`try\``];
  };
  return { "20 Rust blocks, edition 2021": row("2021", 5), "20 Rust blocks, edition 2024": row("2024", 15) };
}
