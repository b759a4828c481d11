// Compiles a block together with those that follow it, as rustdoc does, so that every core has work.

import { BuiltAhead, firstAction } from "../ahead.js";
import type { BuildJob, BuildPlace } from "../build.js";
import { editionOfBook } from "./book.js";
import { readProject, type Project } from "./cargo.js";
import { marksOf, type Marks } from "./marks.js";
import { compileMerged } from "./merged.js";
import { compileAll, type Program } from "./rustc.js";
import { programsOf } from "./rustdoc.js";

export interface Compiled {
  program: Program;
  project: Project;
  hasFailed: boolean;
}

const USUAL_EDITION = "2021";
const FIRST_MERGED = "2024";

const batches = new BuiltAhead<Compiled>();

export function marksOfJob(job: BuildJob): Marks {
  const marks = marksOf(firstAction(job).block);
  return job.options.buildOnly && marks.expects !== "compile_fail" ? { ...marks, expects: "no_run" } : marks;
}

export function compile(job: BuildJob, place: BuildPlace): Promise<Compiled> {
  return batches.take(job, (jobs) => compileBatch(jobs, place));
}

async function compileBatch(jobs: BuildJob[], place: BuildPlace): Promise<[Compiled, ...Compiled[]]> {
  const { facts, build } = await readProject(place);
  const usual = editionOfBook(place.document) ?? facts.edition ?? USUAL_EDITION;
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
  const implied = usual === "2015" ? facts.own[0] : undefined;
  const [project, sources] = await programsOf(snippets, { implied, tools: facts.tools }, place, build);
  const programs = snippets.map((snippet, index): Program => {
    const lines = sources[index] ?? [];
    let file: string | undefined;
    return {
      ...snippet,
      lines,
      // One that is merged needs no file of its own.
      get file() {
        return (file ??= place.write("rs", lines));
      },
    };
  });
  const mayMerge = ({ edition }: Program, index: number) =>
    edition === usual && edition >= FIRST_MERGED && isMergeable(jobs[index] as BuildJob);
  await compileMerged(programs.filter(mayMerge), project, place);
  const failed = await compileAll(
    programs.filter(({ merged }) => !merged),
    project,
    place,
  );
  return programs.map((program) => ({ program, project, hasFailed: failed.has(program) })) as [Compiled];
}

/** Output that is shown may name a type, whose path must not depend on the other blocks. */
function isMergeable(job: BuildJob): boolean {
  const { expects, isHarness, isStandalone } = marksOfJob(job);
  return expects !== "compile_fail" && !isHarness && !isStandalone && !firstAction(job).comparesOutput;
}
