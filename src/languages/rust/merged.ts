// From the 2024 edition on, rustdoc compiles a document's blocks as modules of one program, as linking takes most of the time.

import { shellQuote } from "../../model/text.js";
import type { BuildPlace } from "../build.js";
import type { Project } from "./cargo.js";
import { binaryOf, commandFor, type Program } from "./rustc.js";
import { ask, writeText } from "./tools.js";

const CHOICE = "MDRUN_RUST_BLOCK";
const ENTRY = "pub fn mdrun_main() -> std::process::ExitCode { std::process::Termination::report(main()) }";

/**
 * Gives each program its place in one binary, or else none of them. Any word from the compiler means that they are to be
 * compiled apart: an error must have its own block, and an attribute of a crate is only warned of in a module.
 */
export async function compileMerged(programs: Program[], project: Project, place: BuildPlace): Promise<void> {
  const [first] = programs;
  if (!first || programs.length < 2) return;
  const modules = programs.map(({ lines }, index) => {
    const file = place.write("rs", [...lines, { text: ENTRY, line: 0 }]);
    return `#[path = ${JSON.stringify(file)}] mod block_${index};`;
  });
  const arms = programs.map((_, index) => `Ok("${index}") => block_${index}::mdrun_main(),`);
  const main = `fn main() -> std::process::ExitCode { match std::env::var("${CHOICE}").as_deref() {
    ${arms.join("\n")} _ => unreachable!() } }`;
  const whole = { ...first, onlyChecks: false, file: writeText(place, "rs", [...modules, main].join("\n")) };
  const flags = [...project.flags, "--force-warn=unused_attributes"];
  const script = `if ${commandFor(whole, { ...project, flags })} && [ ! -s ${shellQuote(`${whole.file}.json`)} ]; then echo built; fi`;
  if ((await ask(place, script, "rustc could not be started")) === "") return;
  for (const [index, program] of programs.entries())
    program.merged = { binary: binaryOf(whole), choice: [`${CHOICE}=${index}`] };
}
