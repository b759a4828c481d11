import type * as Yaml from "yaml";

/** Throws an Error whose message is one line; `line` is within `text`. */
export function parseYaml(text: string): unknown {
  // Loaded on first use: most documents have no YAML.
  const yaml = require("yaml") as typeof Yaml;
  try {
    return yaml.parse(text, { logLevel: "error" });
  } catch (error) {
    const { message, linePos } = error as Yaml.YAMLError;
    throw Object.assign(new Error(message.replace(/ at line \d.*/s, "")), { line: linePos?.[0].line ?? 1 });
  }
}
