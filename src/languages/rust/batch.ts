// Compiles a block together with those that follow it, as rustdoc does, so that every core has work.

import { textOf } from "../../model/document.js";
import type { Action } from "../../model/plan.js";
import type { BuildJob, BuildPlace } from "../build.js";
import { editionOfBook } from "./book.js";
import { buildProject, type Project } from "./cargo.js";
import { marksOf, type Marks } from "./marks.js";
import { compileMerged } from "./merged.js";
import { compileAll, type Program } from "./rustc.js";
import { programsOf } from "./rustdoc.js";

export interface Compiled {
  program: Program;
  project: Project;
  hasFailed: boolean;
}

/** The first block's time limit has to cover them all. */
const MOST_AT_ONCE = 32;
const USUAL_EDITION = "2021";
const FIRST_MERGED = "2024";

const waiting = new WeakMap<Action, Compiled & { text: string }>();

export function firstAction({ actions }: BuildJob): Action {
  return actions[0] as Action;
}

export function marksOfJob(job: BuildJob): Marks {
  const marks = marksOf(firstAction(job).block);
  return job.options.buildOnly && marks.expects !== "compile_fail" ? { ...marks, expects: "no_run" } : marks;
}

/** What was compiled ahead is used once, so a retry sees the project as it is then. */
export async function compile(job: BuildJob, place: BuildPlace): Promise<Compiled> {
  const action = firstAction(job);
  if (waiting.get(action)?.text !== textOf(job.code))
    await compileBatch([job, ...job.ahead].slice(0, MOST_AT_ONCE), place);
  const compiled = waiting.get(action) as Compiled;
  waiting.delete(action);
  return compiled;
}

async function compileBatch(jobs: BuildJob[], place: BuildPlace): Promise<void> {
  const project = await buildProject(place);
  const usual = editionOfBook(place.document) ?? project.edition ?? USUAL_EDITION;
  const snippets = jobs.map((job) => {
    const { edition = usual, isHarness, expects } = marksOfJob(job);
    return {
      code: job.code,
      fence: firstAction(job).block.span.start,
      edition,
      isHarness,
      onlyChecks: expects === "no_run",
    };
  });
  // Later editions import a crate without `extern crate`.
  const implied = usual === "2015" ? project.own.find((name) => project.externs.has(name)) : undefined;
  const sources = await programsOf(snippets, implied, place);
  const programs = snippets.map((snippet, index): Program => {
    const lines = sources[index] ?? [];
    return { ...snippet, lines, file: place.write("rs", lines) };
  });
  const mayMerge = ({ edition }: Program, index: number) =>
    edition === usual && edition >= FIRST_MERGED && isMergeable(jobs[index] as BuildJob);
  await compileMerged(programs.filter(mayMerge), project, place);
  const failed = await compileAll(
    programs.filter(({ start }) => !start),
    project,
    place,
  );
  for (const [index, job] of jobs.entries()) {
    const program = programs[index] as Program;
    waiting.set(firstAction(job), { program, project, hasFailed: failed.has(program), text: textOf(job.code) });
  }
}

/** Output that is shown may name a type, whose path must not depend on the other blocks. */
function isMergeable(job: BuildJob): boolean {
  const { expects, isHarness, isStandalone } = marksOfJob(job);
  return expects !== "compile_fail" && !isHarness && !isStandalone && !firstAction(job).comparesOutput;
}
