// Runs code under mdrun and under the plain interpreter, so that the two can be compared.
import fc from "fast-check";
import { fence } from "../../support/markdown.js";

/** Seeded. Each program is a list of pieces, in which `#N` has become a number that no other piece has. */
export function generate(pieces, endings, count) {
  const program = fc.tuple(
    fc.array(fc.constantFrom(...pieces), { minLength: 2, maxLength: 6 }),
    fc.constantFrom("", ...endings),
  );
  const sampled = fc.sample(program, { seed: 20_26, numRuns: count }).map(([body, ending]) => [...body, ending]);
  // Chance alone might leave one out.
  const all = [pieces, ...endings.map((ending) => [pieces[0], ending]), ...sampled];
  return all.map((parts, at) => parts.filter(Boolean).map((part, row) => part.replaceAll("#N", `${at}_${row}`)));
}

/** What the plain interpreter does with each script. `command` is its program and first arguments. */
export async function underPlain(folder, [program, ...args], extension, scripts, options) {
  const outcomes = [];
  for (const script of scripts) {
    const name = `script.${typeof extension === "string" ? extension : extension(script)}`;
    folder.write(name, `${script}\n`);
    const { stdout, exitCode } = await folder.spawn(program, [...args, name], options);
    outcomes.push({ script, stdout: stdout.trimEnd(), status: exitCode });
  }
  return outcomes;
}

/** The same from mdrun, for programs that are each a list of blocks. `command` starts it, if not the usual way. */
export async function underMdrun(folder, language, programs, { command, ...options } = {}) {
  folder.write("doc.md", programs.flatMap((blocks) => blocks.map((code) => fence(`${language} exec`, code))).join(""));
  const args = ["--blocks", "examples", "--report", "json", "doc.md"];
  const { stdout } = await (command
    ? folder.spawn(command[0], [...command.slice(1), ...args], options)
    : folder.start(args, options));
  const { steps } = JSON.parse(stdout);
  return programs.map((blocks) => {
    const own = steps.splice(0, blocks.length);
    const printed = own.map((step) => step.stdout).filter(Boolean);
    return { script: blocks.join("\n"), stdout: printed.join("\n").trimEnd(), status: own.at(-1).exit_code };
  });
}
