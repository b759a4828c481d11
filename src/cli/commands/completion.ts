// Completions for each shell, made from the table of commands and flags.

import { UsageError } from "../../model/errors.js";
import { shellQuote } from "../../model/text.js";
import type { Flag } from "../flags.js";
import type { Handler } from "../handler.js";

interface Command {
  summary: string;
  operands: string;
  flags: Record<string, Flag[]>;
}

interface Completed {
  /** Empty for the default command. */
  name: string;
  summary: string;
  /** The words that its operand may be, where that is no path. */
  words: string[];
  options: { names: string[]; help: string; takesValue: boolean; choices: readonly string[] }[];
}

const HELP: Flag = { spec: "-h, --help", help: "print this help", apply: () => undefined };
const SCRIPTS = new Map(Object.entries({ bash: forBash, zsh: forZsh, fish: forFish }));

export function completion(commands: Map<string, Command>): Handler {
  return ({ run: { paths } }, { out }) => {
    const script = paths.length === 1 ? SCRIPTS.get(paths[0] ?? "") : undefined;
    if (!script) throw new UsageError("completion needs one of bash, zsh and fish, as in: mdrun completion bash");
    out.write(`${script([...commands].map(describe)).join("\n")}\n`);
    return 0;
  };
}

function describe([name, { summary, operands, flags }]: [string, Command]): Completed {
  const options = [...Object.values(flags).flat(), HELP].map(({ spec, help, choices = [] }) => ({
    names: spec.match(/(?<![\w<-])--?[\w-]+/g) ?? [],
    takesValue: spec.endsWith(">"),
    help,
    choices,
  }));
  return {
    name,
    summary: summary.replace(/\.$/, ""),
    words: operands.includes("|") ? operands.split("|") : [],
    options,
  };
}

function named(commands: Completed[]): Completed[] {
  return commands.filter(({ name }) => name !== "");
}

/** The default command comes last, as its pattern takes any word. */
function branches(commands: Completed[], code: (command: Completed) => string): string[] {
  return commands
    .toSorted((a, b) => Number(a.name === "") - Number(b.name === ""))
    .map((one) => `    ${one.name || "*"}) ${code(one)} ;;`);
}

/** Where it finds no word, bash completes a path. */
function forBash(commands: Completed[]): string[] {
  const list = (words: readonly string[]) => shellQuote(words.join(" ") || " ");
  const withValues = new Map(
    commands
      .flatMap(({ options }) => options)
      .filter(({ takesValue }) => takesValue)
      .map((one) => [one.names.join("|"), one]),
  );
  return [
    "_mdrun() {",
    "  local word=${COMP_WORDS[COMP_CWORD]} flags words",
    "  case ${COMP_WORDS[1]} in",
    ...branches(
      commands,
      ({ options, words }) => `flags=${list(options.flatMap(({ names }) => names))} words=${list(words)}`,
    ),
    "  esac",
    `  [[ $COMP_CWORD != 1 ]] || words=${list(named(commands).map(({ name }) => name))}`,
    "  [[ $word != -* ]] || words=$flags",
    "  case ${COMP_WORDS[COMP_CWORD-1]} in",
    ...[...withValues].map(([names, { choices }]) => `    ${names}) words=${list(choices)} ;;`),
    "  esac",
    '  COMPREPLY=($(compgen -W "$words" -- "$word"))',
    "}",
    "complete -o default -F _mdrun mdrun",
  ];
}

function forZsh(commands: Completed[]): string[] {
  const escape = (text: string) => text.replace(/[\\[\]:]/g, "\\$&");
  const values = (choices: readonly string[]) => (choices.length > 0 ? `(${choices.join(" ")})` : "_files");
  const specs = ({ options, words }: Completed) => [
    ...options.flatMap(({ names, help, takesValue, choices }) =>
      names.map((name) => `*${name}[${escape(help)}]${takesValue ? `:value:${values(choices)}` : ""}`),
    ),
    `*:path:${values(words)}`,
  ];
  return [
    "#compdef mdrun",
    "_mdrun() {",
    `  local -a commands=(${named(commands)
      .map(({ name, summary }) => shellQuote(`${name}:${summary}`))
      .join(" ")})`,
    "  (( CURRENT != 2 )) || [[ $PREFIX == -* ]] || _describe command commands",
    "  case $words[2] in",
    ...branches(commands, (one) => `_arguments ${specs(one).map(shellQuote).join(" ")}`),
    "  esac",
    "}",
    'if [[ $funcstack[1] == _mdrun ]]; then _mdrun "$@"; else compdef _mdrun mdrun; fi',
  ];
}

function forFish(commands: Completed[]): string[] {
  const quote = (text: string) => `'${text.replace(/['\\]/g, "\\$&")}'`;
  const names = named(commands).map(({ name }) => name);
  const lines = commands.flatMap(({ name, options, words }) => {
    const start = `complete -c mdrun -n ${quote(name ? `__fish_seen_subcommand_from ${name}` : `not __fish_seen_subcommand_from ${names.join(" ")}`)}`;
    const ofOptions = options.map((option) => {
      const spellings = option.names.map((one) => one.replace(/^--?/, (dashes) => (dashes === "-" ? "-s " : "-l ")));
      const value = option.choices.length > 0 ? `-x -a ${quote(option.choices.join(" "))}` : option.takesValue && "-r";
      return [start, ...spellings, value, `-d ${quote(option.help)}`].filter(Boolean).join(" ");
    });
    return words.length > 0 ? [...ofOptions, `${start} -f -a ${quote(words.join(" "))}`] : ofOptions;
  });
  return [
    ...named(commands).map(
      ({ name, summary }) => `complete -c mdrun -n __fish_use_subcommand -a ${name} -d ${quote(summary)}`,
    ),
    ...lines,
  ];
}
