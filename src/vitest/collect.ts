import { stepLine } from "../model/build-report.js";
import { stepName } from "../report/wording.js";
import { skippedResult } from "../run/step/describe.js";
import { discover } from "../suite/discover.js";
import { Loader, type Planned } from "../suite/load.js";
import { loadWithDependencies, type Dependencies } from "../suite/selection/dependencies.js";
import type { SharedOptions } from "./messages.js";

export interface Test {
  name: string;
  line: number;
  number?: number;
}

export interface Collected {
  tests: Test[];
  runsAlone: boolean;
  dependencies?: Dependencies;
}

/** vitest fails a file without tests. This one is skipped, or fails with what is wrong with the document. */
const WHOLE_DOCUMENT: Test = { name: "Document", line: 1 };

/** Plans a document, to list its tests without running it. */
export function collect(path: string, options: SharedOptions): Collected {
  const loader = new Loader(options);
  const { suites } = discover({ ...options, paths: [path] }, loader.configs);
  const chapters = suites.flatMap((suite) => loadWithDependencies(suite, loader));
  const { loaded, dependencies } = chapters.find(({ loaded }) => loaded.target.isSelected) ?? {};
  const planned = loaded && "plan" in loaded ? loaded : undefined;
  const tests = planned ? testsOf(planned) : [];
  return {
    tests: tests.length > 0 ? tests : [WHOLE_DOCUMENT],
    // Each document runs the build hook, and two builds would write the same files.
    runsAlone: !!(planned?.settings.serial || planned?.settings.build),
    dependencies,
  };
}

function testsOf({ plan }: Planned): Test[] {
  return plan.steps.map((step) => {
    const described = skippedResult(step, plan.document.source, "");
    return { name: stepName(described), line: stepLine(described), number: step.number };
  });
}
