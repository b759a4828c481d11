/** Packages that ship their types, at the versions that the figures in docs/static-checks.md are for. */
export const PACKAGES = {
  ajv: "8.20.0",
  "async-mutex": "0.5.0",
  chalk: "5.6.2",
  cheerio: "1.2.0",
  consola: "3.4.2",
  "decimal.js": "10.6.0",
  emittery: "1.2.1",
  "fast-xml-parser": "5.12.1",
  fflate: "0.8.4",
  hookable: "6.1.2",
  "magic-string": "1.5.2",
  meow: "14.1.0",
  nanostores: "1.5.5",
  "p-map": "7.1.2",
  "p-retry": "7.1.1",
  "quick-lru": "7.3.0",
  superstruct: "2.0.2",
  tinybench: "6.2.6",
  "toad-scheduler": "4.2.0",
  ufo: "1.6.4",
  valtio: "2.3.2",
  winston: "3.19.0",
};

export const TOOLS = { typescript: "7.1.2", "@types/node": "20.19.43" };

/** Findings, by their line, where the README is wrong. Model-labelled; any other finding counts as false. */
export const REAL_FAULTS = {
  "async-mutex": { 379: "the value is left out" },
  fflate: { 88: "the package does not export this path", 90: "nor this" },
};
