import fs from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { fence } from "../../support/markdown.js";
import { project } from "../../support/project.js";
import { lacks, lacksManagers } from "../../support/tools.js";
import { expectHarmless, MANAGERS, prepare, steps } from "./support.js";

const POT = 'import pathlib\ndef main():\n    (pathlib.Path(__file__).parent / "stamp").write_text("x")\n';
const CALL = "-c 'import pot; pot.main()'";
const STAMPED = "rm src/pot/stamp";
const VENV = (folder) => `python3 -m venv --without-pip ${folder}; site=$(echo ${folder}/lib/*/site-packages)`;
const pathWith = (...folders) => [...folders, process.env.PATH].join(":");

describe.skipIf(lacks("python3"))("an environment outside the project imports the copy", () => {
  const FINDER = `import importlib.util, os, sys
class Finder:
    def find_spec(self, name, path=None, target=None):
        if name == "pot":
            return importlib.util.spec_from_file_location(name, os.path.join(sys.prefix, "../work/src/pot/__init__.py"))
sys.meta_path.append(Finder())`;

  test.each([
    ["a .pth file", 'echo "$PWD/src" >$site/pot.pth'],
    ["a path through a link", 'ln -s work ../alias; echo "$PWD/../alias/src" >$site/pot.pth'],
    [
      "an egg-link",
      `printf '%s\\n../' "$PWD/src" >$site/pot.egg-link; echo ../../../../work/src >$site/easy-install.pth`,
    ],
  ])("through %s, active or not", async (_, install) => {
    const p = project({
      "src/pot/__init__.py": POT,
      "doc.md": steps(
        `python ${CALL}; ${STAMPED}; python -I ${CALL}; ${STAMPED}; PYTHONPATH=. python ${CALL}; ${STAMPED}`,
        `"$PROJECT_DIR/../env/bin/python" -B ${CALL}; ${STAMPED}`,
        `python -B -c 'import other, sysconfig; open(sysconfig.get_path("purelib") + "/new.py", "w")'`,
      ),
    });
    await prepare(p, `${VENV("../env")}; touch $site/other.py; ${install}`);
    await expectHarmless(p, "--scratch doc.md", { env: { PATH: pathWith(join(p.root, "env/bin")) } });
  });

  test("through a finder of any kind, and its own sitecustomize still runs", async () => {
    const p = project({
      "src/pot/__init__.py": POT,
      "../finder.py": FINDER,
      "../custom/sitecustomize.py": "import builtins; builtins.cups = 2",
      "doc.md": steps(`"$PROJECT_DIR/../env/bin/python" -B -c 'import pot; pot.main(); assert cups == 2'; ${STAMPED}`),
    });
    await prepare(p, `${VENV("../env")}; cp ../finder.py $site; echo "import finder" >$site/pot.pth`);
    await expectHarmless(p, "--scratch doc.md", { env: { PYTHONPATH: join(p.root, "custom") } });
  });

  test("in a Python block, and the environment keeps its data and its linked commands", async () => {
    const p = project({
      "src/pot/__init__.py": POT,
      "doc.md":
        fence("python exec", "import pot, sys", "pot.main()", 'open(sys.prefix + "/share/kind")') +
        steps(`${STAMPED}; dry`),
    });
    p.write("../tools/dry", "#!/bin/sh", { mode: 0o755 });
    const extras = "mkdir ../env/share; touch ../env/share/kind; ln -s ../../tools/dry ../env/bin";
    await prepare(p, `${VENV("../env")}; echo "$PWD/src" >$site/pot.pth; ${extras}`);
    await expectHarmless(p, "--scratch doc.md", { env: { PATH: pathWith(join(p.root, "env/bin")) } });
  });

  test("from the user's own site-packages", async () => {
    const p = project({ "src/pot/__init__.py": POT, "doc.md": steps(`PYTHONPATH= python3 ${CALL}; ${STAMPED}`) });
    const install =
      'site=$(HOME=$PWD/../home python3 -m site --user-site); mkdir -p $site; echo "$PWD/src" >$site/pot.pth';
    await prepare(p, install, { env: { PYENV_ROOT: process.env.PYENV_ROOT } });
    await expectHarmless(p, "--scratch doc.md");
  });
});

describe.skipIf(lacks("python3"))("a large environment", () => {
  async function large(document) {
    const p = project({ "pyproject.toml": "", "doc.md": document, "run/where": ".venv/bin/python" });
    await prepare(
      p,
      `${VENV(".venv")}; mkdir $site/big $site/big-1.dist-info; cd $site; touch big-1.dist-info/METADATA
      (cd big; touch $(seq 1600); echo 'open(__file__ + ".stamp", "w")' >__init__.py); touch small.py`,
    );
    return p;
  }

  test("is whole where the document runs Python", async () => {
    await expectHarmless(
      await large(steps(".venv/bin/python -c 'import big'; rm .venv/lib/*/*/big/7")),
      "--scratch doc.md",
    );
  });

  test("is otherwise read where it is, and has its metadata", async () => {
    const document = steps(`ls .venv/lib/*/*/big-1.dist-info/METADATA; ! ls .venv/lib/*/*/big || exit 1
      $(cat run/wher?) -B -c 'import small'`);
    await expectHarmless(await large(document), "--scratch doc.md");
  });
});

test.skipIf(lacks("python3"))("try's shell finds the project's package, after the standard library", async () => {
  const p = project({
    "pyproject.toml": '[project]\nname = "pot"\n',
    "src/pot/__main__.py": "import json; print(json.dumps(2))",
    "src/json.py": "raise SystemExit(1)",
    "README.md": fence("console", "$ python3 -m pot", "2", "$ cd / && python3 -m pot", "2"),
  });
  await expectHarmless(p, "try");
});

describe.skipIf(lacksManagers())("a real editable install", () => {
  const bin = `${MANAGERS}/conda/bin`;
  const manifest = (requires, backend, more = "") =>
    `[project]\nname = "pot"\nversion = "1"\nrequires-python = ">=3.9"\nscripts = { pour = "pot:main" }
[build-system]\nrequires = ["${requires}"]\nbuild-backend = "${backend}"\n${more}`;
  const SETUPTOOLS = manifest(
    "setuptools",
    "setuptools.build_meta",
    '[tool.setuptools]\npackage-dir = { pot = "src/pot" }',
  );
  const HATCH = manifest("hatchling", "hatchling.build", "[tool.hatch.build]\ndev-mode-exact = true");
  const environment = (p, ...folders) => ({
    PATH: pathWith(...folders, bin),
    ...{ HOME: join(p.root, "home"), XDG_DATA_HOME: "", XDG_CACHE_HOME: "", XDG_BIN_HOME: "", XDG_CONFIG_HOME: "" },
    ...{ UV_OFFLINE: "1", UV_PYTHON: `${bin}/python`, PYTHONDONTWRITEBYTECODE: "1" },
  });

  test.each([
    ["setuptools' finder", SETUPTOOLS],
    ["hatchling's finder", HATCH],
  ])("by %s, in an outside environment, runs the copy", async (_, pyproject) => {
    const p = project({
      "pyproject.toml": pyproject,
      "src/pot/__init__.py": POT,
      "doc.md": steps(`pour; ${STAMPED}; python -I ${CALL}; ${STAMPED}`, `"$PROJECT_DIR/../env/bin/pour"; ${STAMPED}`),
    });
    const env = environment(p, join(p.root, "env/bin"));
    const install = "../env/bin/python -m pip install -q --no-index --no-deps --no-build-isolation -e .";
    await prepare(p, `python -m venv --without-pip --system-site-packages ../env; ${install}`, { env });
    await expectHarmless(p, "--scratch doc.md", { env });
  });

  test("uv finds its large environment up to date, and builds nothing", async () => {
    const p = project({
      "pyproject.toml": manifest("uv_build", "uv_build"),
      "src/pot/__init__.py": POT,
      "doc.md": steps(
        `test -z "$(uv run pour 2>&1 | tee /dev/stderr)"; ${STAMPED}; uv pip list -p .venv | grep "pot .*$PWD"`,
      ),
    });
    const env = environment(p);
    await prepare(p, "uv sync; cd .venv/lib/*/site-packages; mkdir big; cd big; touch $(seq 1600)", { env });
    await expectHarmless(p, "--scratch doc.md", { env });
  });

  test("by `uv tool install` runs the copy", async () => {
    const p = project({
      "pyproject.toml": manifest("uv_build", "uv_build"),
      "src/pot/__init__.py": POT,
      "doc.md": steps(`PYTHONPATH= pour; ${STAMPED}`),
    });
    fs.mkdirSync(join(p.root, "home"));
    const env = environment(p, join(p.root, "home/.local/bin"));
    await prepare(p, "uv tool install --editable .", { env });
    await expectHarmless(p, "--scratch doc.md", { env });
  });
});
