import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { Project } from "../../model/project.js";
import type { Language } from "../language.js";
import { rubyResults } from "./results.js";
import { irbSession, readIrbSession } from "./session.js";

export const ruby: Language = {
  name: "ruby",
  aliases: ["rb"],
  extension: "rb",
  program: "ruby",
  programLabels: ["ruby"],
  execStartsProgram: true,
  print: '$stdout.puts("{text}"); $stdout.flush',
  noValue: "nil",
  kernel: async () => (await import("./kernel/ruby.js")).rubyKernel,
  session: { read: readIrbSession, script: irbSession },
  results: rubyResults,
  mayShowResult: /#/,
  examples: { onlyWarns: true, prints: /(?<![\w.:])(?:puts|printf?|pp?)[ (]/, isOwnFile },
};

function isOwnFile(path: string, { root }: Project): boolean {
  const isPart = /^(?:Gemfile|[^/]+\.gemspec|lib\/.*\.rb)$/.test(path) && existsSync(join(root, path));
  return isPart && readdirSync(root).some((name) => name.endsWith(".gemspec"));
}
