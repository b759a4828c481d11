import { textOf, type Line } from "../model/document.js";
import { CouldNotRun, type Problem } from "../model/errors.js";
import { isShell } from "../model/languages.js";
import type { Plan } from "../model/plan.js";
import { withPlainWords } from "../parse/tokens.js";

const AT_ONCE = 8;

/** Has bash read each piece of shell code, with `-n` so that none of it runs. */
export async function syntaxErrors({ steps }: Plan, placeholders: string[]): Promise<Problem[]> {
  const actions = steps.flatMap(({ actions }) => actions.filter(({ block }, at) => block !== actions[at - 1]?.block));
  const scripts = actions.flatMap(({ block, method, setup, commands, isZsh }) => {
    const isShellCode =
      method.kind === "shell" ||
      (isShell(block.language) && method.kind !== "repl" && block.attributes.cmd === undefined);
    return [...setup, ...(isShellCode && !isZsh ? commands.map(({ code }) => code) : [])].map((code) =>
      code.map((line) => ({ ...line, text: withPlainWords(line.text, placeholders) })),
    );
  });
  const problems: Problem[] = [];
  for (let at = 0; at < scripts.length; at += AT_ONCE) {
    problems.push(...(await Promise.all(scripts.slice(at, at + AT_ONCE).map(check))).flat());
  }
  return problems;
}

async function check(code: Line[]): Promise<Problem[]> {
  const { execa } = await import("execa");
  // An earlier block may have turned extglob on.
  const options = {
    input: `${textOf(code)}\n`,
    reject: false,
    extendEnv: false,
    env: { PATH: process.env.PATH, LC_ALL: "C" },
  };
  const { exitCode, stderr } = await execa("bash", ["--norc", "-O", "extglob", "-n"], options);
  if (exitCode === undefined) throw new CouldNotRun("cannot start bash to check the shell code; install it");
  const [, number, reason] = /line (\d+): (?!warning)(.*)/.exec(stderr) ?? [];
  if (reason === undefined) return [];
  return [
    {
      message: `shell ${reason.replace(/^(?!syntax error)/, "syntax error: ")}; correct the code`,
      line: code[Math.min(Number(number), code.length) - 1]?.line,
    },
  ];
}
