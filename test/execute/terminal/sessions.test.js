import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { fence, lineOf, statuses } from "../../support/markdown.js";
import { freePort, project } from "../../support/project.js";
import { lacks, pathOf } from "../../support/tools.js";

const SQLITE = { "sqlite>": "sqlite3 tea.db" };
const prepare = (text, sessions = SQLITE) => project({ "doc.md": text, "mdproof.json": { sessions } });

/** Debian keeps the server's programs off PATH. */
function postgresFolder() {
  if (pathOf("initdb")) return pathOf("initdb").replace(/\/initdb$/, "");
  return `/usr/lib/postgresql/${readdirSync("/usr/lib/postgresql").at(-1)}/bin`;
}

describe.skipIf(lacks("sqlite3"))("a session of sqlite3", () => {
  const textWith = (...answer) =>
    fence("sql", "sqlite> create temp table teas(kind);", "sqlite> insert into teas values ('mint'), ('[1]');") +
    `- Later:\n\n${fence("", "sqlite> select kind", "   ...> from teas;", ...answer, "sqlite>").replace(/^(?=.)/gm, "  ")}`;

  test("is one instance, fails at the line of an answer, and is corrected", async () => {
    const folder = prepare(textWith("sage", "[1]"));
    const report = await folder.json("doc.md");
    expect([statuses(report), report.steps[1].failure.line]).toEqual([
      "passed failed",
      lineOf(textWith("sage"), "sage"),
    ]);
    await folder.expect(0, "--update doc.md");
    expect(folder.read("doc.md")).toBe(textWith("mint", "[1]"));
    expect(await folder.processes()).toEqual([]);
  });

  test("keeps a difference in the baseline, and guards the rest", async () => {
    const folder = prepare(fence("", "sqlite> select 1;", "2", "sqlite> .read n.sql", "3"));
    folder.write("n.sql", "select 3;");
    await folder.expect(0, "try --accept doc.md");
    await folder.expect(0, "try doc.md");
    folder.write("n.sql", "select 4;");
    expect((await folder.expect(1, "try doc.md")).all).toContain("doc.md:5");
  });

  test("is red for an error that it does not show, an unfinished input and a timeout, and then starts anew", async () => {
    const endless = "with recursive n(i) as (select 1 union all select i from n) select count(*) from n;";
    const text =
      fence("", "sqlite> drop table nothing_such;") +
      fence("", "sqlite> select 1") +
      fence("sql timeout=2s", `sqlite> ${endless}`) +
      fence("", "sqlite> .exit 3") +
      fence("", `sqlite> select '${"x".repeat(200)}' = '';`, "0", "sqlite> .quit", "sqlite> select 2;", "2");
    const { steps } = await prepare(text).json("doc.md");
    expect(steps.map(({ status, error }) => error ?? status)).toEqual([
      "an assertion failed",
      expect.stringContaining('waits for input at "...>"; finish the input'),
      expect.stringContaining("timed out"),
      '"sqlite3 tea.db" ended with status 3',
      "passed",
    ]);
    expect(steps.slice(0, 4).map(({ failure }) => failure.line)).toEqual([2, 6, 10, 14]);
  });

  test("starts in the folder and with the variables of the shell, and has a scope", async () => {
    const text =
      fence("bash", "mkdir sub; cd sub; export DB=own.db") +
      fence("", "db> create table a(b); create temp table t(b);") +
      fence("bash", "test -s own.db") +
      fence("sql name=other", "db> select count(*) from sqlite_temp_master;", "0");
    expect(statuses(await prepare(text, { "db>": "sqlite3 $DB" }).json("doc.md"))).toBe("passed passed passed passed");
  });
});

describe("the key sessions", () => {
  test("is named for a block that lacks it, which is counted as not checked", async () => {
    const text = fence("bash", "true") + fence("text", "sqlite> select 1;", "1") + fence("sh", "tea=# select 1;", "1");
    const folder = project({ "doc.md": text });
    const { all } = await folder.expect(0, "try --dry-run doc.md");
    expect(all).toContain('"sessions": {"sqlite>": "sqlite3"}');
    expect(all).toContain('"sessions": {"tea=#": "psql"}');
    expect((await folder.json("try doc.md")).results).toEqual({ checked: 0, unchecked: 2 });
  });

  test("is blamed where its program does not start", async () => {
    const { steps } = await prepare(fence("", "tea> brew"), { "tea>": "no-such-program" }).json("doc.md");
    expect([steps[0].error, steps[0].failure.line]).toEqual([expect.stringMatching(/127.*"sessions"/), 2]);
    expect(steps[0].stdout).toContain("no-such-program");
  });

  test("drives a program without a line editor, through its question and a slow answer", async () => {
    const program = `read -rp 'Name? ' name; n=1; while read -rp "tea:$((n++))> " line; do sleep 0.3; printf %s "$name $line"; done`;
    const text = fence("text answers=Ann", "tea:1> mint", "Ann mint", "tea:2> sage", "Ann sage");
    expect(statuses(await prepare(text, { "tea:[..]>": program }).json("doc.md"))).toBe("passed");
  });

  test.skipIf(lacks("redis-server", "redis-cli"))("drives redis-cli, confined, under a shorter prompt", async () => {
    const port = await freePort();
    const text =
      fence(`bash background ready=port:${port}`, `redis-server --bind 127.0.0.1 --port ${port} --save ''`) +
      fence("", "redis> RPUSH teas mint sage", "(integer) 2", "redis> LRANGE teas 0 -1", '1) "mint"', '2) "sage"') +
      fence("", "redis> LLEN teas", "(integer) 3");
    const report = await prepare(text, { "redis>": `redis-cli -h 127.0.0.1 -p ${port}` }).json("try --confine doc.md");
    expect([statuses(report), report.steps[2].stdout]).toEqual(["passed passed failed", "(integer) 2"]);
  });

  test.skipIf(lacks("psql", "pg_config"))("drives psql, through a transaction", async () => {
    const [port, bin] = [await freePort(), postgresFolder()];
    // The server refuses to run as root.
    const user = process.getuid() === 0 ? "setpriv --reuid nobody --regid nogroup --clear-groups" : "";
    const server = `${user} ${bin}/postgres -D data -h 127.0.0.1 -p ${port} -k '' -F 2>&1`;
    const text =
      fence("bash", "chmod 755 ..; chmod 777 .", `${user} ${bin}/initdb -U tea -A trust -N data`) +
      fence('bash background ready="output:ready to accept"', server) +
      fence(
        "sql",
        "postgres=# begin;",
        "BEGIN",
        "postgres=*# create table teas(",
        "postgres(*#   kind text);",
        "CREATE TABLE",
      ) +
      fence(
        "sql",
        "postgres=*# select count(*)",
        "postgres-*# from teas;",
        " count",
        "-------",
        "     0",
        "(1 row)",
        "",
      ) +
      fence("sql", "postgres=*# rollback;", "COMMIT");
    const sessions = { "postgres=#": `psql -X -h 127.0.0.1 -p ${port} -U tea postgres` };
    const report = await prepare(text, sessions).json("doc.md");
    expect([statuses(report), report.steps[4].stdout]).toEqual(["passed passed passed passed failed", "ROLLBACK"]);
  });
});
