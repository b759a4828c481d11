import * as v from "valibot";
import { HOLD_KINDS } from "../model/plan.js";
import { DURATION_HINT, MIB, parseDuration, parseScreenSize, parseSize, SCREEN_HINT } from "../model/units.js";
import { systemNamed, SYSTEMS } from "../model/values.js";
import { parseShellOptions } from "./shell-options.js";

// A step's output must fit in one JavaScript string, with room for a copy.
const LARGEST_OUTPUT = 250 * MIB;

/** Every message here completes the sentence "KEY must be …". */
const text = v.pipe(v.string("a string"), v.regex(/^[^\0]*$/, "a string without NUL"));
const flag = v.boolean("true or false");
const texts = v.array(text, "a list of strings");
const duration = v.pipe(
  v.string(DURATION_HINT),
  v.check((value) => parseDuration(value) !== undefined, DURATION_HINT),
);
// YAML reads a port or a code as a number.
const scalar = v.union([text, v.number()], "a string");
const textValue = v.union([text, v.number(), v.boolean()], "a string");
const variableName = v.pipe(v.string("a name"), v.regex(/^[^=\0]+$/, "a variable's name"));

function key<Schema extends v.GenericSchema>(schema: Schema, description: string) {
  return v.optional(v.pipe(schema, v.description(description)));
}

function oneOf<const Options extends string[]>(...options: Options) {
  return v.picklist(options, `one of ${options.join(", ")}`);
}

function mapping<Value extends v.GenericSchema>(name: v.GenericSchema<string, string>, value: Value) {
  return v.record(name, value, "an object");
}

export const sandboxSchema = v.object(
  {
    image: key(text, "The image of `mdrun sandbox`."),
    keep: key(flag, "Leave containers behind, stopped."),
    ro: key(flag, "Mount the workspace read-only."),
    network: key(text, "The network that containers join."),
    packages: key(texts, "Debian packages to install first."),
    user: key(text, "Who runs the steps, in place of your own user id."),
  },
  "an object",
);

const PORT_HINT = "a port from 1 to 65535";

export const confineSchema = v.object(
  {
    ports: key(
      v.array(
        v.pipe(v.number(PORT_HINT), v.integer(PORT_HINT), v.minValue(1, PORT_HINT), v.maxValue(65535, PORT_HINT)),
        "a list of ports",
      ),
      "Ports of this machine that steps may connect to.",
    ),
    write: key(texts, "Further files and folders that steps may write to."),
    network: key(flag, "Let steps connect to other hosts."),
  },
  "an object",
);

export const validatorSchema = v.object(
  {
    container: key(v.pipe(text, v.nonEmpty("an image [E008]")), "The image that the validator runs in."),
    exec_command: key(text, "The command that gets a block's code on stdin."),
    script: key(v.pipe(text, v.nonEmpty("a path [E008]")), "A bash script that judges the output, on the host."),
  },
  "an object",
);

export const runnerSchema = v.object(
  {
    command: v.pipe(texts, v.nonEmpty("a program and its arguments")),
    extension: key(v.pipe(text, v.regex(/^\.?\w+$/, "a file extension")), "The extension of the code's file."),
    print: key(
      v.pipe(text, v.regex(/\{text\}/, "a statement that holds {text}")),
      "A statement that prints {text} on a line. With it, blocks of one name share state.",
    ),
  },
  "an object with a command",
);

export const configSchema = v.object(
  {
    $schema: key(text, "Where editors find this schema."),
    include: key(texts, "Globs of the documents to run when no path is given."),
    exclude: key(texts, "Globs to leave out of `include`."),
    inputs: key(texts, "Globs of the files that a document depends on, for --changed and --watch."),
    build: key(text, "A command to run once, before all documents."),
    setup: key(text, "A command to run before each document, in its shell."),
    teardown: key(text, "A command to run after each document, in its shell."),
    step_setup: key(text, "A command to run before each step."),
    step_teardown: key(text, "A command to run after each step."),
    timeout: key(duration, "The time limit of each step and hook."),
    build_timeout: key(duration, "The time limit of the build hook."),
    strict: key(flag, "Refuse to run code outside a container."),
    confine: key(
      v.union([flag, confineSchema], 'true, false or an object such as {"ports": [5432]}'),
      "Have the system keep steps away from your files, servers and processes.",
    ),
    baseline: key(flag, "Judge results against mdproof.baseline, where there is one."),
    isolation: key(oneOf("shared", "per-runbook"), "Whether each document gets its own HOME and TMPDIR."),
    scratch: key(flag, "Run each document in a throw-away copy of its project, with a fresh HOME and TMPDIR."),
    workdir: key(text, "The folder that steps start in. The shell expands variables in it."),
    reset_cwd: key(flag, "Start every numbered step in the starting folder."),
    env: key(mapping(variableName, textValue), "Environment variables for hooks and steps."),
    secrets: key(
      v.array(v.pipe(text, v.regex(/^[A-Za-z_]\w*$/, "a variable's name")), "a list of names"),
      "Variables whose values are masked.",
    ),
    keep_failed_artifacts: key(flag, "Keep the scripts and output of a failed document."),
    print_step_script: key(flag, "Print a failed step's script to stderr."),
    print_step_env: key(flag, "Print a failed step's PWD, HOME and TMPDIR to stderr."),
    errexit: key(flag, "Fail numbered steps at any failing command."),
    shell_options: key(
      v.pipe(
        v.union([text, texts], "a string"),
        v.check((value) => !!parseShellOptions(value), 'shell options such as "-eu -o pipefail", from a C e E f u x'),
      ),
      "The options of shell blocks in ordinary documents.",
    ),
    blocks: key(
      oneOf("all", "marked", "steps", "inline", "examples"),
      "Which blocks run, in place of the automatic choice.",
    ),
    allow: key(v.array(oneOf(...HOLD_KINDS), "a list of kinds"), "Kinds of example that run, and are not held back."),
    languages: key(texts, "Languages whose unmarked blocks run too."),
    runners: key(
      mapping(text, v.union([text, runnerSchema], 'a command, or an object such as {"command": ["ruby", "{file}"]}')),
      "How to run further languages.",
    ),
    preamble: key(mapping(text, text), "For each language, code that runs unseen before a document's first block."),
    attributes: key(mapping(text, text), "For each fence language, the attributes that its blocks have by default."),
    prompts: key(
      v.array(v.pipe(text, v.regex(/^\S(?:.*\S)? *$/, "a prompt on one line")), "a list of prompts"),
      "Further shell prompts.",
    ),
    sessions: key(
      mapping(v.pipe(text, v.regex(/^\S(?:.*\S)? *$/, "a prompt on one line")), v.pipe(text, v.nonEmpty("a command"))),
      "For each prompt, the program that its blocks are typed into.",
    ),
    types: key(flag, "Make type errors red. With false, types are not checked."),
    exact: key(flag, "A transcript's command that shows no output must print none."),
    tty: key(
      v.pipe(
        v.union([flag, text], SCREEN_HINT),
        v.check((size) => size === false || !!parseScreenSize(size), SCREEN_HINT),
      ),
      "Run blocks on a pseudo-terminal, of this size.",
    ),
    interactive: key(flag, "Type a transcript's lines where its program waits for them."),
    answers: key(
      v.array(scalar, "a list of strings"),
      "What is typed when a program waits and the document shows nothing to type.",
    ),
    varies: key(
      v.array(
        v.pipe(
          scalar,
          v.check((sample) => sample !== "", "a sample of some text"),
        ),
        "a list of strings",
      ),
      "Samples, such as an id or a port, that stand for whatever is printed in their place.",
    ),
    values: key(
      mapping(v.pipe(text, v.nonEmpty("a placeholder")), textValue),
      "Placeholders, such as <your-token>, and their text; $NAME is read from the step's environment.",
    ),
    unordered: key(flag, "Expected lines may come in any order."),
    os: key(
      v.pipe(
        v.union([text, texts], "a list of systems"),
        v.check((names) => [names].flat().join().split(",").every(systemNamed), `some of ${SYSTEMS.join(", ")}`),
      ),
      "Skip the document on other systems.",
    ),
    if: key(text, "Skip the document unless this command succeeds."),
    shell: key(oneOf("bash", "zsh"), "The shell of transcripts and of sh and shell blocks."),
    max_output: key(
      v.pipe(
        v.union([v.number(), text], "a size"),
        v.check((size) => !!parseSize(size) && Number(parseSize(size)) <= LARGEST_OUTPUT, "a size from 1 to 250MiB"),
      ),
      "How much a step may print before it is stopped.",
    ),
    serial: key(flag, "Run this document alone, even under --jobs."),
    container: key(text, "An image to run the document's hooks and steps in."),
    sandbox: key(sandboxSchema, "How containers are made."),
    validators: key(mapping(text, validatorSchema), "Validators, by the name that blocks use."),
    fixtures_dir: key(text, "A folder that validators' containers see at /fixtures."),
  },
  "an object",
);
