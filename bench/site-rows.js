// What users wait for: a documentation site beside vitest and a bare Node, and the cost of the scratch copy.
import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { execaSync } from "execa";
import { repository, site } from "./site.js";

const PAGES = 67;

/** Rows for run.js, which lends its folder and its ways to measure. */
export function siteRows({ root, env, mdrun, time, times, once }) {
  const tryPages = (folder) => `env -C ${folder} ${mdrun("try --confine --types=false docs")}`;
  const cpuOf = (command) => {
    const { stderr } = execaSync("/usr/bin/time", ["-f", "%U %S", ...command.split(" ")], { env, stdout: "ignore" });
    const [user, system] = stderr.trim().split("\n").at(-1).split(" ").map(Number);
    return user + system;
  };
  return {
    [`a site of ${PAGES} pages, confined`]() {
      const folder = site(root, PAGES);
      const bare = `sh -c 'for page in ${folder}/bare/*.mjs; do node $page; done'`;
      const vitest = `env -C ${folder} node ${resolve("node_modules/vitest/vitest.mjs")} run --maxWorkers=2 --dir vitest`;
      const [own, node, tests] = time(5, tryPages(folder), bare, vitest);
      return [tryPages(folder), own, `${times(own, node)} a bare Node for each page, ${times(own, tests)} vitest`];
    },
    [`a site of ${10 * PAGES} pages, confined`]() {
      const [large, small] = [10 * PAGES, PAGES].map((pages) => tryPages(site(join(root, "tenfold"), pages)));
      const [{ seconds, peak }, ofTenth] = [once(large), once(small)];
      return [large, seconds, `${times(seconds, ofTenth.seconds)} a tenth of the work`, peak];
    },
    "100 documents among 5,000 files, `--scratch`"() {
      const inFolder = `env -C ${repository(root, 100, 5000)}`;
      const [copied, plain] = ["--scratch docs", "docs"].map((args) => `${inFolder} ${mdrun(args)}`);
      const rounds = Array.from({ length: 3 }, () => cpuOf(copied) / cpuOf(plain)).sort((a, b) => a - b);
      return [copied, time(1, copied)[0], `${times(rounds[1], 1)} the CPU time without a copy`];
    },
    "1,000 held-back installs, each with a missing program"() {
      const [large, small] = [1000, 100].map((count) => mdrun(`try ${heldBack(root, count)}`));
      const [own, ofTenth] = time(3, large, small);
      return [large, own, `${times(own, ofTenth)} a tenth of the work`];
    },
  };
}

function heldBack(root, count) {
  const pair = (n) => `\`\`\`bash\nnpm install -g tool${n}\n\`\`\`\n\n\`\`\`bash\ntool${n} --help\n\`\`\`\n`;
  const path = join(root, `held-${count}`, "README.md");
  mkdirSync(join(path, ".."));
  writeFileSync(path, ["```bash\necho ready\n```\n", ...Array.from({ length: count }, (_, n) => pair(n))].join("\n"));
  return path;
}
