// Plain Python is the judge: a block must print what it prints, and end with its status.
import { describe, expect, test } from "vitest";
import { generate, underMdrun, underPlain } from "../../../execute/languages/judge.js";
import { project } from "../../../support/project.js";
import { lacks } from "../../../support/tools.js";

/** Each may be parted into blocks at its blank lines. */
const PIECES = [
  'print("tea", 1, [2.5], {"a": None}, "é")',
  "n#N = 1\ndef up#N():\n    global n#N\n    n#N += 1\n\nup#N()\n\nprint(n#N)",
  "def early#N(): return late#N\n\nlate#N = 4\n\nprint(early#N())",
  "class Cup#N: pass\n\nimport pickle\nprint(type(pickle.loads(pickle.dumps(Cup#N()))), __name__, __spec__, __package__)",
  "import dataclasses\n@dataclasses.dataclass\nclass Pot#N:\n    cups: int = 2\n\nprint(Pot#N())",
  'import os, subprocess\nos.write(1, b"raw\\n")\nsubprocess.run(["echo", "child"])',
  "import sys\nout#N = sys.stdout\n\nout#N.write('kept\\n')\nprint('aside', file=sys.stderr)",
  "import contextlib, io\nwith contextlib.redirect_stdout(io.StringIO()) as caught#N:\n    print('a')\n\nprint(repr(caught#N.getvalue()))",
  "print([name for name in globals() if 'mdrun' in name or name in ('json', 'state', 'start')])",
  "import sys\nprint(len(sys.argv), sys.stdout is sys.__stdout__, sys.modules['__main__'].__dict__ is globals())",
  "try:\n    nowhere#N\nexcept NameError as error:\n    print(error)",
  "import asyncio\nasync def brew#N(): return 3\n\nprint(asyncio.run(brew#N()))",
  "import threading\nt#N = threading.Thread(target=print, args=['thread'])\n\nt#N.start(); t#N.join()",
  "import os, pathlib\nprint(pathlib.Path(__file__).resolve().parent == pathlib.Path.cwd())",
  "def typed#N(a: int): pass\n\nprint(typed#N.__annotations__)",
];
const ENDINGS = [
  "1 / 0",
  "import sys\ntry:\n    sys.exit(3)\nfinally:\n    print('finally')",
  "raise SystemExit('dry')",
  "import sys\nsys.excepthook = lambda *error: print('hook', error[1])\nraise ValueError('dry')",
];

async function compare(programs, files, env) {
  const folder = project(files);
  const scripts = programs.map((blocks) => blocks.join("\n"));
  const expected = await underPlain(folder, ["python3", "-u"], "py", scripts, { env });
  const outcomes = [];
  // A program that has replaced the hook gets a document to itself.
  for (const some of [programs.filter((one) => !isAlone(one)), ...programs.filter(isAlone).map((one) => [one])])
    outcomes.push(...(some.length > 0 ? await underMdrun(folder, "python", some, { env }) : []));
  expect(scripts.map((script) => outcomes.find((one) => one.script === script))).toEqual(expected);
  return expected.map(({ status }) => status);
}

const isAlone = (blocks) => /excepthook|multiprocessing|concurrent/.test(blocks.join());

describe.skipIf(lacks("python3"))("python", () => {
  test("generated blocks, as one script", async () => {
    const programs = generate(PIECES, ENDINGS, 10).map((pieces) => pieces.flatMap((piece) => piece.split("\n\n")));
    expect((await compare(programs)).slice(0, 5)).toEqual([0, 1, 3, 1, 1]);
  });

  test.each([
    ["beside the script", "", {}],
    ["on PYTHONPATH", "lib/", { PYTHONPATH: "lib" }],
  ])("modules with the names of standard ones, %s", async (_, folder, env) => {
    const names = ["json", "signal", "ast", "re", "binascii", "reprlib", "secrets", "state"];
    const files = Object.fromEntries(names.map((name) => [`${folder}${name}.py`, `MINE = "${name}"`]));
    const uses = names.map((name) => [`import ${name}\nprint(getattr(${name}, "MINE", None))  # => ...`]);
    expect(await compare([["print(1)  # => 1"], ...uses], files, env)).not.toContain(1);
  });

  test("a package that forgets an import", async () => {
    const files = {
      "pot/__init__.py": "",
      "pot/lid.py": "def fit(): return os.sep",
      "pot/cup.py": "from . import lid",
    };
    const programs = [
      ["import pot.cup", "print(pot.cup.lid.__name__)"],
      ["import os, pot.lid", "pot.lid.fit()"],
    ];
    expect(await compare(programs, files)).toEqual([0, 1]);
  });

  test.each(["spawn", "forkserver", undefined])("workers that start by %s", async (method) => {
    const inPool = (work) =>
      `if __name__ == "__main__":\n    with multiprocessing.get_context(${JSON.stringify(method) ?? ""}).Pool(1) as pool:\n        print(${work})`;
    const blocks = [
      "import math, multiprocessing\nRATE = math.floor(2.5)\nTABLE = {}\nclass Cup: size = 3",
      "TABLE['a'] = int('4')\nTABLE.update(b=5)\ndef set_up():\n    global LID\n    LID = 6\nset_up()",
      "def brew(n): return n * RATE + sum(TABLE.values()) + LID\ndef size(cup): return cup.size",
      inPool("pool.map(brew, [1]), pool.map(size, [Cup()])"),
      `def more(n): return brew(n) + 1\n${inPool("pool.map(more, [2])")}`,
    ];
    expect(await compare([blocks])).toEqual([0]);
  });
});
