// Tells the commands that start a shell for a person to type into. A reader's next lines go to that shell; a step's
// shell has no input, so it ends at once.

const SHELL = /^(?:(?:ba|z|da|k|fi|a|t?c)?sh|\$SHELL|\$\{SHELL\b.*\})$/;
const INTERACTIVE_OPTIONS = /^(?: (?:-[il]*|--login|--norc|--noprofile|--posix|--(?:rc|init-)file \S+))*$/;

/** A program that runs the command in its arguments. */
interface Wrapper {
  /** The options that take the next word as their value. */
  valued?: RegExp;
  /** How many words stand before the command, as a host does. */
  operands?: number;
  /** With no command it starts a shell: always, or with such an option. */
  alone?: true | RegExp;
  /** With such an option it does something else. */
  unless?: RegExp;
}

const RUNS_IN_ENVIRONMENT: Wrapper = { valued: /^(?:-[nep]|--(?:name|env|prefix|python|with))$/ };
const WRAPPERS = new Map<string, Wrapper>([
  ["exec", { valued: /^-a$/ }],
  ["command", { unless: /^-[vV]$/ }],
  ["env", { valued: /^(?:-[uC]|--unset|--chdir)$/ }],
  ["nice", { valued: /^-n$/ }],
  ["arch", {}],
  ["sudo", { valued: /^(?:-[A-Za-z]*[ugCDpRT]|--user|--group)$/, alone: /^(?:-[EHn]*[si][EHn]*u?|--shell|--login)$/ }],
  ["doas", { valued: /^-u$/, alone: /^-s$/ }],
  ["su", { valued: /^(?:-[sgG]|--shell)$/, operands: 1, alone: true, unless: /^(?:-\w*c|--(?:session-)?command.*)$/ }],
  ["newgrp", { operands: 1, alone: true }],
  ["chroot", { operands: 1, alone: true }],
  ["unshare", { alone: true }],
  ["nsenter", { valued: /^(?:-t|--target)$/, alone: true }],
  ["fakeroot", { alone: true }],
  ["ssh", { valued: /^-[BbcDEeFIiJLlmoPpRSw]$/, operands: 1, alone: true, unless: /^-\w*[fGNnOQTVW]/ }],
  ["vagrant ssh", { operands: 1, alone: true, unless: /^(?:-c|--command|--)$/ }],
  ["direnv exec", { operands: 1 }],
  ["bundle exec", {}],
  ...["poetry", "pipenv", "hatch", "pixi", "devbox", "uv", "pdm", "conda"].flatMap((tool): [string, Wrapper][] => [
    [`${tool} run`, RUNS_IN_ENVIRONMENT],
    [`${tool} shell`, { ...RUNS_IN_ENVIRONMENT, operands: tool === "hatch" ? 1 : 0, alone: true }],
  ]),
]);

/** These take any number of packages. They start a shell unless a command follows one of these words. */
const COMMAND_AFTER = new Map([
  ["nix-shell", /^--(?:run|command)$/],
  ["nix develop", /^(?:-c|--command)$/],
  ["nix shell", /^(?:-c|--command)$/],
  ["guix shell", /^--$/],
  ["flox activate", /^(?:--|-c)$/],
]);

/** Their options are too many to list. The command is last. */
const CONTAINER_TOOL = /^(?:docker|docker-compose|podman|nerdctl|kubectl|oc|lxc|incus)$/;
const TAKES_A_SHELLS_NAME = /^(?:install|add|which|-v|-c|--shell|completions?)$/;

/** A quick test with no false negatives, for code that has not been parsed. */
export const MAY_OPEN_SHELL = new RegExp(
  String.raw`(?<![\w.])(?:ba|z|da|k|fi|a|t?c|s)?sh\b|shell|SHELL|\b(?:su|sudo|doas|newgrp|chroot|unshare|nsenter|fakeroot|nix|flox)\b`,
);

export function opensShell([path = "", ...args]: string[]): boolean {
  const program = path.startsWith("${") ? path : path.slice(path.lastIndexOf("/") + 1);
  if (SHELL.test(program)) return INTERACTIVE_OPTIONS.test(args.map((word) => ` ${word}`).join(""));
  if (args.some((word) => word === "--help" || word === "--version")) return false;
  if (CONTAINER_TOOL.test(program)) return opensInContainer(program, args);

  const withSubcommand = `${program} ${args[0]}`;
  const marker = COMMAND_AFTER.get(withSubcommand) ?? COMMAND_AFTER.get(program);
  const markerAt = args.findIndex((word) => marker?.test(word));
  if (marker) return markerAt < 0 || opensShell(args.slice(markerAt + 1));
  const wrapper = WRAPPERS.get(withSubcommand) ?? WRAPPERS.get(program);
  return wrapper !== undefined && opensThrough(wrapper, args.slice(WRAPPERS.has(withSubcommand) ? 1 : 0));
}

function opensThrough({ valued, operands = 0, alone, unless }: Wrapper, args: string[]): boolean {
  const options: string[] = [];
  for (let at = 0, seen = 0; at < args.length; at++) {
    const word = args[at] ?? "";
    if (unless?.test(word)) return false;
    if (/^(?:-|\w+=)/.test(word)) options.push(word);
    else if (++seen > operands) return opensShell(args.slice(at));
    if (valued?.test(word)) at++;
  }
  return alone === true || options.some((option) => alone?.test(option));
}

function opensInContainer(program: string, args: string[]): boolean {
  const shellAt = args.findLastIndex((_, at) => opensShell(args.slice(at)));
  const before = args.slice(0, Math.max(shellAt, 0));
  const has = (pattern: RegExp) => before.some((word) => pattern.test(word));
  if (!has(/^(?:run|exec|debug)$/) || has(/^(?:-[it]*d[it]*|--detach)$/)) return false;
  // These attach the input without being asked.
  const isAttached = /compose|lxc|incus/.test(program) || before[0] === "compose";
  const takesInput = isAttached || has(/^(?:-t?it?|--interactive|--stdin)$/);
  return takesInput && !TAKES_A_SHELLS_NAME.test(before.at(-1) ?? "");
}
