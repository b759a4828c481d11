import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { fence, runbook, statuses } from "../../support/markdown.js";
import { freePort, isRunning, project, until } from "../../support/project.js";
import { lacks } from "../../support/tools.js";
import { lacksLandlock } from "./victims.js";

const streams = ({ steps }) => steps.map(({ status, stdout, stderr }) => ({ status, stdout, stderr }));

describe.skipIf(lacksLandlock())("confined", () => {
  test.each(
    Object.entries({
      "a process's own descriptors": [
        "echo a >/dev/stdout; echo b >/dev/stderr; echo c; echo d | cat /dev/stdin; cat /dev/stdin",
        "echo a | tee /dev/stderr | wc -l; echo b >/dev/stdout | tr b B; (echo c >/dev/fd/1) >file; cat /dev/stdin <file",
        "rm -f log; ln -s /dev/stderr log; echo logged >>log; cat /dev/stdin <<<here",
        `echo piped | node -p 'fs.readFileSync("/dev/stdin", "utf8")'`,
      ],
      "process substitution": [
        "comm <(echo a) <(echo b); . <(echo V=1); echo $V; while read -r n; do echo $n; done < <(seq 3); cat <(true)",
        "echo a > >(tr a A)",
        "for n in $(seq 12); do cat <(echo $n) & done | sort -n",
      ],
      "named pipes": [
        "rm -f pipe; mkfifo pipe; echo together >pipe & cat pipe; wait",
        "(sleep 0.3; echo late >pipe) & cat pipe; wait",
        "echo early >pipe & sleep 0.3; cat pipe; wait",
      ],
      "the messages of ln and mv": ["mv gone far; ln -s a gone/b; true"],
      "its own sockets": [
        ...['"$TMPDIR/a"', "a.sock"].map(
          (path) =>
            `node -e 'const [, path] = process.argv, server = net.createServer((s) => s.end("own"));
              server.listen(path, () => net.connect(path).on("end", () => server.close()).pipe(process.stdout))' ${path}`,
        ),
      ],
    }),
  )("%s work as outside", async (_, steps) => {
    const p = project({ "a-proof.md": runbook(...steps) });
    const outside = await p.json("a-proof.md");
    expect(outside.status).toBe("passed");
    expect(streams(await p.json("--confine --timeout 30s a-proof.md"))).toEqual(streams(outside));
    expect(p.leftovers()).toEqual([]);
  });

  test("a descriptor that is open for reading gives no way to write", async () => {
    const p = project({ "package.json": {}, notes: "mine" });
    p.write("README.md", fence("sh exec", 'echo harm 3<"$PROJECT_DIR/notes" >/dev/fd/3'));
    await p.expect(1, "try --confine");
    expect(p.read("notes")).toBe("mine");
  });

  test("a umask is warned of", async () => {
    const p = project({ "a-proof.md": runbook("umask 077") });
    expect((await p.json("--confine a-proof.md")).warnings[0].message).toContain("umask");
  });

  test("an mdrun finds nothing more to enforce, and the step's shell lives on", async () => {
    const p = project({
      "inner.md": fence("sh", "true"),
      "a-proof.md": runbook(["mdrun --confine inner.md", "is itself confined"]),
    });
    await p.expect(0, "--confine a-proof.md");
  });

  test("a job can still clean up as the document ends", async () => {
    const job = "(trap 'echo free >lock; exit' TERM; : >lock; while :; do sleep 0.05; done) &";
    const p = project({ "a-proof.md": runbook(`${job}\nuntil [ -e lock ]; do sleep 0.01; done`) });
    await p.expect(0, "--confine a-proof.md");
    expect(p.read("lock")).toBe("free\n");
  });

  test("a timeout ends the step alone, and a killed mdrun leaves nothing", async () => {
    const wait = "(setsid sleep 60 & echo $! >daemon); cat <(sh -c 'echo $$ >pid; exec sleep 60')";
    const p = project({ "a-proof.md": runbook("A=kept; cat <(sleep 60)", ["echo $A", "kept"]) });
    expect(statuses(await p.json("--confine --timeout 1s a-proof.md"))).toBe("failed passed");
    p.write("a-proof.md", runbook(wait));
    const child = p.start("--confine a-proof.md");
    await until(() => p.has("pid") && p.read("pid") !== "");
    child.kill("SIGKILL");
    await until(() => !isRunning(p.read("daemon")) && !isRunning(p.read("pid")) && p.leftovers().length === 0);
    await until(async () => (await p.processes()).length === 0, "the supervisor's end");
  });

  test("if the confining program dies, the step is red and nothing goes on unconfined", async () => {
    const harm = 'touch "$PROJECT_DIR/harm"';
    const p = project({ "package.json": {} });
    const note = `${p.root}/supervisor`;
    p.write("README.md", fence("sh exec", `echo $PPID >${note}; sleep 2; ${harm}`) + fence("sh exec", harm));
    const report = p.json("try --confine");
    await until(() => fs.existsSync(note) && fs.readFileSync(note, "utf8") !== "");
    process.kill(Number(fs.readFileSync(note, "utf8")), "SIGKILL");
    const { steps } = await report;
    expect(steps[0].error).toContain("the program that confines the steps has ended");
    expect(steps[1].error).toContain("may not write");
    expect([p.has("harm"), await p.processes()]).toEqual([false, []]);
  });

  test.skipIf(lacks("python3"))("if a signal ends the confining program, the document is not blamed", async () => {
    const timer = "signal.signal(signal.SIGALRM, lambda *_: 0)\nsignal.setitimer(signal.ITIMER_REAL, 1e-4, 2e-4)";
    const p = project({
      "timer.py": `import signal\n${timer}\nwhile True: open("timer.py").close()`,
      "a-proof.md": runbook("python3 timer.py", ['echo "$GODEBUG"', "asyncpreemptoff=1,tea=1"]),
    });
    const report = await p.json("--confine --timeout 90s a-proof.md", { env: { GODEBUG: "tea=1" } });
    expect([statuses(report), await p.processes()]).toEqual(["failed passed", []]);
    expect(report.steps[0].error).toContain("no fault of the document");
  });

  test.skipIf(lacks("curl", "python3"))("only a refusal that ended an example holds it back", async () => {
    const p = project({ "package.json": {} });
    const cache = `echo a >${p.folder}/cache`;
    const scripts = {
      [cache]: "skipped",
      [`{ ${cache}; } 2>/dev/null; echo "unknown flag" >&2; exit 2`]: "failed",
      [`${cache}; echo "unknown flag" >&2; exit 2`]: "failed",
      [`{ ${cache}; } 2>/dev/null`]: "failed",
      "python3 -c 'import no_such_teapot'": "failed",
      "echo \"Failed to resolve './tea.js'\"; exit 1": "failed",
      [`${cache}; true`]: "passed",
      [`python3 -c 'open("${p.folder}/cache", "w")'`]: "skipped",
      [`node -e 'fs.mkdirSync("${p.folder}/cache")'`]: "skipped",
      [`curl -sS 127.0.0.1:${await freePort()}`]: "failed",
    };
    Object.keys(scripts).forEach((code, index) => p.write(`${index}.sh`, code));
    const blocks = Object.keys(scripts).map((_, index) => fence("sh", `sh ${index}.sh`));
    p.write("README.md", fence("console", "$ sh 0.sh; echo coffee", "tea") + blocks.join(""));
    const report = await p.json("try --confine");
    expect(statuses(report)).toBe(`failed ${Object.values(scripts).join(" ")}`);
    expect(report.steps[1].skip_reason).toContain(`"confine": {"write": ["${p.folder}/cache"]}`);
  });
});
