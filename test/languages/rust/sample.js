import { RUSTUP } from "./crate.js";

export const rust = {
  tools: ["rustc", "rustdoc"],
  attributes: "name=pot",
  env: RUSTUP,
  define: "let cups = 2;",
  print: 'println!("{}", cups + 1);',
  fail: 'panic!("too hot");',
  broken: "cups +* ;",
  fragment: "kettle.boil();",
};
