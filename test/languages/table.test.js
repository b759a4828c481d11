import fs from "node:fs";
import { dirname, join } from "node:path";
import { globSync } from "tinyglobby";
import { expect, onTestFinished, test, vi } from "vitest";
import { run } from "../../src/index.ts";
import { arrowsIn } from "../../src/languages/comments.ts";
import { LANGUAGES } from "../../src/languages/table.ts";
import { fence, statuses } from "../support/markdown.js";
import { planOf, statesOf } from "../support/plan.js";
import { project, ROOT } from "../support/project.js";

test("no code outside a language's folder imports from it, but the table", () => {
  const folderOf = (path) => /^src\/languages\/([^/]+)\//.exec(path)?.[1];
  const reachesIn = (file) =>
    [...fs.readFileSync(join(ROOT, file), "utf8").matchAll(/["'](\.[^"']+\.js)["']/g)].some(([, specifier]) => {
      const folder = folderOf(join(dirname(file), specifier));
      return folder !== undefined && folder !== folderOf(file);
    });
  // The check of types is TypeScript's alone.
  const importers = globSync("src/**/*.ts", { cwd: ROOT, ignore: ["src/static/**"] }).filter(reachesIn);
  expect(importers).toEqual(["src/languages/table.ts"]);
});

/** A language that builds programs: each line is a sum, whose value is observed. It prints what follows `say`. */
const sums = {
  name: "sums",
  aliases: ["sum"],
  extension: "sums",
  program: "sh",
  print: "say {text}",
  results: (code) => arrowsIn(code).map((result) => ({ ...result, subject: { kind: "row", row: 0 } })),
  examples: { prints: /^say/m, onlyWarns: true },
  build: {
    joins: ({ foreign }) => !foreign.whole,
    onlyBuilds: ({ foreign }) => !!foreign.no_run,
    marks: ["no_run"],
    builder:
      async () =>
      async ({ code, actions }, place) => {
        const script = code.map(({ text, line }) => ({
          line,
          text: text.startsWith("say ")
            ? text.replace("say", "echo")
            : `echo ${line} $((${text.split("#")[0]})) >>$0.values`,
        }));
        const file = place.write("sh", script);
        const built = await place.build(`sh -n ${file} && : >${file}.values`, "it does not build");
        if (built.status !== 0 || actions[0].block.foreign.no_run) return built;
        const ran = await place.run(`sh ${file}`);
        const values = (await place.build(`cat ${file}.values`, "")).stdout.matchAll(/(\d+) (.*)/g);
        return { ...ran, results: [...values].map(([, line, value]) => ({ line: Number(line), value })) };
      },
  },
};

function withRow(changes) {
  LANGUAGES.push({ ...sums, ...changes });
  onTestFinished(() => LANGUAGES.pop());
}

test("a row is all that a language with a builder, results and marks of its own needs", async () => {
  withRow();
  const text = [
    fence("sums", "a = 2 # => 2"),
    fence("sum whole", "a + 0 # => 0"),
    fence("sum", "a * 3 # => 6", "say tea") + fence("text", "tea"),
    fence("sums whole no_run", "1 / 0 # => 1") + fence("output", "never"),
    fence("sums", "a # => 3"),
  ];
  const paths = [project({ "doc.md": text.join("") }).path("doc.md")];
  const { documents } = await run({ paths, config: { blocks: "examples", languages: ["sum"], strict: false } });
  expect(statuses(documents[0])).toBe("passed passed passed passed failed");
  expect(documents[0].results).toEqual({ checked: 5, unchecked: 2 });
});

test("a language that only warns does so until it is asked for", () => {
  withRow();
  const warns = (text, config) => planOf(text, { blocks: "examples", ...config }).steps[0].actions[0].onlyWarns;
  expect(warns(fence("sum", "1"))).toBe(true);
  expect([
    warns(fence("sum exec", "1")),
    warns(fence("sum", "say 1") + fence("output", "1")),
    warns(fence("sum", "1"), { languages: ["sums"] }),
    warns(fence("js", "1")),
  ]).toEqual(Array(4).fill(false));
  expect(planOf(fence("sum", "1"), { blocks: "examples", runners: { sums: "bc" } }).steps).toEqual([]);
});

async function stepsOf(text, config) {
  const paths = [project({ "doc.md": text }).path("doc.md")];
  return (await run({ paths, config: { languages: ["sums"], strict: false, ...config } })).documents[0].steps;
}

test("a builder sees the jobs that follow at once, and may give each block an outcome of its own", async () => {
  const builder = async () => async (job) =>
    job.actions.map((action) => {
      const ahead = job.ahead.map(({ code }) => code[0].text).join("");
      const skipped = action.block.code[0].text === "x" && job.mayHold(action, "fragment") ? "held" : undefined;
      return { status: 0, stdout: ahead, stderr: "", where: [], skipped };
    });
  withRow({ build: { ...sums.build, builder } });
  const blocks = [
    ["sums", "a"],
    ["sums whole", "b"],
    ["sums", "x"],
    ["sums whole", "c"],
    ["bash", "true"],
    ["sums whole", "d"],
  ];
  const steps = await stepsOf(blocks.map(([info, code]) => fence(info, code)).join(""), { blocks: "examples" });
  expect(steps.map(({ stdout = "", skip_reason }) => skip_reason ?? stdout)).toEqual(["bc", "c", "held", "", "", ""]);
});

test.each([
  ["builds programs", {}],
  ["has a kernel", { build: undefined, kernel: () => expect.unreachable() }],
])("a missing toolchain is red once, also where only marked blocks run, for a language that %s", async (_, way) => {
  withRow({ program: "no-such-toolchain", ...way });
  const text = fence("sums", "1") + fence("sums", "2") + fence("sums whole", "3");
  expect(statuses({ steps: await stepsOf(text, { blocks: "marked" }) })).toBe("failed skipped skipped");
});

test("a language says which guessed files are the reader's, and when a block is saved", () => {
  withRow({ examples: { ...sums.examples, isOwnFile: (path) => path === "sums.toml", savedFor: /^add / } });
  const states = (text) => statesOf(text, { blocks: "examples" });
  expect(states(`Add this to \`sums.toml\`:\n\n${fence("toml", "a = 1")}`)).toEqual(["3 left"]);
  const titled = fence('sums title="a.sums"', "1");
  expect(states(titled + fence("bash", "ls"))).toEqual(["1 run", "5 run"]);
  expect(states(titled + fence("bash", "add a.sums"))).toEqual(["1 written", "5 run"]);
});

test("a builder gets a cache only in a folder that is this user's alone", async () => {
  const builder = async () => async (_, place) => ({ status: 0, stdout: `${place.cache}`, stderr: "", where: [] });
  withRow({ build: { ...sums.build, builder } });
  const { folder } = project();
  vi.stubEnv("TMPDIR", folder);
  onTestFinished(() => vi.unstubAllEnvs());
  const cache = join(folder, `mdrun-cache-${process.getuid()}`);
  expect((await stepsOf(fence("sums", "1")))[0].stdout).toBe(join(cache, "sums"));
  fs.chmodSync(cache, 0o777);
  expect((await stepsOf(fence("sums", "1")))[0].stdout).toBe("undefined");
});

test("in a book, a fence with no language is in the default one, where that is asked for", async () => {
  withRow({ isDefaultInBooks: true });
  const chapter = fence("", "say tea") + fence("", "$ ls") + fence("bash exec", "true");
  const { folder } = project({ "book.toml": "", "src/SUMMARY.md": "- [A](a.md)\n", "src/a.md": chapter });
  const languagesWith = async (languages) => {
    const { documents } = await run({ paths: [folder], config: { languages, strict: false } });
    return documents[0].steps.map(({ step }) => step.lang);
  };
  expect([await languagesWith(["sums"]), await languagesWith([])]).toEqual([["sums", "bash"], ["bash"]]);
});

test("a language that only warns has its results checked under every rule", async () => {
  withRow();
  expect(statuses({ steps: await stepsOf(fence("sums", "1 # => 1") + fence("sums", "1 # => 2")) })).toBe(
    "passed failed",
  );
});
