import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

/** What each folder of src/ may import besides itself and model/. docs/architecture.md gives the reasons. */
const MAY_IMPORT = {
  model: [],
  files: [],
  languages: ["files"],
  parse: ["languages"],
  execute: ["files", "parse", "languages"],
  report: ["files", "languages"],
  config: ["files", "languages"],
  check: ["files", "parse", "languages"],
  rewrite: ["files", "languages"],
  baseline: ["files", "parse"],
  plan: ["config", "parse", "languages"],
  static: ["files", "config", "parse", "plan", "languages"],
  book: ["files", "config", "parse"],
  run: ["files", "config", "parse", "languages", "plan", "execute", "check", "rewrite", "baseline", "static"],
  suite: [
    "files",
    "config",
    "parse",
    "languages",
    "plan",
    "execute",
    "check",
    "rewrite",
    "book",
    "run",
    "report",
    "baseline",
    "static",
  ],
  lint: ["parse", "languages", "plan", "check", "run", "suite"],
  vitest: ["files", "config", "book", "run", "suite", "report", "baseline"],
  cli: [
    "files",
    "config",
    "parse",
    "languages",
    "check",
    "rewrite",
    "book",
    "run",
    "suite",
    "lint",
    "report",
    "baseline",
  ],
};

const layers = Object.entries(MAY_IMPORT).map(([folder, allowed]) => {
  const others = Object.keys(MAY_IMPORT).filter((other) => ![folder, "model", ...allowed].includes(other));
  const regex = `^(\\.\\.\\u002f)+(${others.join("|")})\\u002f`;
  const message = `${folder}/ may import only ${[...new Set(["model", ...allowed])].join(", ")}`;
  return {
    files: [`src/${folder}/**/*.ts`],
    rules: {
      "no-restricted-imports": ["error", { patterns: [{ regex, message }] }],
      "no-restricted-syntax": ["error", { selector: `ImportExpression[source.value=/${regex}/]`, message }],
    },
  };
});

export default typescript.config(
  { ignores: ["dist"] },
  js.configs.recommended,
  // Terminal codes and control characters are this program's daily business.
  {
    languageOptions: { globals: globals.node },
    rules: { "no-control-regex": "off", "no-unused-vars": ["error", { ignoreRestSiblings: true }] },
  },
  {
    files: ["src/**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // Libraries that few runs need are loaded on first use, also from code that is not async.
      "@typescript-eslint/no-require-imports": "off",
      // A machine's methods are async because a container's must be.
      "@typescript-eslint/require-await": "off",
      // Interfaces of plain functions are written with method syntax, and have no `this` to lose.
      "@typescript-eslint/unbound-method": "off",
      "no-console": "error",
      "no-nested-ternary": "error",
    },
  },
  {
    files: ["src/**/*.ts"],
    // A kernel is the process that runs the blocks.
    ignores: ["src/cli/**", "src/languages/*/kernel/program/**"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...["stdout", "stderr", "exit", "exitCode"].map((property) => ({
          object: "process",
          property,
          message: "Only cli/ prints or exits.",
        })),
      ],
    },
  },
  layers,
);
