import { MIB, parseDuration, parseSize } from "../model/units.js";
import { systemNamed } from "../model/values.js";
import type { Config } from "./validate.js";

/** The config in force for one document, with defaults filled in and units read. */
export interface Settings extends Omit<
  Config,
  "timeout" | "build_timeout" | "max_output" | "env" | "values" | "answers" | "varies" | "os"
> {
  timeout: number;
  build_timeout: number;
  max_output: number;
  env: Record<string, string>;
  values: Record<string, string>;
  answers?: string[];
  varies?: string[];
  os?: string[];
}

/** Later layers win. Mappings are merged key by key, and no layer can unmask a lower one's secrets. */
export function resolveSettings(...layers: Config[]): Settings {
  const config = layers.reduce(
    (lower, upper) => ({
      ...lower,
      ...upper,
      env: { ...lower.env, ...upper.env },
      values: { ...lower.values, ...upper.values },
      sandbox: { ...lower.sandbox, ...upper.sandbox },
      runners: { ...lower.runners, ...upper.runners },
      validators: { ...lower.validators, ...upper.validators },
      preamble: { ...lower.preamble, ...upper.preamble },
      attributes: { ...lower.attributes, ...upper.attributes },
      sessions: { ...lower.sessions, ...upper.sessions },
      confine: mergeConfine(lower.confine, upper.confine),
      secrets: [...(lower.secrets ?? []), ...(upper.secrets ?? [])],
    }),
    {},
  );
  return {
    ...config,
    timeout: parseDuration(config.timeout ?? "0") || 2 * 60_000,
    build_timeout: parseDuration(config.build_timeout ?? "0") || 30 * 60_000,
    max_output: parseSize(config.max_output ?? 0) || 64 * MIB,
    env: asTexts(config.env),
    values: asTexts(config.values),
    answers: config.answers?.map(String),
    varies: config.varies?.map(String),
    os: config.os === undefined ? undefined : systemsIn(config.os),
  };
}

/** `--confine` does not close what the config opens. */
function mergeConfine(lower: Config["confine"], upper: Config["confine"]): Config["confine"] {
  if (!upper || typeof lower !== "object") return upper ?? lower;
  return upper === true ? lower : { ...lower, ...upper };
}

function asTexts(mapping: Config["env"] = {}): Record<string, string> {
  return Object.fromEntries(Object.entries(mapping).map(([name, value]) => [name, String(value)]));
}

function systemsIn(names: string | string[]): string[] {
  return [names]
    .flat()
    .join()
    .split(",")
    .flatMap((name) => systemNamed(name) ?? []);
}
