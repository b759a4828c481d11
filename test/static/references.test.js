import { expect, test } from "vitest";
import { referenceChecks } from "../../src/static/references/references.js";
import { fence } from "../support/markdown.js";
import { planOf } from "../support/plan.js";
import { project } from "../support/project.js";

const FILES = {
  "package.json": { scripts: { ship: "touch ran", test: "true" }, devDependencies: { eslint: "1" } },
  Makefile: [
    "stamp := $(shell touch ran)",
    "PAGES = html \\",
    "  pdf",
    "include rules.mk",
    ".PHONY: gone",
    "docs $(PAGES): other # later: no",
    "\trecipe: no",
    "only: FLAG = 1",
    "define text",
    "inner: no",
    "endef",
    "check-%:",
  ].join("\n"),
  "rules.mk": "lint::\n",
  "web/package.json": { scripts: { serve: "true" } },
  "web/Makefile": "$(foreach one,a b,$(eval $(one):))\n",
  ".gitignore": "dist/\n",
  "dist/out.js": "",
  "src/brew.js": "",
  "docs/set up.md": "",
  "docs/guide/index.md": "",
};

/** Each check as `line subject`, and how it ends. */
function checksOf(text, path = "README.md") {
  const folder = project(FILES);
  const checks = referenceChecks(planOf(text, { path: folder.path(path), blocks: "examples" }));
  expect(folder.has("ran")).toBe(false);
  return checks.map(({ line, subject, holds, severity }) => `${line} ${subject}: ${holds ? "holds" : severity}`);
}

test.each([
  ["npm run ship", "script ship: holds"],
  ["$ CI=1 npm run --silent ship -- --now", "script ship: holds"],
  ["npm test", "script test: holds"],
  ["yarn ship", "script ship: holds"],
  ["node --run ship", "script ship: holds"],
  ["npm --prefix web run serve", "script serve in web: holds"],
  ["cd web && pnpm serve", "script serve: holds"],
  ["npm run serve", "script serve: warning"],
  ["npm start", "script start: warning"],
  ["npm run constructor", "script constructor: warning"],
  ["pnpm publish-all", "script publish-all: warning"],
  ["yarn eslint", "script eslint: nothing"],
  ["cd your-app && npm run dev", "script dev: nothing"],
  ["make -j 4 docs V=1", "target docs: holds"],
  ["make pdf", "target pdf: holds"],
  ["make lint", "target lint: holds"],
  ["make check-links", "target check-links: holds"],
  ...["gone", "later", "recipe", "only", "inner", "other"].map((name) => [`make ${name}`, `target ${name}: warning`]),
  ["make -C web a", "target a in web: nothing"],
  ["src/brew.js", "path src/brew.js: holds"],
  ["./src/brew.js:12", "path src/brew.js: holds"],
  ["node src/brew.js", "path src/brew.js: holds"],
  ["src/", "path src/: holds"],
  ["src/yours.js", "path src/yours.js: nothing"],
  ["../work/../tmp/", "path ../work/../tmp/: nothing"],
])("inline code `%s` gives %s", (code, check) => {
  expect(checksOf(`Words.\n\nThen \`${code}\`.\n`)).toEqual([`3 ${check}`]);
});

test.each([
  ...["npm run <script>", "npm run $NAME", "npm install", "yarn add tea", "npm run gone --if-present"],
  ...["pnpm --filter web serve", "make", "src", "/etc/passwd", "src/*.js", "dist/out.js"],
])("`%s` names nothing to check", (code) => {
  expect(checksOf(`\`${code}\`\n`)).toEqual([]);
});

test("links are found in every form, from the document's folder", () => {
  const text = [
    "[a](set%20up.md#top) [b](<set up.md>) [c](https://example.invalid/a.md) [d](#here)",
    '![e](../src/brew.js "title") [f](guide) [g](/rules.mk) [h](gone.md)',
    '<img src="guide/index.md">',
    "",
    "[i]: guide/index.html",
    "[^1]: note.md",
  ].join("\n");
  expect(checksOf(text, "docs/a.md")).toEqual([
    "1 link set up.md: holds",
    "2 link ../src/brew.js: holds",
    "2 link guide: holds",
    "2 link /rules.mk: holds",
    "2 link gone.md: nothing",
    "3 link guide/index.md: holds",
    "5 link guide/index.html: holds",
  ]);
});

test("comments, blocks and code hold no links", () => {
  const text = `<!-- \`src/brew.js\`\n[a](a.md) -->\n\n\`[b](b.md)\` \`<!--\` [c](c.md)\n\n${fence("text", "[d](d.md)")}`;
  expect(checksOf(text)).toEqual(["4 link c.md: nothing"]);
});

test("a held-back command has its paths and scripts checked, and one that runs speaks for itself", () => {
  const text = fence("sh", "sudo cp src/brew.js /opt", "npm run gone") + fence("sh", "cat rules.mk", "make absent");
  expect(checksOf(text)).toEqual([
    "2 path src/brew.js: holds",
    "3 script gone: warning",
    expect.stringMatching(/^\d target absent: nothing$/),
  ]);
});

test("a script that the document itself shows is the reader's", () => {
  const text = `Run \`npm run dev\`.\n\n${fence("json", '{ "scripts": { "dev": "vite" } }')}`;
  expect(checksOf(text)).toEqual(["1 script dev: nothing"]);
});
