// Has rustdoc make a program of each block: it uncovers the hidden lines, and adds `main` where it is implied.

import { basename } from "node:path";
import { textOf, type Line } from "../../model/document.js";
import { shellQuote } from "../../model/text.js";
import type { BuildPlace } from "../build.js";
import { remembered } from "./cache.js";
import { askBeside, command, writeText } from "./tools.js";

export interface Snippet {
  code: Line[];
  /** The line of its fence, which stands for the lines that rustdoc adds. */
  fence: number;
  edition: string;
  isHarness: boolean;
}

const MARK = "// mdrun-block ";
/** It starts once for each block, so it does without `cat`. */
const KEEPER = `#!/bin/sh
{ while IFS= read -r line || [ -n "$line" ]; do printf '%s\\n' "$line"; done; printf '\\0'; } >"$0.$$.kept"
exit 1`;

/**
 * rustdoc hands each program to the compiler that `--test-builder` names, and ours only keeps it. That flag is
 * unstable, hence RUSTC_BOOTSTRAP, which the real compiler never sees. `compile_fail` keeps rustdoc from running or
 * merging anything. It imports the crate `implied` into the blocks that mention it.
 */
export async function programsOf<T>(
  snippets: Snippet[],
  { implied, tools }: { implied?: string; tools: string },
  place: BuildPlace,
  meanwhile: (place: BuildPlace) => Promise<T>,
): Promise<[T, Line[][]]> {
  const text = snippets.map(fenced).join("\n");
  const markdown = writeText(place, "md", text);
  // Only a crate's examples get the import, and a crate takes longer to read.
  const input = implied
    ? ["--crate-name", implied, writeText(place, "rs", `#![doc = include_str!("${basename(markdown)}")]`)]
    : [markdown];
  const keeper = writeText(place, "sh", KEEPER);
  const rustdoc = command([`${tools}rustdoc`, "--test", "-Zunstable-options", "--test-builder", keeper, ...input]);
  const script = `chmod +x ${shellQuote(keeper)} && RUSTC_BOOTSTRAP=1 ${rustdoc} >&2 && exec cat ${shellQuote(keeper)}.*.kept`;
  const [result, printed] = await askBeside(
    place,
    remembered(script, JSON.stringify([text, implied, KEEPER]), `${tools}rustdoc`, place),
    "rustdoc could not read the blocks; check that the Rust toolchain is whole",
    meanwhile,
  );
  const programs = printed.split("\0").map((text) => text.split("\n"));
  const traced = snippets.map((snippet, index) => {
    const program = programs.find((texts) => texts.some((text) => text.endsWith(`${MARK}${index}`)));
    return trace(program ?? ['compile_error!("rustdoc made no program of this block");'], snippet);
  });
  return [result, traced];
}

/** rustdoc adds nothing to code that does not parse, so that the first statement would be blamed for having no `main`. */
export function wrapUnparsed([first, ...rest]: Line[]): Line[] | undefined {
  if (!first?.text.startsWith(MARK)) return undefined;
  return [{ ...first, text: "fn main() {" }, ...rest, { ...(rest.at(-1) ?? first), text: "}" }];
}

function fenced({ code, edition, isHarness }: Snippet, index: number): string {
  const text = textOf(code);
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = "`".repeat(longest + 1);
  const words = ["rust", "compile_fail", `edition${edition}`, ...(isHarness ? ["test_harness"] : [])];
  return [fence + words.join(","), `${MARK}${index}`, text, fence].join("\n");
}

/** Gives each line of a program the place that it came from. rustdoc keeps their order, and takes only from their starts. */
function trace(program: string[], { code, fence }: Snippet): Line[] {
  const filled = code.filter(({ text }) => !["", "#"].includes(text.trim()));
  let next = 0;
  return program.map((text) => {
    const own = text.trim();
    const holds = (line: Line | undefined) => own !== "" && line?.text.includes(own);
    // A line that has both an attribute and other code may be cut in two.
    const source = holds(filled[next]) ? filled[next++] : [filled[next - 1]].find(holds);
    return { ...source, line: source?.line ?? fence, text };
  });
}
