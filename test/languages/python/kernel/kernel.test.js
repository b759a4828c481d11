import fs from "node:fs";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { fence, lineOf, statuses } from "../../../support/markdown.js";
import { project, ROOT } from "../../../support/project.js";
import { lacks } from "../../../support/tools.js";

const run = (blocks, files = {}) =>
  project({ "doc.md": blocks.join(""), ...files }).json("--blocks examples --timeout 60s doc.md");

/** For each block: whether its last result is confirmed, or undefined if it is not checked. */
async function verdictsOf(setUp, cases, files) {
  const { steps } = await run(
    [setUp, ...cases.map(([code]) => code)].map((code) => fence("python", code)),
    files,
  );
  const verdicts = steps
    .slice(1)
    .map(({ assertions = [] }) => assertions.findLast(({ type }) => type === "result")?.matched);
  expect(cases.map(([code], at) => [code, verdicts[at]])).toEqual(cases);
}

describe.skipIf(lacks("python3"))("python", () => {
  test("a result is compared with all that can be seen, and is not checked where that may not be all", () =>
    verdictsOf(
      [
        "import collections, decimal, enum, threading",
        "class Open:\n    def __init__(self, n): self.n = n",
        "class Slot:\n    __slots__ = ('__n',)\n    def __init__(self, n): self.__n = n",
        "class Yes:\n    def __eq__(self, other): return True",
        "Size = enum.Enum('Size', 'S L')",
      ].join("\n"),
      [
        ["Open(1)  # => Open(1)", true],
        ["[Open(1)]  # => [Open(True)]", false],
        ["Slot(1)  # => Slot(1)", true],
        ["Slot(1)  # => Slot(2)", false],
        ["Yes()  # => 5", undefined],
        ["threading.Lock()  # => threading.Lock()", undefined],
        ["Size.S  # => Size.L", false],
        ["collections.OrderedDict(a=(1,))  # => {'a': (1,)}", true],
        ["decimal.Decimal('1.5')  # => 1.5", true],
        ["{'a': [True]}  # => {'a': [1]}", false],
      ],
    ));

  test("a result with many ways to the same parts is judged at once", () =>
    verdictsOf(
      [
        "import dataclasses",
        "a, b = [1], [1]\nfor _ in range(60): a, b = [a, a], [b, b]",
        "@dataclasses.dataclass\nclass Room:\n    doors: list",
        "rooms = [Room([]) for _ in range(30)]\nfor room in rooms: room.doors += rooms",
      ].join("\n"),
      [
        ["a  # => [b[0], b[1]]", true],
        ["a  # => [1]", false],
        ["rooms[0]  # => 7", false],
      ],
    ));

  test("a result or an answer shows what was printed, by whatever way", () =>
    verdictsOf(
      "import logging, os, sys\nlog = logging.getLogger('pot')\nlog.addHandler(logging.StreamHandler(sys.stdout))\nwrite = sys.stdout.write",
      [
        ["log.warning('low')  # => low", true],
        ["log.warning('low')  # => high", false],
        ["_ = os.system('echo boiled')  # prints \"boiled\"", true],
        [">>> log.warning('low')\nlow", true],
        [">>> log.warning('low')", false],
        [">>> write('kept\\n')\nkept\n5", true],
        [">>> os.system('echo boiled')\nboiled\n0", true],
        [">>> os.system('echo boiled')\nb...d\n0", true],
        [">>> os.system('echo boiled')\nfrozen\n0", false],
        // doctest does not see a child's output.
        [">>> os.system('echo boiled')\n0", true],
        [">>> print('a  \\n\\nb ')\na\n<BLANKLINE>\nb", true],
        [">>> print(' a')\na", false],
      ],
    ));

  test("doctest is not shadowed by the project's modules, and does not shadow them", () =>
    verdictsOf(
      "import difflib",
      [
        [">>> 1 / 0\nTraceback (most recent call last):\nZeroDivisionError: ...", true],
        [
          ">>> import doctest, traceback, inspect\n>>> doctest.MINE + traceback.MINE + inspect.MINE + difflib.MINE\n4",
          true,
        ],
      ],
      Object.fromEntries(["doctest", "traceback", "inspect", "difflib"].map((name) => [`${name}.py`, "MINE = 1"])),
    ));

  test("the kernel imports none of the project's modules, and outlives replaced built-ins", async () => {
    const folder = project({
      "mdproof.json": { secrets: ["KEY"] },
      "doc.md": [
        fence("python", "KEY = 'hunter2'", "[1]  # => [1]"),
        fence(
          "pycon",
          ">>> print('tea pot')",
          "tea ...",
          ">>> [][0]",
          "Traceback (most recent call last):",
          "IndexError: ...",
        ),
        fence("python", "async def one(): return 1", "await one()  # => 1"),
        fence("python", "import builtins", "builtins.open = builtins.repr = None"),
        fence("python", "2  # => 2"),
      ].join(""),
    });
    const list = "import os; print(*{name.partition('.')[0] for name in os.listdir(os.path.dirname(os.__file__))})";
    const names = (await folder.spawn("python3", ["-c", list])).stdout.trim().split(" ");
    for (const name of names) folder.write(`${name}.py`, "raise SystemExit(9)");
    expect(names).toContain("json");
    expect(statuses(await folder.json("--blocks examples doc.md"))).toBe("passed passed passed passed passed");
  });

  test("a function of an earlier block throws, though its result showed that", async () => {
    const blocks = ["def fit():\n    1 / 0  # => ZeroDivisionError\nfit()", "1  # => 1\nfit()"];
    expect(statuses(await run(blocks.map((code) => fence("python", code))))).toBe("passed failed");
  });

  test("a printed traceback does not move the blame", async () => {
    const text = fence(
      "python",
      "import traceback",
      "try: 1 / 0",
      "except Exception: traceback.print_exc()",
      "[][0]  # BAD",
      "x = 1",
    );
    expect((await run([text])).steps[0].failure.line).toBe(lineOf(text, "BAD"));
  });

  test("a worker gets the definitions of sessions and of blocks that failed, and repeats no other effect", async () => {
    const folder = project({
      "doc.md": [
        fence(
          "python exec",
          "print('once')",
          "with open('log', 'a') as log: log.write('x')",
          "def one(): return 1",
          "1 / 0",
        ),
        fence("pycon exec", ">>> def two(n): return one() + n"),
        fence(
          "python exec",
          "import concurrent.futures as futures, multiprocessing",
          "spawn = multiprocessing.get_context('spawn')",
        ),
        fence(
          "pycon exec",
          ">>> pool = futures.ProcessPoolExecutor(1, spawn)",
          ">>> pool.submit(two, 1).result()",
          "2",
          ">>> pool.shutdown()",
        ),
      ].join(""),
    });
    const report = await folder.json("doc.md");
    expect([statuses(report), report.steps[3].stdout, folder.read("log")]).toEqual([
      "failed passed passed passed",
      "2",
      "x",
    ]);
  });

  test("a session on a terminal is typed to, and its answers are checked", async () => {
    const session = (cups) =>
      fence("pycon interactive", '>>> cups = input("How many? ")', "How many? 2", ">>> cups", cups);
    expect(statuses(await run([session("'2'"), session("'3'")]))).toBe("passed failed");
  });
});

test("the kernel's types have the fields of mdrun's", () => {
  const declared = ["model/kernel/messages.ts", "model/results.ts", "languages/python/kernel/python.ts"].flatMap(
    (file) =>
      ts
        .createSourceFile(file, fs.readFileSync(`${ROOT}/src/${file}`, "utf8"), "latest")
        .statements.filter(ts.isInterfaceDeclaration),
  );
  const fieldsOf = (name) => declared.find((one) => one.name.text === name)?.members.map((one) => one.name.text);
  const text = fs.readFileSync(`${ROOT}/src/languages/python/kernel/program/messages.py`, "utf8");
  const shared = [...text.matchAll(/^class (\w+)\(TypedDict.*\n((?: {4}.*\n)+)/gm)].filter(([, name]) =>
    fieldsOf(name),
  );
  expect(shared.length).toBeGreaterThan(10);
  for (const [, name, body] of shared)
    expect(body.match(/(?<=^ {4})\w+/gm).sort(), name).toEqual(fieldsOf(name).sort());
  const visit = /^Visit = [^]*?^\)/m.exec(text)[0].match(/(?<=")\w+(?=":)/g);
  expect([...fieldsOf("Visit"), ...fieldsOf("ObservedResult")]).toEqual(expect.arrayContaining(visit));
});
