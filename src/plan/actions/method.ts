import { parseShellOptions } from "../../config/shell-options.js";
import { languageNamed } from "../../languages/table.js";
import type { Block } from "../../model/document.js";
import { InputError } from "../../model/errors.js";
import { isShell } from "../../model/languages.js";
import { didYouMean } from "../../model/nearest.js";
import { BUILT_IN_VALIDATORS, type JoinedUnit, type Method, type Program, type Word } from "../../model/plan.js";
import type { PlanContext } from "../context.js";
import { CODE, FILE, runnerFor, type Runner } from "../runners.js";
import { runsInOwnProcess } from "./terminal.js";

const DENO_ARGUMENTS = ["run", "-q", "-A", "--unstable", FILE];

/** How a block runs. `inSection` is true for the numbered steps and inline regions of mdproof's documents. */
export function methodOf(block: Block, inSection: boolean, context: PlanContext): Method {
  const { validator, background, ready } = block.attributes;
  if (validator) return validatorMethod(validator, block, context);
  const runner = runnerFor(block.language, context.settings);
  const method = foregroundMethod(block, runner, inSection, context);
  if (!background || method.kind === "unrunnable") return method;
  if (method.kind === "shell" && !block.transcript) return { kind: "service", options: method.options, ready };
  const usual = runner?.language?.build || method.kind === "repl" ? undefined : runner?.program;
  const program = method.kind === "program" ? method.program : usual;
  if (!program)
    throw new InputError("this kind of block cannot run in the background; use a bash block", block.span.start);
  const interpreted = method.kind === "interpreter" ? method.language : undefined;
  return { kind: "service", options: [], ready, program, interpreted };
}

function foregroundMethod(block: Block, runner: Runner | undefined, inSection: boolean, context: PlanContext): Method {
  const { language, attributes } = block;
  if (block.transcript) return shellMethod(block, inSection, context);
  if (block.session?.program) return { kind: "repl", program: block.session.program };
  if (block.session) return interpreter(block.session.language);
  if (language === "zsh" && !runner && !runsInOwnProcess(block)) return shellMethod(block, inSection, context);
  const own = ownProgram(block, runner);
  const mayJoin = !attributes.single && !attributes.global;
  if (own) {
    const isGroup = mayJoin && attributes.names.length > 0 && attributes.exec === undefined;
    return isGroup && runner?.print ? joined(own, runner.print) : { kind: "program", program: own };
  }
  if (isShell(language) || (language === "" && (inSection || attributes.exec !== undefined))) {
    return shellMethod(block, inSection, context);
  }
  if (!runner) {
    const remedy = 'add the exec or cmd attribute, or an entry under "runners" in mdproof.json';
    return {
      kind: "unrunnable",
      reason: `there is no runner for ${language || "a block without a language"}; ${remedy}`,
    };
  }
  if (runner.language?.kernel) return interpreter(runner.language.name);
  if (runner.language) {
    const { name, print, build } = runner.language;
    return joined(
      { language: name, options: context.build, allow: context.settings.allow ?? [] },
      print,
      !build.joins(block),
    );
  }
  return runner.print && mayJoin ? joined(runner.program, runner.print) : { kind: "program", program: runner.program };
}

function interpreter(language: string): Method {
  return { kind: "interpreter", language, intervalsOutlast: false, isLast: false };
}

function joined(program: JoinedUnit["program"], print: string, isApart = false): Method {
  return { kind: "joined", unit: { program, print, isApart, members: [] } };
}

/** The program that the block itself asks for, through `cmd`, `args`, `file` or `exec`. */
function ownProgram({ label, attributes, commaTags }: Block, runner: Runner | undefined): Program | undefined {
  const { cmd, args, file, exec } = attributes;
  const extension = runner?.program.extension ?? "txt";
  const needsCompiler = runner?.language?.needsCompiler;
  const program = cmd ?? ((args ?? file) && !needsCompiler ? runner?.program.argv[0] : undefined);
  if (program !== undefined) {
    const fileArguments = program === "deno" ? DENO_ARGUMENTS : (runner?.program.argv.slice(1) ?? []);
    const usual = file ? fileArguments : (runner?.inline ?? fileArguments);
    const words: Word[] = args?.map((word) => (word === "$ARG" ? CODE : word)) ?? usual;
    // Where nothing else hands the code to the program, stdin does.
    return { argv: [program, ...words], stdin: !file && words.every((word) => typeof word === "string"), extension };
  }
  const namesProgram =
    label !== "" && (!runner || !!runner.language?.execStartsProgram || (commaTags && !needsCompiler));
  if (exec === undefined || !namesProgram) return undefined;
  const described = languageNamed(label);
  const isOnlyALanguage = described ? !described.programLabels?.includes(label) : /^shell$|[A-Z]/.test(label);
  return { argv: [(isOnlyALanguage && runner?.program.argv[0]) || label], stdin: true, extension };
}

function shellMethod({ language, transcript }: Block, inSection: boolean, { settings }: PlanContext): Method {
  const exported = inSection ? ["allexport"] : [];
  const shell = {
    kind: "shell",
    needsBash: language === "bash",
    terminal: !!transcript,
    endsLikeScript: false,
  } as const;
  if (transcript) return { ...shell, options: exported };
  if (inSection)
    return { ...shell, options: settings.errexit ? [...exported, "errexit"] : exported, endsLikeScript: true };
  const asScript = language === "bash" ? "-eu -o pipefail" : "-eu";
  // An example is pasted into a terminal, which has neither -u nor pipefail. zsh code counts on that too.
  const usual = settings.blocks === "examples" || language === "zsh" ? "-e" : asScript;
  return { ...shell, options: parseShellOptions(settings.shell_options ?? usual) ?? [] };
}

function validatorMethod(name: string, { span }: Block, { settings }: PlanContext): Method {
  const { validators = {}, fixtures_dir } = settings;
  const known = [...BUILT_IN_VALIDATORS, ...Object.keys(validators)];
  if (!known.includes(name)) {
    const hint = didYouMean(name, known) || `; add it under "validators", or use one of ${known.join(", ")}`;
    throw new InputError(`[E007] unknown validator "${name}"${hint}`, span.start);
  }
  const { container, exec_command, script } = validators[name] ?? {};
  if (!script && !exec_command && !BUILT_IN_VALIDATORS.some((builtIn) => builtIn === name)) {
    throw new InputError(
      `[E008] the validator "${name}" does nothing; give it a script or an exec_command`,
      span.start,
    );
  }
  return {
    kind: "validator",
    validator: { name, container, execCommand: exec_command, script, fixturesDir: fixtures_dir },
  };
}
