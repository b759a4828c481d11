import { fence } from "../../support/markdown.js";

const BLOCKS = [
  fence("js", 'import { n } from "./lib.mjs";', "n; //=> 1"),
  fence("ts", 'void require("child_process").execSync("echo boiled", { stdio: "inherit" }); //=> boiled'),
  fence("js", "console.log(n); console.error(2); console.log(3);") + fence("output", "1", "2", "3"),
  fence("pycon", ">>> import os", ">>> os.system('echo boiled')", "boiled", "0"),
  fence("python", "print(os.sep)  # => 2"),
];

/** A block for each kernel. Only the last is wrong. */
export const FILES = { "doc.md": BLOCKS.join(""), "lib.mjs": "export const n = 1;" };
