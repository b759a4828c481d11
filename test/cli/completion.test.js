import { describe, expect, test } from "vitest";
import { project } from "../support/project.js";
import { lacks } from "../support/tools.js";

/** Each gives what the real shell offers at the end of a line. */
const SHELLS = {
  bash: (line) => [
    "-c",
    `eval "$(mdrun completion bash)"; COMP_WORDS=(${line.replace(/ $/, " ''")}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _mdrun; echo "\${COMPREPLY[@]}"`,
  ],
  zsh: (line) => [
    "-fc",
    `zmodload zsh/zpty; zpty z zsh -f; zpty -w z 'autoload compinit; compinit -uD; eval "$(mdrun completion zsh)"; PS1=REA""DY'
    zpty -r z seen '*READY*'; zpty -wn z "${line}"$'\\t\\C-u''echo DO""NE'$'\\n'; zpty -r z seen '*DONE*'; print -r -- $seen | tr -d '\\a'; zpty -d z`,
  ],
  fish: (line) => ["--no-config", "-c", `mdrun completion fish | source; complete -C '${line}' | cut -f1`],
};

describe.each(Object.keys(SHELLS))("%s", (shell) => {
  test.skipIf(lacks(shell)).each([
    ["mdrun sand", /sandbox/, /merge/],
    ["mdrun try --sa", /save/, /accept/],
    ["mdrun --report ju", /junit/, /json/],
    ["mdrun merge --a", /^/, /accept|allow/],
  ])("completes `%s`", async (line, offered, left) => {
    const p = project();
    const { stdout, stderr } = await p.spawn(shell, SHELLS[shell](line), { env: { HOME: p.root, TERM: "xterm" } });
    expect(stderr).toBe("");
    expect(stdout).toMatch(offered);
    expect(stdout).not.toMatch(left);
  });
});

test("another shell is refused, and each command's help starts with its own flags", async () => {
  const p = project();
  await p.expect(2, "completion csh");
  for (const [command, flag] of Object.entries({ try: "--save", sandbox: "--image", render: "--out-dir" }))
    expect(
      (await p.expect(0, `${command} --help`)).stdout.match(/^ {2}(--[\w-]+)/gm).find((one) => !/version/.test(one)),
    ).toContain(flag);
});
