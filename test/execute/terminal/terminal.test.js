import { describe, expect, test } from "vitest";
import { IS_CONFINED, project, ROOT } from "../../support/project.js";
import { lacks } from "../../support/tools.js";
import { block, expectToPass, stepsOf, terminalContract } from "./contract.js";

const run = (text, files, options) => stepsOf([], text, files, options);
const ASKS = '$ read -rp "Drink? " a; read -rsp "PIN: " b; echo; echo "$a $b"';

describe("the terminal's contract, on this machine", () => terminalContract([]));

describe("real programs", () => {
  test.skipIf(lacks("python3", "sqlite3"))("REPLs", async () => {
    const python = [">>> def twice(n):", "...     return 2 * n", "...", ">>> twice(21)", "42", ">>> ^C"];
    const getpass = [">>> import getpass", ">>> len(getpass.getpass())", "Password:", "6", ">>> ^D"];
    expectToPass(
      await run(
        block("console interactive answers=s3cret", "$ python3 -q", ...python, "KeyboardInterrupt", ...getpass) +
          block("console interactive", "$ NODE_REPL_HISTORY= node", "...", "> [1, 2].length", "2", "> .exit") +
          block(
            "console interactive",
            "$ HOME=$PWD sqlite3",
            "...",
            "sqlite> select",
            "   ...> 7;",
            "7",
            "sqlite> .quit",
          ),
      ),
    );
  });

  test.skipIf(IS_CONFINED || lacks("git", "ssh-keygen", "npm"))("questions", async () => {
    const git = "git init -q; echo a >f; git add f; echo b >f";
    const npm = ["package name: ([..]) kettle", "version: (1.0.0)", "description: Boils", "entry point: (index.js)"];
    const more = [
      "test command:",
      "git repository:",
      "keywords:",
      "author:",
      "license: (ISC) MIT",
      "type: (commonjs) (?)",
    ];
    expectToPass(
      await run(
        block(
          'console interactive answers="open sesame,open sesame"',
          "$ ssh-keygen -q -t ed25519",
          "Enter file in which to save the key ([..]): key",
          "Enter passphrase[..]:",
          "Enter same passphrase again:",
          "$ ssh-keygen -y -P 'open sesame' -f key",
          "ssh-ed25519 [..]",
        ) +
          block(
            "console interactive",
            "$ npm_config_update_notifier=false npm init",
            "...",
            ...npm,
            ...more,
            "...",
            "Is this OK? (yes) yes",
            "...",
            "$ grep -c 'kettle\\|Boils\\|MIT' package.json",
            "3",
          ) +
          block(
            "console interactive",
            `$ ${git}; git add -p`,
            "...",
            "(1/1) Stage this hunk [[..]]? y",
            "$ git show :f",
            "b",
          ),
      ),
    );
  });

  test("a menu takes arrow keys, and its password is masked", async () => {
    const menu = `import { password, select } from "${ROOT}/node_modules/@clack/prompts/dist/index.mjs";
      const drink = await select({ message: "Drink", options: ["tea", "mint", "milk"].map((value) => ({ value })) });
      console.log("chose", drink, await password({ message: "PIN" }));`;
    const steps = await run(block('bash answers="<down><down><up><enter>,s3cret"', "node menu.mjs"), {
      "menu.mjs": menu,
    });
    expectToPass(steps);
    expect(steps[0].stdout).toContain("chose mint ***");
  });

  test("a Node in raw mode that waits for a timer or a child is only slow", async () => {
    const slow = `process.stdin.setRawMode(true).on("data", () => process.exit(3)); process.stdout.write("Status: ");
      setTimeout(() => { process.stdout.write("warm\\r\\nNext: ");
        require("child_process").exec("sleep 1.6", () => { console.log("hot"); process.exit(); }); }, 1600);`;
    const text = block("console interactive", "$ node slow.cjs", "Status: warm", "Next: hot");
    expectToPass(await run(text, { "slow.cjs": slow }));
  });

  test.skipIf(lacks("python3"))("blocks in other languages keep their state on and off the terminal", async () => {
    const ask = 'const lines = require("readline/promises").createInterface(process.stdin, process.stdout);';
    const steps = await run(
      block("python exec", "import sys, getpass; cups = 2") +
        block("python answers=tea,s3cret", 'print(cups, input("Drink? "), len(getpass.getpass()))') +
        block("python exec", "print(cups, sys.stdin.isatty(), sys.stdout.isatty())") +
        block("js exec", "const cups = 3;") +
        block("js answers=tea", ask, 'console.log(cups + (await lines.question("Drink? ")));', "lines.close();") +
        block("js exec", "console.log(cups, !!process.stdout.isTTY);") +
        block("js tty=50x9", "console.log(`${process.stdout.columns}`);") +
        block("bash cmd=bash tty", "test -t 1 && echo program"),
    );
    expectToPass(steps);
    expect(steps.map(({ stdout }) => stdout).filter(Boolean)).toEqual([
      "Drink? tea\nPassword:\n2 tea 6",
      "2 False False",
      "Drink? tea\n3tea",
      "3 false",
      "50",
      "program",
    ]);
  });
});

test.skipIf(lacks("ps", "python3"))("without /proc, as on macOS, the modes and the screen tell", async () => {
  const withoutProc = `const fs = require("fs"), { existsSync } = fs;
    fs.existsSync = (path) => path !== "/proc/self/stat" && existsSync(path);`;
  const [asked, stuck] = await run(
    block(
      "console interactive answers=s3cret",
      ASKS,
      "Drink? tea",
      "PIN:",
      "tea s3cret",
      "$ python3 -q",
      ">>> 1 + 1",
      "2",
      ">>> ^D",
    ) + block("console interactive", ASKS, "Tea? mint"),
    { "mac.cjs": withoutProc },
    { env: { NODE_OPTIONS: "--require ./mac.cjs" } },
  );
  expectToPass([asked]);
  expect(stuck.error).toContain('waits for input at "Drink?"');
});

test("a block without tty that waits on /dev/tty is ended", async () => {
  const [, step] = await run(block("bash tty", "true") + block("bash", "stty sane </dev/tty; read -r a </dev/tty"));
  expect(step.error).toContain("it waits for input on /dev/tty");
});

test("without node-pty, only the blocks with tty fail, and say what to install", async () => {
  const hide = `const Module = require("module"), { _load } = Module;
    Module._load = (name, ...rest) => _load(name.replace("node-pty-", "missing-"), ...rest);`;
  const options = { env: { NODE_OPTIONS: "--require ./hide.cjs" } };
  const steps = await run(block("bash tty", "true") + block("bash", "true"), { "hide.cjs": hide }, options);
  expect(steps[0].error).toContain(`@lydell/node-pty-${process.platform}-${process.arch}`);
  expectToPass([steps[1]]);
});

test("--update keeps what is typed, and a second run changes nothing", async () => {
  const text = (result) =>
    block(
      "console interactive",
      '$ while read -rp "> " a; do echo $((a)); done',
      "> 1 + 1",
      result,
      "> 3 * 3",
      "9",
      "> ^D",
    );
  const folder = project({ "doc.md": text("5") });
  for (let runs = 0; runs < 2; runs++) {
    await folder.expect(0, "--update --scratch doc.md");
    expect(folder.read("doc.md")).toBe(text("2"));
  }
});

test("no report shows a hidden answer", async () => {
  const text = block("console interactive answers=s3cret", ASKS, "Drink? tea", "PIN:", "wrong");
  const folder = project({ "doc.md": block("bash", "true") + text + block("bash answers=s3cret", "false") });
  for (const format of ["plain", "json", "junit", "tap", "github", "html"]) {
    const { all } = await folder.expect(1, `--report ${format} doc.md`);
    expect(all, format).toContain("***");
    expect(all, format).not.toContain("s3cret");
  }
});

test.skipIf(lacks("python3"))(
  "under examples, REPLs and questions need no mark, and other output gets a hint",
  async () => {
    const steps = await run(
      block("console", "$ python3 -q", ">>> 6 * 7", "42") +
        block("console", "$ bash ask.sh", "Continue? [y/N] y", "got y") +
        block("console", "$ wc -l", "hello", "^D", "1") +
        block("console", "$ cat faq", "Why? Because") +
        block("console", "$ ls ask.sh faq", "ask.sh  faq"),
      {
        "mdproof.json": { blocks: "examples" },
        "ask.sh": 'read -rp "Continue? [y/N] " a; echo "got $a"',
        faq: "Why? Because\n",
      },
    );
    expectToPass(steps.slice(0, 4));
    expect(steps[4].error).toContain("try the attribute tty");
  },
);
