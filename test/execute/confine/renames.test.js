import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { runbook, statuses } from "../../support/markdown.js";
import { project } from "../../support/project.js";
import { lacks } from "../../support/tools.js";
import { asUser, home, IS_ROOT, lacksLandlock, NOBODY } from "./victims.js";

const TREE = "find . ! -name '*.md' -printf '%p %y %l\\n' | sort; cat ./* 2>/dev/null | cksum";

/** Each of the two runs has a project of its own. */
async function expectAsOutside(files, steps) {
  const run = async (flag) => {
    const p = project({ ...files, "a-proof.md": runbook(...steps.map((code) => `${code}\n${TREE}`)) });
    const report = await p.json(`${flag} --timeout 60s a-proof.md`);
    expect(p.leftovers()).toEqual([]);
    return report.steps.map(({ status, stdout, stderr }) => ({ status, stdout, stderr }));
  };
  const outside = await run("--confine=false");
  expect(outside.filter(({ status }) => status !== "passed")).toEqual([]);
  expect(await run("--confine")).toEqual(outside);
}

const rename = (from, to) => `node -e 'fs.renameSync("${from}", "${to}")'`;

describe.skipIf(lacksLandlock())("a confined rename moves the link, and not what it leads to", () => {
  test("in ln and mv", () =>
    expectAsOutside(
      { old: "1", new: "2", "a/.keep": "", "b/.keep": "" },
      [
        "ln -s old link; ln -s a folder",
        ...["ln -sf new link", "ln -sfn b folder", "ln -sf ../old folder", "ln -sf ../new b/old", "ln -sf old old"],
        ...["mv link moved", "mv moved moved", "mv moved folder", "ln -s new link; mv old link", "mv b/old b/moved a"],
        ...["ln -s /etc/passwd out; mv -f out far", "mv gone far", "mv -T folder current", "mv new newer"],
        ...["ln -sfn /etc far", "ln -sfn newer far", "ln -f newer link"],
      ].map((code) => `${code} 2>/dev/null; echo $?`),
    ));

  test("as npm changes its workspaces", () => {
    const packageIn = (folder, name) => ({
      [`${folder}/${name.at(-1)}/package.json`]: { name, version: "1.0.0", bin: "cli.js" },
      [`${folder}/${name.at(-1)}/cli.js`]: "#!/usr/bin/env node\n",
    });
    const packages = ["old", "new"].flatMap((folder) => ["a", "b", "@tea/c"].map((name) => packageIn(folder, name)));
    const npm = 'export npm_config_{cache="$TMPDIR/mdrun-npm",offline=true,audit=false,update_notifier=false}';
    const install = (folder) => `npm pkg set 'workspaces[0]=${folder}/*'; npm install >/dev/null`;
    const steps = [`${npm}; ${install("old")}`, install("new"), `${install("old")}; rm -r "$npm_config_cache"`];
    return expectAsOutside(Object.assign({ "package.json": { name: "pot" } }, ...packages), steps);
  });

  test("in node_modules, whichever end is the link", () =>
    expectAsOutside({ "own/a": "1", file: "2", "node_modules/real/a": "3" }, [
      `cd node_modules; ln -s ../own link; ln -s /etc/passwd out; ln -s ../file near; ${rename("link", "moved")}; cd ..`,
      rename("node_modules/out", "far"),
      rename("node_modules/real", "node_modules/.real"),
      `echo 4 >new; ${rename("new", "node_modules/near")}`,
      rename("node_modules/moved", "node_modules/moved"),
      `! ${rename("node_modules/moved", "gone/a")} 2>/dev/null; ! ${rename("node_modules/moved", "own")} 2>/dev/null`,
    ]));

  test("in threads side by side, and where SIGTTIN is ignored", () => {
    const swaps = `Promise.all([...Array(40).keys()].map(async (n) => {
      await fs.promises.symlink("../own", "node_modules/" + n);
      await fs.promises.rename("node_modules/" + n, "node_modules/link" + n);
    }))`;
    const ignoring = "(trap '' TTIN; ln -s own link; ln -sfn node_modules link)";
    return expectAsOutside({ "own/a": "", "node_modules/a": "" }, [`node -e '${swaps}'`, ignoring]);
  });

  test.skipIf(!IS_ROOT)("for another user too", async () => {
    const p = project({ old: "1", new: "2", "a-proof.md": runbook("ln -s old link; ln -sf new link") });
    expect((await asUser(p, NOBODY)("--confine", "a-proof.md")).status).toBe("passed");
    expect([p.read("old"), fs.readlinkSync(p.path("link"))]).toEqual(["1", "new"]);
  });

  test.skipIf(lacks("rsync"))("in rsync", () =>
    expectAsOutside({ "a/old": "1", "a/new": "2" }, [
      "ln -s old a/link; rsync -a a/ b",
      "ln -sf new a/link; rsync -a a/ b",
    ]),
  );

  test("or is refused, with the reason", async () => {
    const steps = ["ln -s old link; ln -s /etc/passwd out", "mv -b new link", rename("out", "far")];
    const p = project({ old: "1", new: "2", "a-proof.md": runbook(...steps) });
    for (const { error } of (await p.json("--confine a-proof.md")).steps.slice(1))
      expect(error).toContain("cannot rename a symbolic link");
    expect([p.read("old"), p.read("new"), fs.readlinkSync(p.path("out"))]).toEqual(["1", "2", "/etc/passwd"]);
  });

  test("and opens no way out of the project", async () => {
    const p = project({ "node_modules/a": "harm" });
    const { path, env } = home(p);
    fs.writeFileSync(`${path}/rc`, "mine");
    const harms = [
      ...[rename("node_modules/a", `${path}/rc`), rename(`${path}/rc`, "node_modules/b")],
      ...["ln node_modules/a ~/new", "ln -s ~/rc node_modules/c; echo harm >node_modules/c"],
      ...["ln -L node_modules/c node_modules/d", "ln -s ~ home; echo harm >home/.tmp123456"],
    ];
    p.write("a-proof.md", runbook(...harms));
    expect(statuses(await p.json("--confine a-proof.md", { env }))).toBe(harms.map(() => "failed").join(" "));
    expect([fs.readdirSync(path), fs.readFileSync(`${path}/rc`, "utf8")]).toEqual([[".ssh", "rc"], "mine"]);
  });
});
