import type { Settings } from "../config/settings.js";
import type { Language } from "../languages/language.js";
import { canonicalLanguage, languageNamed } from "../languages/table.js";
import type { Program, Word } from "../model/plan.js";

export const FILE: Word = { placeholder: "file" };
export const CODE: Word = { placeholder: "code" };

const PLACEHOLDERS = new Map([
  ["{file}", FILE],
  ["{code}", CODE],
]);

export interface Runner {
  /** Runs one whole program from a file. */
  program: Program;
  /** The arguments that give the program its code without a file. */
  inline?: Word[];
  print?: string;
  /** Set where mdrun has its own way to run the language, and the config gives no other. */
  language?: Language;
}

const fromFile = (program: string, extension: string): Program => ({ argv: [program, FILE], stdin: false, extension });

const SHELLS = new Map<string, Runner>([
  ["bash", { program: fromFile("bash", "sh"), inline: ["-c", CODE], print: "echo {text}" }],
  ["shell", { program: fromFile("bash", "sh"), inline: ["-c", CODE], print: "echo {text}" }],
  ["sh", { program: fromFile("sh", "sh"), inline: ["-c", CODE], print: "echo {text}" }],
]);

export function runnerFor(language: string, { runners = {} }: Settings): Runner | undefined {
  const name = canonicalLanguage(language);
  const configured = Object.entries(runners).find(([key]) => canonicalLanguage(key) === name)?.[1];
  if (configured === undefined) return SHELLS.get(name) ?? ownRunner(languageNamed(name));
  const { command, extension, print } =
    typeof configured === "string" ? { command: configured.trim().split(/\s+/) } : configured;
  const [program = "", ...words] = command;
  const argv: Program["argv"] = [program, ...words.map((word) => PLACEHOLDERS.get(word) ?? word)];
  if (!argv.includes(FILE) && !argv.includes(CODE)) argv.push(FILE);
  return { program: { argv, stdin: false, extension: (extension ?? name).replace(/\W/g, "") }, print };
}

function ownRunner(language: Language | undefined): Runner | undefined {
  if (!language) return undefined;
  const { program, extension, inlineOption, print } = language;
  return {
    program: fromFile(program, extension),
    inline: inlineOption ? [inlineOption, CODE] : undefined,
    print,
    language,
  };
}
