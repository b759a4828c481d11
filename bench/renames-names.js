// Finds the names of a package that its README uses, and renames one. It shares no code with mdrun and asks no compiler,
// so a use that mdrun overlooks counts against it.
import { EventEmitter } from "node:events";
import fs from "node:fs";
import { join } from "node:path";
import { Duplex } from "node:stream";

const FENCE = /^[ \t]*``` ?(?:jsx?|javascript|mjs|tsx?|typescript)\b.*\n([^]*?)^[ \t]*```/gim;
const COMMENT_OR_STRING = /\/\*[^]*?\*\/|\/\/.*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/g;

/** To rename these all through a package would break its use of the language, which any run would notice. */
const LANGUAGE = new Set(
  [
    ...Object.getOwnPropertyNames(globalThis),
    ...[Object, Function, Array, String, Number, Promise, Map, Set, RegExp, Error, Date, URL, Buffer, AbortController]
      .concat(AbortSignal, EventEmitter, Duplex, Response, TextDecoder)
      .flatMap((type) => [type, type.prototype]),
    ...[Math, JSON, console, Reflect, process],
  ].flatMap((one) => (typeof one === "string" ? one : Object.getOwnPropertyNames(one))),
);
const KEYWORDS =
  /^(?:default|type|value|done|next|if|for|while|switch|return|function|async|import|require|super|new|as)$/;

export function codeFilesOf(folder) {
  return fs
    .readdirSync(folder, { recursive: true })
    .filter((path) => /\.[cm]?[jt]s$/.test(path) && !path.includes("node_modules"))
    .map((path) => join(folder, path))
    .filter((path) => fs.statSync(path).isFile());
}

/** By kind, in the order of the README. A name counts where the code uses it in the way that a declaration has it. */
export function usedNames(readme, files) {
  const plain = (text) => text.replace(COMMENT_OR_STRING, '""');
  const code = [...readme.replaceAll("\r", "").matchAll(FENCE)].map(([, text]) => plain(text)).join("\n");
  const declarations = files.filter((path) => /\.d\.[cm]?ts$/.test(path));
  const declared = declarations.map((path) => plain(fs.readFileSync(path, "utf8"))).join("\n");
  const all = (text, pattern) => [...text.matchAll(pattern)].flatMap(([, names]) => names.match(/[\w$]+/g) ?? []);
  // What a README calls a default export is its own choice, which no rename breaks.
  const taken = new Set(all(code, /(?:import|const|var|let) ([\w$]+)(?:, \{[^}]*\})? (?:from|= require\(""\);?$)/gm));
  const both = (used, known) =>
    used.filter((name) => {
      const counts = known.includes(name) && !taken.has(name) && !LANGUAGE.has(name) && !KEYWORDS.test(name);
      return counts && name.length > 2 && taken.add(name);
    });
  return {
    export: both(
      [
        ...all(code, /(?:import|const) (?:\w+, )?\{([^}]*)\} (?:from|= require)/g),
        ...all(code, /(?<![.\w$])([\w$]+)\(/g),
      ],
      [
        ...all(declared, /export (?:declare )?(?:function|class|const) ([\w$]+)/g),
        ...all(declared, /export \{([^}]*)\}/g),
      ],
    ),
    method: both(
      all(code, /\.([\w$]+)\(/g),
      all(declared, /^(?:\s+|export declare function )(?:static |readonly )*([\w$]+)(?:: )?[(<]/gm),
    ),
    option: both(all(code, /[{,](?:\s|"")*([\w$]+):/g), all(declared, /^\s+(?:readonly )?([\w$]+)\?:/gm)),
  };
}

/** Renames the word in the code and the declarations, but not in a path. It gives a function that undoes that. */
export function rename(name, files) {
  const word = new RegExp(String.raw`(?<![\w$/-])${name.replaceAll("$", "\\$")}(?![\w$/-]|\.[cm]?js\b)`, "g");
  const before = files.map((path) => [path, fs.readFileSync(path, "utf8")]).filter(([, text]) => text.includes(name));
  for (const [path, text] of before) fs.writeFileSync(path, text.replace(word, "$&Renamed"));
  return () => before.forEach(([path, text]) => fs.writeFileSync(path, text));
}
