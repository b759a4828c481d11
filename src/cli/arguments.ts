import { existsSync } from "node:fs";
import { Command as Parser, CommanderError, Option } from "commander";
import { version } from "../../package.json";
import { InputError, UsageError } from "../model/errors.js";
import { nearest } from "../model/nearest.js";
import { COMMANDS, DEFAULT_COMMAND, type Command } from "./command-table.js";
import { baseline, BLOCK_FLAGS, DUB_FLAGS, SANDBOX_FLAGS, SHELL_FLAGS, type Arguments, type Flag } from "./flags.js";

const AFFECT_A_RERUN = new Set([...BLOCK_FLAGS, ...SHELL_FLAGS, ...DUB_FLAGS, ...SANDBOX_FLAGS, baseline]);

const longName = ({ spec }: Flag) => /--[\w-]+/.exec(spec)?.[0] ?? spec;
const takesValue = ({ spec }: Flag) => spec.endsWith(">");

/** Gives the text to print instead, for `--help` and `--version`. */
export function readArguments(argv: string[]): { command: Command; args: Arguments } | string {
  const { name, words } = splitCommand(argv);
  const command = COMMANDS.get(name) ?? DEFAULT_COMMAND;
  const args: Arguments = { run: { paths: [], config: {}, dub: {} }, reports: [], verbosity: 0, rerun: [] };
  let printed = "";
  const parser = new Parser(`mdrun ${name}`.trim())
    .usage(`[flags] ${command.operands}`)
    .description(command.summary)
    .allowExcessArguments(command.operands !== "")
    .version(`mdrun ${version}`, "--version", "print the version")
    .helpOption("-h, --help", "print this help")
    .addHelpText("after", () => helpFooter(command))
    .configureOutput({ writeOut: (text) => (printed += text), writeErr: () => undefined })
    .exitOverride();
  const known = spellings(Object.values(command.flags).flat());
  const { normalized, switchValues } = normalize(words, known);
  // Help and suggestions need every flag. Otherwise only those given are worth their share of the start-up.
  const needsAll = normalized.some((word) => word.startsWith("-") && !known.has(word));
  for (const [heading, flags] of Object.entries(command.flags)) {
    for (const flag of flags.filter((one) => needsAll || normalized.includes(longName(one)))) {
      const option = new Option(flag.spec, flag.help).helpGroup(`${heading}:`);
      parser
        .addOption(option)
        .on(`option:${option.name()}`, (value?: string) =>
          apply(flag, value ?? switchValues.get(flag)?.shift() ?? "true", args),
        );
    }
  }
  try {
    args.run.paths = parser.parse(normalized, { from: "user" }).args;
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return printed;
    const message = (error as Error).message.replace(/^error: /, "").replace(/\n\((D)(.*)\)/, "; d$2");
    throw new UsageError(`${message}\nSee \`${parser.name()} --help\`.`);
  }
  if (name === "" && args.reports.length === 0 && args.output === undefined) refuseMistypedCommand(args.run.paths[0]);
  return { command, args };
}

/** It would be taken for a path, and be red for a reason that misleads. */
function refuseMistypedCommand(word: string | undefined): void {
  const meant =
    word !== undefined && /^[a-z]+$/i.test(word) && !existsSync(word) && nearest(word, [...COMMANDS.keys()]);
  if (meant) throw new InputError(`no such file, folder or command; did you mean \`mdrun ${meant}\`?`, undefined, word);
}

function apply(flag: Flag, value: string, args: Arguments): void {
  try {
    flag.apply(args, value);
  } catch (error) {
    throw new UsageError(`${longName(flag)} ${(error as Error).message}, not "${value}"`);
  }
  if (!AFFECT_A_RERUN.has(flag)) return;
  args.rerun.push(
    ...(takesValue(flag) ? [longName(flag), value] : [longName(flag) + (value === "true" ? "" : "=false")]),
  );
}

/** The command is the first word that is no flag, nor a flag's value. */
function splitCommand(argv: string[]): { name: string; words: string[] } {
  let known: Map<string, Flag> | undefined;
  for (let at = 0; at < argv.length && argv[at] !== "--"; at++) {
    const word = argv[at] ?? "";
    if (COMMANDS.has(word)) return { name: word, words: argv.toSpliced(at, 1) };
    if (word === "help" && !existsSync(word)) return splitCommand([...argv.toSpliced(at, 1), "--help"]);
    if (!word.startsWith("-")) break;
    known ??= spellings([...new Set([...COMMANDS.values()].flatMap(({ flags }) => Object.values(flags).flat()))]);
    const flag = known.get(word);
    if (flag && takesValue(flag)) at++;
  }
  return { name: "", words: argv };
}

function spellings(flags: Flag[]): Map<string, Flag> {
  return new Map(
    flags.flatMap((flag) => {
      const names = [...(flag.spec.match(/(?<![\w<-])--?[\w-]+/g) ?? []), ...(flag.aliases ?? [])];
      return names.flatMap((name) => [name, name.replace(/^--/, "-")]).map((name) => [name, flag] as const);
    }),
  );
}

/** Go's flag syntax, which mdproof's users type, as commander's: one dash for long flags, and `=false` on switches. */
function normalize(
  words: string[],
  known: Map<string, Flag>,
): { normalized: string[]; switchValues: Map<Flag, string[]> } {
  const normalized: string[] = [];
  const switchValues = new Map<Flag, string[]>();
  for (let at = 0; at < words.length; at++) {
    const word = words[at] ?? "";
    if (word === "--") return { normalized: [...normalized, ...words.slice(at)], switchValues };
    const [, name = "", value] = /^([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
    const flag = known.get(name);
    if (!flag) normalized.push(word === "-help" || word === "-version" ? `-${word}` : word);
    else if (takesValue(flag))
      normalized.push(longName(flag), ...(value === undefined ? words.slice(++at, at + 1) : [value]));
    else if (flag.hasOptionalValue) {
      if (value === "") throw new UsageError(`${longName(flag)}= needs a value after it; is a variable empty?`);
      switchValues.set(flag, [...(switchValues.get(flag) ?? []), value ?? ""]);
      normalized.push(longName(flag));
    } else {
      if (!/^(true|false|[01tf])$/i.test(value ?? "true"))
        throw new UsageError(`${longName(flag)} takes true or false, not "${value}"`);
      switchValues.set(flag, [...(switchValues.get(flag) ?? []), String(!/^[f0]/i.test(value ?? ""))]);
      normalized.push(longName(flag));
    }
  }
  return { normalized, switchValues };
}

function helpFooter(command: Command): string {
  const commands = [...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(12)}${summary}`);
  return [
    ...(command === DEFAULT_COMMAND ? ["", "Commands (each has its own --help):", ...commands] : []),
    ...["", "Examples:", ...command.examples.map((example) => `  mdrun ${example}`)],
    ...["", "Exit status: 0 green, 1 red, 2 misuse of the command line, 128+N after signal N."],
  ].join("\n");
}
