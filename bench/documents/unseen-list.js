// Documents that were picked before anyone read them, and have guided no guess. One that prompts a change moves to
// tuned-list.js.

/** From npm: the README, unless `pages` names others. */
export const NPM = {
  "big.js": { version: "7.0.1" },
  color: { version: "5.0.3" },
  concurrently: { version: "10.1.0" },
  cowsay: { version: "1.6.0" },
  "cron-parser": { version: "5.10.7" },
  "currency.js": { version: "2.0.4" },
  "fast-json-patch": { version: "3.1.2" },
  fastify: { version: "5.12.10", pages: "docs/Guides/Getting-Started.md" },
  "fraction.js": { version: "5.3.4" },
  he: { version: "2.0.0" },
  "ipaddr.js": { version: "2.5.0" },
  "js-yaml": { version: "5.6.1" },
  json: { version: "11.0.0" },
  mustache: { version: "4.2.0" },
  nanoid: { version: "6.0.2" },
  neverthrow: { version: "8.2.0" },
  pino: { version: "10.4.0", pages: "docs" },
  shx: { version: "0.4.0" },
  slugify: { version: "1.6.9" },
  superjson: { version: "2.2.7" },
  "ts-pattern": { version: "5.9.2" },
  uuid: { version: "14.0.3" },
};

/** From conda-forge: the README in the package's metadata. `module` is given where it has another name. */
export const PYTHON = {
  cattrs: { version: "26.1.0" },
  furl: { version: "2.1.4" },
  humanize: { version: "4.16.0" },
  munch: { version: "4.0.0" },
  "python-slugify": { version: "8.0.4", module: "slugify" },
  shortuuid: { version: "1.0.13" },
  tabulate: { version: "0.10.0" },
  tomli: { version: "2.5.0" },
};

/** Red steps, by file and line, where the document is wrong. Model-labelled; any other red step counts as false. */
export const REAL_DRIFT = {
  "big.js": { "README.md:91": "another message" },
  color: { "README.md:7": "not rounded", "README.md:28": "194, not 195" },
  "cron-parser": { "README.md:411": "the seed gives another time" },
  "fraction.js": { "README.md:439": "BigInts, not numbers" },
  furl: {
    "README.md:60": "the comma is encoded",
    "README.md:186": "the space is encoded",
    "README.md:234": "two slashes come first",
    "README.md:300": "no slash comes first",
    "README.md:411": "no slash before the query",
    "README.md:421": "no slash before the query",
    "README.md:499": "another order",
    "README.md:629": "arg, not args",
    "README.md:712": "the dollar is encoded",
    "README.md:723": "the dollar is encoded",
  },
  humanize: { "README.md:98": "17, not 16" },
  "ipaddr.js": { "README.md:351": "an address has no such method", "README.md:565": "an address has no such method" },
  json: { "README.md:65": "another version" },
  pino: { "api.md:859": "the error has a key of its own" },
  shortuuid: { "README.md:57": "the input is shown as its answer" },
  uuid: { "README.md:442": "the help has another line" },
};
