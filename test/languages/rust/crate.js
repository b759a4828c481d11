import { homedir } from "node:os";
import { join } from "node:path";

export const TOOLS = ["cargo", "rustc", "rustdoc"];

/** rustup looks for its toolchains under HOME. */
export const RUSTUP = { RUSTUP_HOME: process.env.RUSTUP_HOME ?? join(homedir(), ".rustup") };

export const LIBRARY = `pub fn steep(minutes: u32) -> u32 { minutes * 60 }
pub fn spill() { panic!("spilt") }
#[macro_export] macro_rules! cups { () => { 2 } }
`;

export function manifest(name = "tea-pot", rest = "", edition = "2021") {
  return `[package]\nname = "${name}"\nversion = "0.3.0"\nedition = "${edition}"\n${rest}\n`;
}

export const CRATE = { "Cargo.toml": manifest(), "src/lib.rs": LIBRARY };
