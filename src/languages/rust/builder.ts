// Gives a block the verdict that rustdoc would, but for fragments.

import { firstAction } from "../ahead.js";
import type { Builder, BuildJob, BuildOutcome, BuildPlace } from "../build.js";
import { compile, marksOfJob, type Compiled } from "./batch.js";
import { lacksCrate, lacksVariable, misuseIn, unknownNames, wereImported, whyFragment } from "./fragments.js";
import type { Marks } from "./marks.js";
import { binaryOf, compileAll, errorsOf, type CompileError, type Program } from "./rustc.js";
import { wrapUnparsed } from "./rustdoc.js";
import { ask, command, ToolFailed } from "./tools.js";

const COMPILED: BuildOutcome = { status: 0, stdout: "", stderr: "", where: [], builtOnly: true };
const BACKTRACE = /^stack backtrace:\r?\n(?: .*\r?\n)*note: Some details are omitted.*/gm;
const NO_BACKTRACE = "note: run with `RUST_BACKTRACE=1` environment variable to display a backtrace";
const NEEDS_FEATURES = "it compiles only with features of the crate that are off by default";
const ALIAS = "<block>";
const FETCH = "cargo could not build the crate's dependencies for tests without the network, so run cargo fetch";

export const runRust: Builder = async (job, place) => {
  try {
    return await judge(job, place);
  } catch (error) {
    if (error instanceof ToolFailed) return error.outcome;
    throw error;
  }
};

async function judge(job: BuildJob, place: BuildPlace): Promise<BuildOutcome> {
  const { expects, ignoredOn } = marksOfJob(job);
  const ignored = await ignoredTarget(ignoredOn, place);
  if (ignored) return { ...COMPILED, skipped: `marked to be skipped, by ignore-${ignored}` };

  const compiled = await compile(job, place);
  const errors = await errorsAfterRetry(compiled, place);
  const { project } = compiled;
  // The unknown names may be those of the crate.
  if (errors && project.failure && unknownNames(errors, project).length > 0) return project.failure;
  if (expects === "compile_fail")
    return errors ? COMPILED : { ...COMPILED, status: 1, error: "it compiles, though it is marked compile_fail" };
  if (!errors) return runAsMarked(compiled, expects, place);
  const full = await compileWithAllFeatures(errors, compiled, place);
  if (!full) return notCompiled(errors, compiled, job, place);
  return { ...(await runAsMarked(full, expects, place)), warning: NEEDS_FEATURES };
}

async function runAsMarked(compiled: Compiled, expects: Marks["expects"], place: BuildPlace): Promise<BuildOutcome> {
  if (expects === "no_run") return COMPILED;
  const ran = await run(compiled, place);
  if (expects === "success") return ran;
  if (ran.status !== 0) return { ...ran, status: 0, where: [] };
  return { ...ran, status: 1, error: "it does not panic, though it is marked should_panic" };
}

async function ignoredTarget(parts: string[], place: BuildPlace): Promise<string | undefined> {
  if (parts.length === 0) return undefined;
  const host = /^host: (.*)/m.exec(await ask(place, "rustc -vV", "rustc does not start"))?.[1];
  return parts.find((part) => host?.includes(part));
}

/** Nothing if the program compiles, which it may on a second try. */
async function errorsAfterRetry(compiled: Compiled, place: BuildPlace): Promise<CompileError[] | undefined> {
  const { program, project, hasFailed } = compiled;
  if (!hasFailed) return undefined;
  const retry = async (one: Program) =>
    (await compileAll([one], project, place)).size > 0 ? errorsOf(one, place) : undefined;
  const errors = await errorsOf(program, place);
  const lines = wrapUnparsed(program.lines);
  if (lines) return (await retry({ ...program, lines, file: place.write("rs", lines) })) ?? errors;
  if (!errors.some(({ message }) => message.startsWith("couldn't read"))) return errors;
  // A file that it includes lies beside the document, where its own file does not.
  program.alias = `${place.documentFolder}/${ALIAS}`;
  return retry(program);
}

/** A README also shows what optional features add. Nothing if they do not help. */
async function compileWithAllFeatures(errors: CompileError[], { program, project }: Compiled, place: BuildPlace) {
  const full = lacksVariable(errors) ? undefined : await project.withAllFeatures?.(place);
  if (!full || full.failure || (await compileAll([program], full, place)).size > 0) return undefined;
  return { program, project: full, hasFailed: false };
}

async function notCompiled(
  errors: CompileError[],
  compiled: Compiled,
  job: BuildJob,
  place: BuildPlace,
): Promise<BuildOutcome> {
  const { project } = compiled;
  const advice = project.lacksDependencies && lacksCrate(errors, project) ? `; ${FETCH}` : "";
  const why = job.mayHold(firstAction(job), "fragment") ? whyFragment(errors, project) : undefined;
  if (why && !(await lostImports(errors, compiled, place))) {
    const remedy = 'run it with the exec attribute, or "allow": ["fragment"]';
    return { ...COMPILED, skipped: `held back (fragment): ${why}${advice || `; ${remedy}`}` };
  }
  const blamed = misuseIn(errors, project) ?? errors[0];
  return {
    ...COMPILED,
    status: 1,
    stderr: errors.map(({ rendered }) => rendered).join(""),
    where: blamed?.where ? [blamed.where] : [],
    error: `it does not compile${blamed ? `: ${blamed.message}` : ""}${advice}`,
  };
}

/** Whether the unknown names are ones that the block counts on the project to bring into scope. */
async function lostImports(errors: CompileError[], { program, project }: Compiled, place: BuildPlace) {
  if (project.own.length === 0 || lacksVariable(errors)) return false;
  const externs = new Map([...project.externs].filter(([name]) => !project.own.includes(name)));
  // `extern crate` would find the library by its folder.
  const without = { ...project, externs, flags: [] };
  const probe = { ...program, onlyChecks: true };
  await compileAll([probe], without, place);
  return wereImported(errors, await errorsOf(probe, place), project);
}

/** The backtrace serves to find the line, and is not shown. */
async function run({ program, project }: Compiled, place: BuildPlace): Promise<BuildOutcome> {
  const traces = '[ -n "${RUST_LIB_BACKTRACE-}" ] || export RUST_LIB_BACKTRACE="${RUST_BACKTRACE:-0}"';
  const { binary, choice } = program.merged ?? { binary: binaryOf(program), choice: [] };
  const settings = command(["export", ...project.variables, "RUST_BACKTRACE=1", ...choice]);
  const ran = await place.run(`${traces}; ${settings}; exec ${command([binary])}`);
  const [, row] = new RegExp(`${ALIAS}:(\\d+)`).exec(ran.stderr + ran.stdout) ?? [];
  const where = row ? program.lines.slice(Number(row) - 1, Number(row)) : ran.where;
  const tidy = (text: string) => text.replace(BACKTRACE, NO_BACKTRACE);
  return { ...ran, where, stdout: tidy(ran.stdout), stderr: tidy(ran.stderr) };
}
