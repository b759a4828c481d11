import { describe, expect, test } from "vitest";
import { fence, lineOf, statuses } from "../support/markdown.js";
import { project, ROOT } from "../support/project.js";
import { IMAGES, lacks, lacksEngine } from "../support/tools.js";

const assert = (...lines) => ["<!--ASSERT", ...lines, "-->"];
const verdicts = ({ assertions }) => assertions.map(({ matched }) => matched);
const run = (text, files = {}, options) => project({ "doc.md": text, ...files }).json("doc.md", options);

describe.skipIf(lacks("sqlite3"))("sqlite on the host", () => {
  const setup = [
    "<!--SETUP",
    `sqlite3 '/tmp/test.db' "create table pets(name, legs); insert into pets values ('rex', 4)"`,
    "-->",
  ];
  const query = async (sql, ...markers) =>
    (await run(fence("sql validator=sqlite", ...setup, sql, ...markers))).steps[0];

  test("each verb can pass and fail", async () => {
    const lines = [
      "rows = 1",
      "rows > 0",
      "columns = 2",
      "contains 'rex'",
      'matches "^r.x$"',
      "rows >= 2",
      "columns = 1",
      'contains "name"',
      'matches "cat"',
    ];
    expect(verdicts(await query("select * from pets;", ...assert(...lines)))).toEqual([
      true,
      true,
      true,
      true,
      true,
      false,
      false,
      false,
      false,
    ]);
  });

  test("no rows is an empty list", async () => {
    const step = await query(
      "select * from pets where 0;",
      ...assert("rows = 0", "columns = 0", "rows >= 1", 'contains "rex"'),
      "<!--EXPECT [] -->",
    );
    expect(verdicts(step)).toEqual([true, true, false, false, true]);
  });

  test("the rows of several queries count together", async () => {
    expect(verdicts(await query("select 'a'; select 'b';", ...assert("rows = 2", 'contains "a"', "rows = 1")))).toEqual(
      [true, true, false],
    );
  });

  test("an error names its line and keeps its code", async () => {
    expect(await query("select 1;\nselect nonsense;")).toMatchObject({
      failure: { line: 6 },
      error: expect.stringContaining("[E005]"),
    });
    const { steps } = await run(fence("sql validator=sqlite", "<!--SETUP", "exit 3", "-->", "select 1;"));
    expect(steps).toMatchObject([{ failure: { line: 3 }, error: expect.stringContaining("[E004]") }]);
  });
});

test.skipIf(lacks("shellcheck"))("shellcheck rejects code at the line that it faults", async () => {
  const text =
    fence("bash validator=shellcheck", 'echo "$1"') +
    fence("bash validator=shellcheck", "#!/bin/bash", "true", "rm $1");
  expect((await run(text)).steps).toMatchObject([
    { status: "passed" },
    { failure: { line: lineOf(text, "rm $1") }, stderr: expect.stringContaining("SC2086") },
  ]);
});

test.skipIf(lacks("python3"))("python checks syntax and runs nothing", async () => {
  const text =
    fence("python validator=python", "raise SystemExit(1)") + fence("python validator=python", "x = 1", "def broken(:");
  expect((await run(text)).steps).toMatchObject([{ status: "passed" }, { failure: { line: lineOf(text, "broken") } }]);
});

test("typescript checks types, and then runs the code", async () => {
  const text =
    fence(
      "ts validator=typescript",
      "const rows: number[] = [1, 2]",
      "console.log(JSON.stringify(rows))",
      ...assert("rows = 2", 'contains "[1,2]"'),
    ) + fence("ts validator=typescript", "let a = 1", 'const b: number = "BAD"');
  const report = await run(
    text,
    { "tsconfig.json": {} },
    { env: { PATH: `${ROOT}/node_modules/.bin:${process.env.PATH}` } },
  );
  expect(report.steps).toMatchObject([{ status: "passed" }, { failure: { line: lineOf(text, "BAD") } }]);
});

test("bash-exec takes any output, and its file verbs work", async () => {
  const lines = [
    "exit_code = 3",
    'stdout_contains "a\tb"',
    "file_exists d/f",
    "dir_exists d",
    'file_contains d/f "k=v"',
    "dir_exists d/f",
    'file_contains d/f "x"',
    "file_exists g",
  ];
  const { steps } = await run(
    fence("bash validator=bash-exec", "mkdir d; echo k=v >d/f; printf 'a\\tb\\n'; exit 3", ...assert(...lines)),
  );
  expect(verdicts(steps[0])).toEqual([true, true, true, true, true, false, false, false]);
});

test("osquery's validators call osqueryi as its manual says (a stand-in, not osquery)", async () => {
  const p = project({
    "doc.md":
      fence("sql validator=osquery", "select 1;", ...assert("rows = 1", 'contains "select 1;"')) +
      fence("json validator=osquery-config", '{"options": {}}', ...assert('contains "options"')) +
      fence("json validator=osquery-config", '{"unknown": 1}'),
  });
  const standIn = `case "$*" in
    --json) echo "[{\\"query\\": \\"$(cat)\\"}]" ;;
    --config_path=*" --config_check") if grep -q unknown "\${1#*=}"; then echo "Cannot set unknown or invalid flag" >&2; fi ;;
    *) exit 9 ;;
  esac`;
  p.write("bin/osqueryi", `#!/bin/sh\n${standIn}\n`, { mode: 0o755 });
  expect(statuses(await p.json("doc.md", { env: { PATH: `${p.path("bin")}:${process.env.PATH}` } }))).toBe(
    "passed passed failed",
  );
});

test.each([
  ["E007", "nope", {}],
  ["E008", "mine", { validators: { mine: { container: "" } } }],
  ["E009", "sqlite", { validators: { sqlite: { container: "x" } }, fixtures_dir: "missing" }],
  ["E010", "mine", { validators: { mine: { script: "missing.sh" } } }],
  ["E002", "sqlite", { validators: { sqlite: { container: "x" } } }],
])("a broken validator keeps its code %s", async (code, name, config) => {
  const p = project({ "doc.md": fence(`sql validator=${name}`, "select 1;"), "mdproof.json": config });
  expect((await p.expect(1, "doc.md", { env: { DOCKER_HOST: `unix://${p.root}/none.sock` } })).all).toContain(
    `[${code}]`,
  );
});

test.skipIf(lacksEngine())(
  "a book's validator keeps one container, sees /fixtures, and its script gets the protocol",
  async () => {
    const p = project({
      "book.toml": `[preprocessor.validator]
command = "mdbook-validator"
fixtures_dir = "fixtures"
sandbox = { network = "none" }
[preprocessor.validator.validators.log]
container = "${IMAGES.sh}"
exec_command = "cat /fixtures/seed - >>/tmp/log; cat /tmp/log; echo warned >&2"
script = "judge.sh"
`,
      "fixtures/seed": "seed\n",
      "judge.sh":
        'echo "$(xargs)|${VALIDATOR_ASSERTIONS-none}|${VALIDATOR_EXPECT-none}|$VALIDATOR_CONTAINER_STDERR" >>seen',
      "src/SUMMARY.md": "- [A](a.md)\n- [B](b.md)\n",
      "src/a.md": fence("text validator=log", "a"),
      "src/b.md": fence("text validator=log", "b", ...assert("own $(verb)"), "<!--EXPECT", "x", "-->"),
    });
    await p.expect(0, ".");
    expect(p.read("seen")).toBe("seed a|none|none|warned\n\nseed a seed b|own $(verb)|x|warned\n\n");
  },
);
