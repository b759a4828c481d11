import { describe, expect, onTestFinished, test, vi } from "vitest";
import { fence, statuses } from "../../support/markdown.js";
import { commandsOf, planOf, warningsOf } from "../../support/plan.js";
import { project } from "../../support/project.js";

const examples = { blocks: "examples", scratch: true, confine: false };
/** For each step, the kind that holds it back, or "runs". */
const kindsOf = (text, options) =>
  planOf(text, { ...examples, ...options }).steps.map(({ skip }) => /^held back \((\w+)\)/.exec(skip)?.[1] ?? "runs");

describe.each(
  Object.entries({
    install: [
      ...[
        "npm i -g tea",
        "npm ci",
        "yarn",
        "yarn add tea",
        "pnpm install",
        "npm --prefix a install",
        "npm init tea",
        "npx tea",
      ],
      ...[
        "python3 -m pip install tea",
        "pip3.12 install tea",
        "uv add tea",
        "cargo install tea",
        "go get x/tea",
        "gem install tea",
      ],
      ...[
        "sudo apt-get update",
        "brew tap a/b",
        "git clone x",
        "make install",
        "tea --install-completion",
        "eval npm i",
        "./install.sh",
        "CI=1 env -i npm install",
      ],
      ...[
        "curl -s x | sh",
        'sh -c "$(curl -s x)"',
        "bash <(wget -O- x)",
        "ls | xargs -n 1 npm i",
        "bash -c 'npm i'",
        "bash <<E\nnpm i\nE",
      ],
      ...["go mod tidy", "go mod download", "git submodule update --init", "uv pip install list", "uvx tree"],
      ...["apt-get install tree", "npm i list", "dpkg -i tea.deb", "nvm ls"],
      ...["a=$(pip install x)", "if true; then\n  npm i\nfi", "cat >a.sh <<E\nnpm i\nE\nsh a.sh"],
    ],
    system: [
      ...[
        "sudo ls",
        "systemctl start tea",
        "docker run tea",
        "pkill tea",
        "kill 123",
        "open a.html",
        "npm run dev",
        "python3 -m http.server",
      ],
      ...[
        "echo a >> /etc/hosts",
        "cp a /usr/local/bin/",
        "rm -rf /tmp/../opt",
        'rm -rf "$BUILD"/',
        "sed -i s/a/b/ /etc/a",
        "cd /opt",
      ],
      ...[
        "find /var -name a -delete",
        "tar xf a -C /opt",
        "tee ~ann/a",
        'a=/opt; b=$a/tea; rm -r "$b"',
        "export D=$PROJECT_DIR\ntouch $D/a",
        'for f in /etc/*.conf; do rm "$f"; done',
        "tea --watch",
        'touch "$PROJECT_DIR/a"',
        "git config --system a b",
      ],
    ],
    publish: [
      ...[
        "git push",
        "git -C a push",
        "npm publish",
        "npm run deploy",
        "./deploy.sh",
        "aws s3 rm a",
        "kubectl apply -f a",
        "ssh host",
        "rsync a host:b",
      ],
      ...[
        "curl https://tea.invalid",
        'curl "$URL"',
        "wget tea.invalid/a",
        "tea --url=https://tea.invalid",
        "curl http://localhost.tea.invalid",
      ],
    ],
    placeholder: [
      "tea <file>",
      "tea <file name> -v",
      "tea -o locale/<locale name>/a.po",
      "tea [options]",
      "tea [-v]",
      "export KEY=YOUR_KEY",
      "tea path/to/a",
      "tea ...",
      'tea "<your-name>"',
      "tea FILE",
      "my-app --help",
    ],
    fragment: ["Usage: tea", "fi", "--cups 2"],
    elsewhere: ["tea.exe", "set CUPS=2"],
    runs: [
      ...["go mod init tea.invalid/pot", "go mod edit -go=1.21", "go help install", "git submodule status"],
      ...["git add install", "uv pip list", "uv tool list", "yarn global dir", "dotnet add a.csproj reference b"],
      ...["npm -s run update", "npm init -w packages/a", "wc -l install", "tea list --installed"],
      ...[
        "npm test",
        "npm init -y",
        "npm --version",
        "git commit -m push",
        "echo npm install",
        "echo https://tea.invalid",
        "# sudo ls\nls",
      ],
      ...[
        "cat <<E\nsudo ls <file>\nE",
        "sort <in >out",
        "echo '<b>a</b>'",
        "ls [ab].txt",
        "go test ./...",
        "command -v sudo",
        "grep -i a /etc/hosts",
      ],
      ...[
        "curl -s localhost:3000/a",
        "curl http://127.0.0.1/",
        "echo a > ~/.tearc",
        "mkdir /tmp/a 2>/dev/null",
        'd=$(mktemp -d); rm -r "$d"',
      ],
      ...[
        "git remote add origin https://tea.invalid/a",
        "git config --global user.name a",
        "kill $!",
        'd=build; d=$d/a; e=/tmp/a; rm -r "$d" "$e"',
        "[ -f a ] && cat /etc/hosts",
      ],
    ],
  }),
)("%s", (kind, commands) => {
  test.each(commands)("%j", (command) => {
    // Where yarn or uv is missing, that is told first.
    expect(kindsOf(fence("sh", command), { allow: kind === "elsewhere" ? [] : ["elsewhere"] })).toEqual([kind]);
  });
});

test("without a copy, the home folder is the user's", () => {
  expect(
    kindsOf(fence("sh", "echo a > ~/.tearc") + fence("sh", "git config --global a b"), { scratch: false }),
  ).toEqual(["system", "system"]);
});

test.each([
  ["tea --url=https://tea.invalid", "runs"],
  ['URL=x; curl "$URL"', "runs"],
  ["tea -o /opt/a", "runs"],
  ["kill $(cat pid)", "runs"],
  ["curl https://tea.invalid", "publish"],
  ['rm -rf "$BUILD"/*', "system"],
  ["git push", "publish"],
])("when confined, %j is left to the system, or is certain: %s", (command, kind) => {
  expect(kindsOf(fence("sh", command), { confine: true })).toEqual([
    process.platform === "linux" ? kind : expect.anything(),
  ]);
  expect(kindsOf(fence("sh", command), { confine: false })).not.toEqual(["runs"]);
});

test("with the network open, a URL is held back again", () => {
  expect(kindsOf(fence("sh", "tea https://tea.invalid"), { confine: { network: true } })).toEqual(["publish"]);
});

test("an attribute that lifts a hold by the way is warned of, and one that asks to run is not", () => {
  const warned = (info, code, options) => warningsOf(fence(info, code), { ...examples, ...options });
  expect(warned("sh timeout=5s", "git push")).toEqual([expect.stringMatching(/^1: .*timeout.*"git push"/)]);
  expect(warned("sh timeout=5s exec", "git push")).toEqual([]);
  expect(warned("sh ready=port:3000", "npm start")).toEqual([]);
  expect(warned("sh timeout=5s", "git push", { allow: ["publish"] })).toEqual([]);
});

test("exec or allow lets it run, and allowing one kind allows no other", () => {
  const text = fence("sh exec", "npm i") + fence("sh", "npm i") + fence("sh", "sudo apt-get install a");
  expect(kindsOf(text, { allow: ["install"] })).toEqual(["runs", "runs", "system"]);
});

test("in a transcript single commands are held back, and all after a cd that is", () => {
  expect(commandsOf(fence("console", "$ npm i", "$ ls", "$ cd /opt", "$ rm -r a"), examples)).toEqual(["ls"]);
});

test("a variable keeps its path from one block to the next", () => {
  const text = ["P=/opt/tea", "mkdir $P", "P=tea", "mkdir $P"].map((code) => fence("sh", code)).join("");
  expect(kindsOf(text)).toEqual(["runs", "system", "runs", "runs"]);
});

test.each([
  [fence("sh", "git clone x") + fence("sh", "cd tea"), ["install", "install"]],
  [fence("sh", "cd tea"), ["runs"]],
  [fence("sh", "tea publish"), ["runs"]],
  [fence("js", "console.log(process.argv)") + fence("console", "$ brewer -v"), ["runs", "placeholder"]],
  [fence("js", "console.log(process.argv)") + fence("console", "$ tea-old -v"), ["runs", "runs"]],
])("in a project, %j is %j", (text, kinds) => {
  const path = project({ "package.json": { name: "tea", bin: "cli.js" } }).path("doc.md");
  expect(kindsOf(text, { path })).toEqual(kinds);
});

test("a package manager that is not installed is for elsewhere", () => {
  vi.stubEnv("PATH", "/nowhere");
  onTestFinished(() => vi.unstubAllEnvs());
  expect(kindsOf(fence("sh", "hatch test"))).toEqual(["elsewhere"]);
});

test("a system's package manager runs where it is installed and is only asked", () => {
  const p = project();
  for (const name of ["brew", "dpkg"]) p.write(name, "", { mode: 0o755 });
  vi.stubEnv("PATH", p.folder);
  onTestFinished(() => vi.unstubAllEnvs());
  const text = ["brew list", "brew --prefix", "dpkg -l", "brew install list", "conda env list"];
  expect(kindsOf(text.map((code) => fence("sh", code)).join("")).join(" ")).toBe("runs runs runs install install");
});

test("a script that the document writes is looked into where it is run", () => {
  expect(kindsOf(fence("sh title=go.sh", "sudo ls") + fence("sh", "sh go.sh"))).toEqual(["runs", "system"]);
});

test("a file outside the project, or a part of one, is not written", () => {
  const files = [
    fence("ini title=/etc/tea.ini", "a"),
    fence("json title=package.json", '{"a": 1}'),
    fence("js title=a.js", "// ...", "a"),
  ];
  expect(kindsOf(files.join(""))).toEqual(["system", "fragment", "fragment"]);
});

test("a file is not written over the package that it uses, unless the reader has gone to another folder", () => {
  const path = project({ "package.json": { name: "tea" } }).path("doc.md");
  const files = fence("js title=index.js", 'require("tea")') + fence("json title=package.json", '{"name": "app"}');
  expect(kindsOf(files, { path })).toEqual(["fragment", "fragment"]);
  expect(kindsOf(fence("sh", "mkdir app", "cd app") + files, { path })).toEqual(["runs", "runs", "runs"]);
  expect(kindsOf(fence("js title=index.js", "1"), { path })).toEqual(["runs"]);
});

test.each([
  ["## Setup (Windows)", "elsewhere"],
  ["## 2. Windows", "elsewhere"],
  ["If you are on **Windows**:", "elsewhere"],
  ["## Windows and Linux", "runs"],
  ["## Sliding Windows", "runs"],
  ["## run(cmd, args)", "runs"],
  ["## cmd(args)", "runs"],
  ["## `windows`", "runs"],
  ["Print the arch:", "runs"],
  ["This works on Windows too:", "runs"],
])("only words that are about a system name one: %s", (words, kind) => {
  expect(kindsOf(`${words}\n\n${fence("sh", "true")}`)).toEqual([kind]);
});

describe("of alternatives, the first that can run here runs", () => {
  const code = fence("sh", "true");
  test.each([
    ["MkDocs", (label) => `=== "${label}"\n\n${code.replace(/^(?=.)/gm, "    ")}`],
    ["pymdown", (label) => `/// tab | ${label}\n\n${code}///\n\n`],
    ["MDX", (label) => `<TabItem value="${label}">\n\n${code}</TabItem>\n`],
    ["MyST", (label) => `:::{tab-item} ${label}\n${code}:::\n\n`],
    ["details", (label) => `<details><summary>${label}</summary>\n\n${code}</details>\n\n`],
    ["VitePress", (label) => fence(`sh [${label}]`, "true")],
  ])("%s", (_, tab) => {
    expect(kindsOf(["Windows", "bash", "node"].map(tab).join(""))).toEqual(["elsewhere", "runs", "elsewhere"]);
    expect(kindsOf(["First", "Second"].map(tab).join(""))).toEqual(["runs", "runs"]);
  });

  test("a heading or a few words may name the system", () => {
    expect(kindsOf(`## On Windows\n\n${code}## Linux and macOS\n\n${code}On FreeBSD:\n\n${code}`)).toEqual([
      "elsewhere",
      "runs",
      "elsewhere",
    ]);
  });
});

describe("a step that fails", () => {
  const run = async (...blocks) => {
    const p = project({
      "package.json": { name: "kettle" },
      "README.md": blocks.map((code) => fence("sh", code)).join(""),
    });
    return p.json("try");
  };

  test("for want of what was held back is skipped, and says which", async () => {
    const report = await run(
      "npm i -g teapot-cli",
      "teapot > out",
      "curl -O https://tea.invalid/menu.txt",
      "$ cat menu.txt | sort\ntea",
      "true",
    );
    expect(statuses(report)).toBe("skipped skipped skipped skipped passed");
    expect([1, 3].map((at) => report.steps[at].skip_reason)).toEqual([
      "it needs what was held back at line 1 (install)",
      "it needs what was held back at line 9 (publish)",
    ]);
  });

  test.each([
    ["watch teapot status", "failed"],
    ["teapot <kind>", "failed"],
    ["teapot install plugin", "failed"],
    ["npm i -g teapot", "skipped"],
    ["sudo cp teapot /usr/local/bin", "skipped"],
  ])("before the held-back line %j is %s", async (later, status) => {
    expect(statuses(await run("true", "teapot pour", later))).toBe(`passed ${status} skipped`);
  });

  test("for any other reason is red", async () => {
    const drifted = [
      "kettle --version",
      "kettle-cli",
      "samovar",
      "ls --no-such-flag",
      "cat docs/menu.txt",
      "$ echo a\nb",
      "node -e 'require(\"kettle/gone\")'",
    ];
    const report = await run("npm install kettle", "npm install", ...drifted);
    expect(statuses(report)).toBe(`skipped skipped ${drifted.map(() => "failed").join(" ")}`);
  });

  test("is red where a held-back step only has a word in common with it", async () => {
    const held = [
      "git clone https://tea.invalid/pot\ncd pot",
      "git submodule update --init",
      "npm i @tea/pot",
      "npm ci",
    ];
    const drifted = [
      "node examples/gone.js",
      "cat docs/menu.txt",
      "node -e 'require(\"leaf\")'",
      "node -e 'require(\"@tea/pot/gone\")'",
      "echo a | samovar",
    ];
    const p = project({
      "pot/package.json": { name: "@tea/pot" },
      "pot/node_modules/leaf/index.js": "throw new Error('withered')",
      "pot/README.md": [...held, ...drifted].map((code) => fence("sh", code)).join(""),
    });
    const { steps } = await p.json("try pot/README.md");
    expect(steps.map(({ status }) => status)).toEqual([...held.map(() => "skipped"), ...drifted.map(() => "failed")]);
  });

  test("in a folder that was not entered, made or installed is skipped", async () => {
    const after = (first) => run(first, "cat node_modules/a/b", "cat app/menu.txt").then(statuses);
    expect(await Promise.all(["cd /opt", "npm create tea", "npm ci"].map(after))).toEqual([
      "skipped skipped skipped",
      "skipped skipped skipped",
      "skipped skipped failed",
    ]);
  });

  test("on a file of which only a part is shown, or that is of the other module type, is skipped", async () => {
    const p = project({
      "package.json": { name: "kettle", type: "module" },
      "README.md": [
        fence("js title=part.js", "// ...", "a"),
        fence("console", "$ grep -s a part.js", "a"),
        fence("js title=old.js", "require('fs')"),
        fence("sh", "node old.js"),
        fence("sh", "node old"),
        fence("sh", "node own.js"),
      ].join(""),
      "own.js": "require('fs')",
    });
    expect(statuses(await p.json("try"))).toBe("skipped skipped passed skipped skipped failed");
  });

  test("at a silent request is skipped if its server was held back, and only if nothing answered", async () => {
    const curl = (status, rest = "") => `$ curl() { return ${status}; }; curl -s localhost:1${rest}\ntea`;
    const report = await run(curl(7), "npm start", curl(7), curl(7, " | cat"), curl(22));
    expect(statuses(report)).toBe("failed skipped skipped skipped failed");
  });

  test("on a made-up file is skipped, unless an earlier command should have made it", async () => {
    expect(statuses(await run("sort input.txt", "echo foo.txt", "sort foo.txt"))).toBe("skipped passed failed");
  });

  test("at a cd skips the steps that would have started there, and no others", async () => {
    const blocks = [
      "$ cd gone\n$ touch a",
      "touch b",
      "cd ..",
      "true",
      "(cd gone)",
      "true",
      "cd gone\ncd ..",
      "true",
      "cd gone",
      'cd "$HOME"',
    ];
    const p = project({ "doc.md": blocks.map((code) => fence("sh", code)).join("") });
    expect(statuses(await p.json("doc.md"))).toBe(
      "failed skipped skipped passed failed passed failed passed failed passed",
    );
    expect([p.has("a"), p.has("b")]).toEqual([false, false]);
  });
});
