import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { fence, lineOf, statuses } from "../../support/markdown.js";
import { lacks } from "../../support/tools.js";
import { block, goProject, MODULE } from "./support.js";

const STEEP = block("fmt.Println(pot.Steep(1)) // 60");
const program = (...code) => block("package main", "func main() {", ...code, "}");

describe.skipIf(lacks("go"))("Go in a project", () => {
  test("a run compiles the module once for all its copies, and leaves the project as it is", async () => {
    const folder = goProject({ "a.md": STEEP, "docs/b.md": STEEP });
    const [log, tool] = ["compiled", "tool"].map((name) => `${folder.root}/${name}`);
    fs.writeFileSync(tool, `#!/bin/sh\necho "$*" >>${log}\nexec "$@"\n`, { mode: 0o755 });
    await folder.ends(0, "try --jobs 1 --confine=false a.md docs/b.md", { GOFLAGS: `-toolexec=${tool}` });
    expect(fs.readFileSync(log, "utf8").match(/\/compile .* -p example.test\/go-pot /g)).toHaveLength(1);
    expect(fs.readdirSync(folder.folder).sort()).toEqual(["a.md", "docs", "go.mod", "kettle", "pot.go"]);
  });

  test("a program is linked again when something that it only uses through another package changes", async () => {
    const folder = goProject({
      "README.md": block("lid.Heat() // 100"),
      "lid/lid.go": 'package lid\nimport "example.test/go-pot/kettle"\nfunc Heat() int { return kettle.Boil() }\n',
      "kettle/kettle.go": "package kettle\n//go:noinline\nfunc Boil() int { return 100 }\n",
    });
    await folder.ends(0, "try");
    folder.write("kettle/kettle.go", folder.read("kettle/kettle.go").replace("100", "101"));
    expect((await folder.ends(1, "try")).all).toContain("+ 101");
  });

  test("a program sees what earlier steps did to the copy", async () => {
    const change = fence("sh", "sed s/60/61/ pot.go >new && mv new pot.go");
    const folder = goProject({ "README.md": change + program("fmt.Println(pot.Steep(1)) // 61") });
    expect(await folder.report()).toMatchObject({ status: "passed", results: { checked: 1 } });
  });

  test("a main.go or go.mod that the document gives does not break the library", async () => {
    const files = fence('go title="main.go"', "package main") + fence('text title="go.mod"', "module cup");
    const folder = goProject({ "README.md": files + fence("sh", "test -f main.go") + STEEP });
    expect(await folder.report()).toMatchObject({ status: "passed", results: { checked: 1 } });
  });

  test("a dependency that the user has downloaded is found from the throw-away home", async () => {
    const folder = goProject({
      "go.mod": `${MODULE["go.mod"]}\nrequire example.test/cup v1.0.0\n`,
      "README.md": block('import "example.test/cup"', "fmt.Println(cup.Size) // 2"),
      "../proxy/example.test/cup/@v/v1.0.0.mod": "module example.test/cup\n",
      "../proxy/example.test/cup/@v/v1.0.0.info": { Version: "v1.0.0" },
      "../example.test/cup@v1.0.0/cup.go": "package cup\nconst Size = 2\n",
    });
    const zip =
      "import shutil; shutil.make_archive('proxy/example.test/cup/@v/v1.0.0', 'zip', '.', 'example.test/cup@v1.0.0')";
    await folder.spawn("python3", ["-c", zip], { cwd: folder.root });
    const home = { HOME: `${folder.root}/home`, GOPATH: "", GOMODCACHE: "" };
    const env = { ...home, GOPROXY: `file://${folder.root}/proxy`, GOSUMDB: "off", GOFLAGS: "-modcacherw" };
    const { stderr, exitCode } = await folder.spawn("go", ["mod", "download", "example.test/cup"], { env });
    expect(exitCode, stderr).toBe(0);
    expect(await folder.report("try --confine", home)).toMatchObject({ status: "passed", results: { checked: 1 } });
    const { all } = await folder.ends(1, "try", { ...home, HOME: `${folder.root}/another` });
    expect(all).toContain('run "go mod download"');
  });

  test("every module of a workspace is the project's, for a document at its top or in one of them", async () => {
    const text = block("cup.Size() // 2") + block("cup.Lost(kettle)") + block('import "example.test/cup/gone"');
    const folder = goProject({
      "go.work": "go 1.19\nuse ./cup\nuse ./tray\n",
      "cup/go.mod": "module example.test/cup\n",
      "cup/cup.go": "package cup\nfunc Size() int { return 2 }\n",
      "tray/go.mod": "module example.test/tray\n",
      "README.md": text,
      "tray/README.md": text,
    });
    for (const name of ["go.mod", "pot.go", "kettle"]) fs.rmSync(folder.path(name), { recursive: true });
    for (const document of ["README.md", "tray/README.md"])
      expect(statuses(await folder.report(`try --confine ${document}`)), document).toBe("passed failed failed");
  });

  test("a dependency may lie beside the project, or be vendored", async () => {
    const folder = goProject({
      "go.mod": `${MODULE["go.mod"].replace("1.12", "1.19")}require example.test/cup v1.0.0\nreplace example.test/cup => ../cup\n`,
      "cups.go": 'package pot\nimport "example.test/cup"\nfunc Size() int { return cup.Size }\n',
      "../cup/go.mod": "module example.test/cup\n",
      "../cup/cup.go": "package cup\nconst Size = 2\n",
      "README.md": block("pot.Size() // 2"),
    });
    const passes = { status: "passed", results: { checked: 1 } };
    expect(await folder.report("try --confine")).toMatchObject(passes);
    await folder.go("mod", "vendor");
    fs.rmSync(`${folder.root}/cup`, { recursive: true });
    expect(await folder.report("try --confine")).toMatchObject(passes);
  });

  test("it builds and runs confined, and --build-only runs nothing", async () => {
    const folder = goProject({ "README.md": STEEP });
    expect(await folder.report("try --confine")).toMatchObject({ status: "passed", results: { checked: 1 } });
    folder.write("README.md", block("panic(pot.Steep(1))") + block("pot.Steep()"));
    expect(statuses(await folder.report("--lang go --build-only README.md"))).toBe("passed failed");
  });

  test("a document has the module of its own folder or the major version that it imports, and none is needed", async () => {
    const inner = { "v2/go.mod": "module example.test/go-pot/v2\n", "v2/pot.go": "package pot\nconst Version = 2\n" };
    const folder = goProject({ ...inner, "v2/README.md": block("fmt.Println(pot.Version) // 2") });
    expect(statuses(await folder.report("try v2/README.md"))).toBe("passed");
    folder.write(
      "README.md",
      block('import "example.test/go-pot/v2"') + block("pot.Version // 2") + block("1 + 1 // 2"),
    );
    expect(statuses(await folder.report())).toBe("passed passed passed");
    fs.rmSync(folder.path("go.mod"));
    expect(statuses(await folder.report())).toBe("skipped skipped passed");
  });

  test("a module that does not compile is red, with the compiler's words", async () => {
    const broken = MODULE["pot.go"].replace("* 60", "* sixty");
    const { all } = await goProject({ "pot.go": broken, "README.md": STEEP }).ends(1, "try");
    expect(all).toMatch(/README.md:2[^]*undefined: sixty/);
  });

  test("a marked block is red where an example is held back, and sees the preamble", async () => {
    const text =
      fence("go exec", "fmt.Println(cups, tea.Steep(1))") + fence("output", "2 60") + fence("go exec", "", "pour()");
    const preamble = { go: 'import tea "example.test/go-pot"\ncups := 2' };
    const { steps } = await goProject({ "README.md": text, "mdproof.json": { preamble } }).report("README.md");
    expect(steps).toMatchObject([
      { status: "passed" },
      { status: "failed", error: expect.stringContaining("undefined: pour"), failure: { line: lineOf(text, "pour") } },
    ]);
  });

  test("the block that hangs is the one that times out", async () => {
    const folder = goProject({ "README.md": STEEP });
    await folder.report();
    folder.write("README.md", STEEP + block("time.Sleep(time.Hour)") + STEEP + block("pot.Lost()"));
    const report = await folder.report("try --lang go --timeout 10s");
    expect(statuses(report)).toBe("passed failed skipped failed");
    expect(report.steps.map(({ error = "" }) => error.includes("timed out"))).toEqual([false, true, false, false]);
    expect(await folder.processes()).toEqual([]);
  });

  test("output that is shown as it comes has only what the blocks print", async () => {
    const text = block('fmt.Print("mint, ")', 'fmt.Println("sage") // sage', 'println("lid")') + block("panic(1)");
    const { all } = await goProject({ "README.md": text }).ends(1, "try --stream -vv");
    expect(all).toContain("mint, sage");
    expect(all).not.toMatch(/mdrun-\w{12} /);
  });

  test("a shell step's go keeps its cache outside the throw-away home", async () => {
    const folder = goProject({ "README.md": fence("sh", "go env GOCACHE") });
    const env = { GOCACHE: undefined };
    const [first, second] = [await folder.report("try --confine", env), await folder.report("try", env)];
    expect(first.steps[0].stdout).toBe(second.steps[0].stdout);
    expect(first.steps[0].stdout).toMatch(/mdrun-cache-\d+\/go\/build$/);
    expect((await folder.report("try", { GOCACHE: "/own" })).steps[0].stdout).toBe("/own");
  });

  test("the mere word go leaves no cache behind", async () => {
    const folder = goProject({ "README.md": fence("sh", "echo ready to go") });
    await folder.ends(0, "try");
    expect(fs.readdirSync(`${folder.root}/tmp`)).toEqual([]);
  });

  test("programs that are built together keep their own verdicts, and see what an earlier one generates", async () => {
    const generate = 'os.WriteFile("more.go", []byte("package pot\\nconst More = 3\\n"), 0o666)';
    const imports = (path) => block("package main", `import _ "${path}"`, "func main() {}");
    const text = [
      program(generate),
      program("fmt.Println(pot.More) // 3"),
      imports("example.test/go-pot/broken"),
      program("fmt.Println(pot.Steep(1)) // 61"),
      program("fmt.Println(pot.Steep(2)) // 120"),
    ];
    const folder = goProject({ "README.md": text.join(""), "broken/a.go": "package broken\nvar A int = true\n" });
    expect(statuses(await folder.report())).toBe("passed passed failed failed passed");
  });

  test("programs in a row cost one look at their packages, unless the first has a time limit of its own", async () => {
    const folder = goProject({});
    const { stdout: real } = await folder.spawn("sh", ["-c", "command -v go"]);
    fs.mkdirSync(`${folder.root}/bin`);
    const logging = `#!/bin/sh\necho "$*" >>${folder.root}/calls\nexec ${real.trim()} "$@"\n`;
    fs.writeFileSync(`${folder.root}/bin/go`, logging, { mode: 0o755 });
    const looks = async (info) => {
      fs.writeFileSync(`${folder.root}/calls`, "");
      folder.write("README.md", fence(info, "package main", "func main() {}") + program("") + program("pot.Steep(1)"));
      await folder.ends(0, "try --confine=false", { PATH: `${folder.root}/bin:${process.env.PATH}` });
      return fs.readFileSync(`${folder.root}/calls`, "utf8").match(/ -export /g).length;
    };
    expect([await looks("go"), await looks("go timeout=50s")]).toEqual([1, 2]);
  });

  test("a failure is a warning beside other code, and a missing toolchain is said once", async () => {
    const folder = goProject({ "README.md": fence("sh", "true") + block("fmt.Println(1) // 2") });
    expect((await folder.ends(0, "try")).all).toContain("README.md:6");
    folder.write("README.md", fence("sh", "PATH=/nowhere") + STEEP + program("") + STEEP);
    expect(statuses(await folder.report())).toBe("passed failed skipped skipped");
  });
});
