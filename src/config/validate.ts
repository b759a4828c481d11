import { resolve } from "node:path";
import * as v from "valibot";
import { InputError, type Problem } from "../model/errors.js";
import { didYouMean } from "../model/nearest.js";
import { isObject } from "../model/values.js";
import { configSchema, confineSchema, runnerSchema, sandboxSchema, validatorSchema } from "./schema.js";

/** The keys of mdproof.json. */
export type Config = v.InferOutput<typeof configSchema>;

export interface Layer {
  config: Config;
  warnings: Problem[];
}

export interface Origin {
  /** Relative paths in the config start here. */
  folder: string;
  path?: string;
  lineOf?: (keys: string[]) => number | undefined;
}

/** For these an empty string means "none", and overrides a lower layer. */
const MAY_BE_EMPTY = /^(build|(step_)?(setup|teardown)|shell_options)$/;

export function validateConfig(value: unknown, { folder, path, lineOf }: Origin): Layer {
  if (!isObject(value)) throw new InputError("the config must be an object of keys and values", lineOf?.([]), path);
  // Go, and so mdproof, reads null and "" as not set.
  const given = Object.entries(value).filter(([key, one]) => one != null && (one !== "" || MAY_BE_EMPTY.test(key)));
  const result = v.safeParse(configSchema, Object.fromEntries(given), { abortEarly: true });
  if (!result.success) {
    const [issue] = result.issues;
    const keys = issue.path?.map(({ key }) => String(key)) ?? [];
    const message = `"${keys.join(".")}" must be ${issue.message}, not ${JSON.stringify(issue.input) ?? "missing"}`;
    throw new InputError(message, lineOf?.(keys), path);
  }

  const warnings = unknownKeys(value).map(({ keys, known }) => ({
    message: `unknown key "${keys.join(".")}" is ignored${didYouMean(keys.at(-1) ?? "", known, 4)}`,
    line: lineOf?.(keys),
    path,
  }));
  const config = result.output;
  if (config.fixtures_dir) config.fixtures_dir = resolve(folder, config.fixtures_dir);
  for (const validator of Object.values(config.validators ?? {}))
    validator.script &&= resolve(folder, validator.script);
  return { config, warnings };
}

function unknownKeys(config: Record<string, unknown>): { keys: string[]; known: string[] }[] {
  const check = (value: unknown, schema: { entries: object }, ...parents: string[]) => {
    const known = Object.keys(schema.entries);
    const unknown = Object.keys(isObject(value) ? value : {}).filter((key) => !known.includes(key));
    return unknown.map((key) => ({ keys: [...parents, key], known }));
  };
  const checkEach = (key: string, schema: { entries: object }) =>
    Object.entries(config[key] ?? {}).flatMap(([name, value]) => check(value, schema, key, name));
  return [
    ...check(config, configSchema),
    ...check(config.sandbox, sandboxSchema, "sandbox"),
    ...check(config.confine, confineSchema, "confine"),
    ...checkEach("validators", validatorSchema),
    ...checkEach("runners", runnerSchema),
  ];
}
